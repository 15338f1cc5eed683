"""A control as somebody has sent it."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from twin.controls.declaring import Control, Effect


@dataclass(frozen=True)
class Request:
    id: str
    control: Control
    by: str = "unknown"
    dates: Mapping[str, float] = field(default_factory=dict)
    """The times that were given as dates, in POSIX seconds, by the field that each fills."""
    refusal: str | None = None
    """Why it has come too late to be carried out. That becomes its answer, unless it has one."""
    former_key: str | None = None
    """Its `key` in a journal that an earlier release wrote."""
    is_on_ground: bool = False
    """It is about a grounded lane, as only the twin can tell."""
    sent_s: float = math.inf
    """If it has had to wait: the earliest that it can have been sent, on the twin's clock."""

    @property
    def effect(self) -> Effect:
        return self.control.declared.on_ground if self.is_on_ground else self.control.effect

    @property
    def brakes(self) -> bool:
        return self.effect is Effect.BRAKES

    @property
    def values(self) -> dict[str, Any]:
        """The control's fields that were given, with each fact of a box as a field of its own."""
        given = {name: value for name, value in vars(self.control).items() if value is not None}
        facts = given.pop("facts", None)
        return given | (facts.given() if facts else {})

    @property
    def key(self) -> str:
        """The same for a repeat. An id that is used again for something else is no repeat."""
        dates = {name: ["date", posix_s] for name, posix_s in self.dates.items()}
        content = {"id": self.id, "action": self.control.declared.action} | self.values | dates
        return json.dumps(content, sort_keys=True)
