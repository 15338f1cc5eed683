"""What an operator or a terminal system may ask of the twin."""

import json
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from scheduler.model.block import Mode, Side, Slot, Span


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
    length_ft: int = 20
    fault: str | None = None

    @property
    def fields(self) -> dict[str, Any]:
        """Those that were given."""
        given = {name: value for name, value in vars(self).items() if value is not None}
        return given if self.container else {n: v for n, v in given.items() if n != "length_ft"}

    @property
    def key(self) -> str:
        """The same for a repeat. An id that is used again for something else is no repeat."""
        return json.dumps([v for name, v in self.fields.items() if name not in ("by", "ready_s")])
