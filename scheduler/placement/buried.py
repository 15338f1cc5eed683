"""Which stacks will need digging soon, for those who watch the yard."""

import math
from collections.abc import Iterable

from scheduler.model.block import Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard

SOON_S = 12 * 3600.0


def needs_digging(yard: Yard, tasks: Iterable[Task], now_s: float) -> set[Stack]:
    """The stacks in which a box that leaves soon is under one that leaves later."""
    called_s: dict[str, float] = {}
    for task in tasks:
        called_s.setdefault(task.box, task.available_s)
    found = set()
    for stack, boxes in yard.stacks().items():
        first_s = math.inf
        for box in boxes:
            estimate_s = math.inf if box.facts.leaves_s is None else box.facts.leaves_s
            leaves_s = called_s.get(box.name, estimate_s)
            if first_s < min(leaves_s, now_s + SOON_S):
                found.add(stack)
            first_s = min(first_s, leaves_s)
    return found
