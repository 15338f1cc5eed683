"""What an operator or a terminal system may ask of the twin."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from scheduler.model.areas import Range
from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.facts import Facts


class Request(StrEnum):
    PAUSE = "pause"
    RESUME = "resume"
    STOP = "stop"
    SET_MODE = "set_mode"
    CANCEL = "cancel"
    RETRY = "retry"
    SET_PRIORITY = "set_priority"
    SET_READY = "set_ready"
    OUT_OF_SERVICE = "out_of_service"
    IN_SERVICE = "in_service"
    SETTLE = "settle"
    ACKNOWLEDGE = "acknowledge"
    SET_BOX = "set_box"
    REMOVE_BOX = "remove_box"
    INJECT = "inject"
    CLOSE_AREA = "close_area"
    OPEN_AREA = "open_area"
    AMEND = "amend"
    SET_LEAVES = "set_leaves"
    HOLD_CRANE = "hold_crane"
    RELEASE_CRANE = "release_crane"


BRAKES = {Request.STOP, Request.PAUSE, Request.HOLD_CRANE, Request.CLOSE_AREA}
MOVING_ON = {
    *(Request.RESUME, Request.RELEASE_CRANE, Request.OPEN_AREA),
    *(Request.IN_SERVICE, Request.RETRY),
}
VOUCHING = {Request.OUT_OF_SERVICE, Request.SETTLE}
"""An operator says how things stand, and a crane may move on the strength of that."""


@dataclass(frozen=True)
class Control:
    id: str
    action: Request
    by: str = "unknown"
    mode: Mode | None = None
    task: str | None = None
    priority: float | None = None
    ready_s: float | None = None
    """Seconds from now."""
    crane: Side | None = None
    span: Span | None = None
    alarm: str | None = None
    container: str | None = None
    slot: Slot | None = None
    length_ft: int | None = None
    fault: str | None = None
    for_s: float | None = None
    """How long an injected fault lasts."""
    facts: Facts | None = None
    """For `set_box` and `settle`. Its `leaves_s` counts from now."""
    name: str | None = None
    """Of an area to close or to open."""
    bays: Range | None = None
    rows: Range | None = None
    people: bool | None = None
    to_bay: int | None = None
    to_row: int | None = None
    to_tier: int | None = None
    to_area: str | None = None
    due_s: float | None = None
    """Seconds from now."""
    group: str | None = None
    leaves_s: float | None = None
    """For `set_leaves`: seconds from now."""
    dates: Mapping[str, float] = field(default_factory=dict, compare=False)
    """The times that were given as dates, in POSIX seconds, by the field that each fills."""

    @property
    def brakes(self) -> bool:
        """It always acts, and goes before whatever waits."""
        return self.action in BRAKES

    @property
    def moves_on(self) -> bool:
        """It lifts a restriction, so a later brake that overtakes it makes it void."""
        reopens_a_stack = (self.alarm or "").startswith("stack/")
        return self.action in MOVING_ON or (self.action is Request.ACKNOWLEDGE and reopens_a_stack)

    @property
    def allows_motion(self) -> bool:
        """It must not be obeyed long after it was sent."""
        return self.moves_on or self.action in VOUCHING

    @property
    def fields(self) -> dict[str, Any]:
        """Those that were given."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        given.pop("facts", None)
        given.pop("dates")
        return given | (self.facts.given() if self.facts else {})

    @property
    def key(self) -> str:
        """The same for a repeat. An id that is used again for something else is no repeat."""
        unsteady = ("by", "ready_s", "due_s", "leaves_s")  # A date gives other seconds each time.
        # Journals of format 1 hold their keys with a length wherever a container is named.
        usual = replace(self, length_ft=self.length_ft or 20) if self.container else self
        return json.dumps([value for name, value in usual.fields.items() if name not in unsteady])
