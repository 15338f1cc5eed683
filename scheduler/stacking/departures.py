"""When, and by which end, each box is expected to leave its stack."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from scheduler.model.block import Side, Stack
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.stacking.rules import area_breach

HOUR_S = 3600.0
TURN_S = 60.0
"""Tasks that could all start now are taken to follow each other at this interval."""
UNCALLED_S = 2 * HOUR_S
"""However near its estimate, a box that no task has called stays half this long at least."""
STALE_S = 24 * HOUR_S
"""An estimate that has been past for this long says nothing any more."""
SOON_S = 12 * HOUR_S


class Departure(NamedTuple):
    in_s: float
    """From now. Infinite where nothing is known."""
    end: Side | None
    is_in_order: bool = False
    """Its place in the order of departures is sure, however close the times."""
    is_called: bool = False
    """A task for it is open."""


class Departures:
    def __init__(self, situation: Situation, queue: Sequence[Task], done: Container[str]) -> None:
        """`queue` has the tasks by urgency. Those that are in `done` by then call no box."""
        self._situation, self._done = situation, done
        self._turns = {task.id: turn for turn, task in enumerate(queue)}
        self._calls: dict[str, list[Task]] = defaultdict(list)
        for task in situation.tasks:
            self._calls[task.box].append(task)

    def calls(self, name: str) -> list[Task]:
        """The tasks that have yet to move a box, in order."""
        return [task for task in self._calls.get(name, ()) if task.id not in self._done]

    def of(self, box: Box, after: Task | None = None) -> Departure:
        """When a box leaves its stack, or the one to which the task `after` brings it."""
        for task in self._calls.get(box.name, ()):
            if task is not after and task.id not in self._done:
                return self._by_call(task, box)
        facts = box.facts
        in_s = math.inf if facts.leaves_s is None else facts.leaves_s - self._situation.now_s
        if not -STALE_S < in_s < math.inf:
            return Departure(math.inf, facts.leaves_by)
        if in_s < UNCALLED_S:
            # Estimates that are near or past are squeezed together, but keep their order.
            in_s = UNCALLED_S / 2 * (1 + 1 / (2 - in_s / UNCALLED_S))
        return Departure(in_s, facts.leaves_by, is_in_order=facts.group is not None)

    def _by_call(self, task: Task, box: Box) -> Departure:
        block, end = self._situation.block, box.facts.leaves_by
        if task.destination and block.is_lane(task.destination):
            end = Side.LAND if task.destination.bay else Side.SEA
        in_s = task.available_s - self._situation.now_s
        if in_s <= 0:
            in_s = TURN_S * self._turns.get(task.id, len(self._turns))
        return Departure(in_s, end, is_in_order=True, is_called=True)

    def is_astray(self, box: Box) -> bool:
        """It stands outside its area, so housekeeping will soon come for it."""
        block = self._situation.block
        is_exposed = box.facts.all_kinds or any(area.only for area in block.areas)
        return bool(self._situation.housekeeping and is_exposed and area_breach(block, box))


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
