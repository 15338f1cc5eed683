"""Why a crane has no pick or drop at the moment."""

import math
from dataclasses import dataclass

from scheduler.model.plan import Operation


@dataclass(frozen=True)
class Wait:
    text: str
    """In words that follow "the sea crane"."""
    until_s: float | None = None
    """When the crane goes on, if it waits for a time to come."""
    for_other: bool = False
    """It waits for the other crane."""
    behind: Operation | None = None
    """The other crane's operation that comes first. Without one, that crane only makes way."""
    replan_s: float = math.inf
    """From when it would keep other work waiting, if it waits for a report that may never come."""


IDLE = Wait("idle")
FOR_PLAN = Wait("waits for a new plan")
