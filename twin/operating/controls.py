"""What an operator or a terminal system may ask of the twin."""

import json
from dataclasses import dataclass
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

    @property
    def fields(self) -> dict[str, Any]:
        """Those that were given."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        given.pop("facts", None)
        return given | (self.facts.given() if self.facts else {})

    @property
    def key(self) -> str:
        """The same for a repeat. An id that is used again for something else is no repeat."""
        unsteady = ("by", "ready_s", "due_s", "leaves_s")  # A date gives other seconds each time.
        return json.dumps([value for name, value in self.fields.items() if name not in unsteady])
