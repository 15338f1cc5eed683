"""The plan in force, as an order of work: its sequence binds the cranes, and its clock does not."""

import math
from collections import deque

from scheduler.model.block import Block, Side
from scheduler.model.plan import Operation, Plan


class Agenda:
    def __init__(self, block: Block, plan: Plan | None = None, epoch: int = -1) -> None:
        self.plan, self.epoch = plan, epoch
        self._operations = operations = plan.operations if plan else ()
        self._bays = [operation.gantry_bay(block) for operation in operations]
        self._safety_bays = block.safety_bays
        self._todo = {
            side: deque(i for i, o in enumerate(operations) if o.side is side) for side in Side
        }
        self._commanded: dict[Side, int] = {}
        self.drift_s = dict.fromkeys(Side, 0.0)
        """How far each crane is behind the plan's clock."""
        self.limit = {side: self._limit(side) for side in Side}
        """The furthest bay that keeps a crane clear of the other's earlier operations."""

    def __len__(self) -> int:
        return len(self._todo[Side.SEA]) + len(self._todo[Side.LAND])

    @property
    def has_tasks(self) -> bool:
        """Whether anything but housekeeping is left."""
        left = (self._operations[i] for todo in self._todo.values() for i in todo)
        return not all(operation.housekeeping for operation in left)

    def left(self) -> list[Operation]:
        """What has not been commanded yet, in order."""
        return [
            self._operations[i] for i in sorted([*self._todo[Side.SEA], *self._todo[Side.LAND]])
        ]

    def next(self, side: Side, ahead: int = 0) -> Operation | None:
        todo = self._todo[side]
        return self._operations[todo[ahead]] if len(todo) > ahead else None

    def awaited(self, side: Side, other_is_busy: bool) -> Operation | None:
        """An operation of the other crane that must end before this crane's next one starts."""
        others = self._todo[side.other]
        first = others[0] if others else math.inf
        under_way = self._commanded.get(side.other) if other_is_busy else None
        for index in self._operations[self._todo[side][0]].after:
            if self._operations[index].side is not side and (index >= first or index == under_way):
                return self._operations[index]
        return None

    def in_the_way(self, side: Side) -> Operation | None:
        """The other crane's last earlier operation that is too close to this crane's next one."""
        own, found = self._todo[side][0], None
        for index in self._todo[side.other]:
            if index > own:
                break
            if (self._bays[index] - self._bays[own]) * side.inward < self._safety_bays:
                found = self._operations[index]
        return found

    def commanded(self, side: Side, start_s: float) -> None:
        index = self._commanded[side] = self._todo[side].popleft()
        self.drift_s[side] = start_s - self._operations[index].start_s
        self.limit = {side: self._limit(side) for side in Side}

    def _limit(self, side: Side) -> float:
        own = self._todo[side][0] if self._todo[side] else math.inf
        depth = math.inf
        for index in self._todo[side.other]:
            if index > own:
                break
            depth = min(depth, self._bays[index] * side.inward - self._safety_bays)
        return depth * side.inward
