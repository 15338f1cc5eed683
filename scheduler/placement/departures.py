"""When, and by which end, each box is expected to leave its stack."""

import math
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import cached_property
from itertools import count
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Side
from scheduler.model.ground import Array
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.work import end_of, typical_move_s
from scheduler.model.yard import Box

HOUR_S = 3600.0
TURN_S = 60.0
"""Tasks that could all start now are taken to follow each other at this interval."""
MISSING_S = HOUR_S / 2
"""A box whose vehicle should have come, and has not, is taken to stay this much longer."""
UNCALLED_S = 2 * HOUR_S
"""However near its estimate, a box that no task has called stays half this long at least."""
STALE_S = 24 * HOUR_S
"""An estimate that has been past for this long says nothing any more."""


class Departure(NamedTuple):
    in_s: float
    """From now. Infinite where nothing is known."""
    end: Side | None
    is_in_order: bool = False
    """Its place in the order of departures is sure, however close the times."""
    is_called: bool = False
    """A task for it is open."""
    spare_s: float = math.inf
    """For a called box: the time that the vehicle before its own leaves the crane to fetch it."""


class Departures:
    def __init__(
        self,
        situation: Situation,
        queue: Sequence[Task],
        done: Container[str],
        missing: Container[str] = (),
    ) -> None:
        """`queue` has the tasks by urgency. Those that are in `done` by then call no box."""
        self._situation, self._done, self._missing = situation, done, missing
        self._turns = dict(zip(map(attrgetter("id"), queue), count()))
        self._calls: dict[str, list[Task]] = defaultdict(list)
        for task in situation.tasks:
            self._calls[task.box].append(task)

    @property
    def called(self) -> Iterable[str]:
        """The boxes that have, or have had, a task."""
        return self._calls.keys()

    def calls(self, name: str) -> list[Task]:
        """The tasks that have yet to move a box, in order."""
        return [task for task in self._calls.get(name, ()) if task.id not in self._done]

    def of(self, box: Box, after: Task | None = None) -> Departure:
        """When a box leaves its stack, or the one to which the task `after` brings it."""
        departure = self.by_call(box, after)
        if departure:
            return departure
        facts = box.facts
        if facts.leaves_s is None:
            return Departure(math.inf, facts.leaves_by)
        in_s = float(by_estimate_s(np.float64(facts.leaves_s), self._situation.now_s))
        return Departure(in_s, facts.leaves_by, is_in_order=facts.group is not None)

    def by_call(self, box: Box, after: Task | None = None) -> Departure | None:
        for task in self._calls.get(box.name, ()):
            if task is not after and task.id not in self._done:
                return self._with(task, box)
        return None

    def _with(self, task: Task, box: Box) -> Departure:
        block, end = self._situation.block, box.facts.leaves_by
        if task.destination and block.is_lane(task.destination):
            end = Side.LAND if task.destination.bay else Side.SEA
        in_s = task.available_s - self._situation.now_s
        if in_s <= 0:
            in_s = TURN_S * self._turns.get(task.id, len(self._turns))
            in_s += MISSING_S if task.id in self._missing else 0.0
        spare_s = self._spare_s.get(task.id, math.inf)
        return Departure(in_s, end, is_in_order=True, is_called=True, spare_s=spare_s)

    @cached_property
    def _spare_s(self) -> dict[str, float]:
        block, now_s = self._situation.block, self._situation.now_s
        coming = [task for task in self._situation.tasks if (task.ready_s or 0.0) > now_s]
        lane_s, stacking_s = block.handling_s(1), typical_move_s(block) - block.handling_s(1)
        free_s, spare_s = dict.fromkeys(Side, -math.inf), {}
        for task in sorted(coming, key=lambda task: task.available_s):
            end, is_arrival = end_of(block, task), task.origin and block.is_lane(task.origin)
            spare_s[task.id] = max(0.0, task.available_s - free_s[end])
            free_s[end] = task.available_s + lane_s + (stacking_s / 2 if is_arrival else 0.0)
        return spare_s


def by_estimate_s(leaves_s: Array, now_s: float) -> Array:
    """How long a box stays that no task has called.

    Estimates that are near or past are squeezed together, but keep their order.
    """
    in_s = leaves_s - now_s
    squeezed_s = UNCALLED_S / 2 * (1 + 1 / (2 - np.minimum(in_s / UNCALLED_S, 1)))
    return np.where(in_s > -STALE_S, np.maximum(in_s, squeezed_s), np.inf)
