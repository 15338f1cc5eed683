"""The open tasks by box and by stack, so that judging a new one need not read them all."""

import copy
import sys
from collections.abc import Iterable, Sequence

from scheduler.model.block import Block, Slot, Stack
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfers
from scheduler.model.yard import Yard

Key = str | Stack
"""A box's name, or a stack that a task names."""


class OpenTasks:
    def __init__(self, block: Block, tasks: Iterable[Task] = ()) -> None:
        self._block = block
        self._found: dict[Key, tuple[tuple[int, Task], ...]] = {}
        """Each task is there with its place in the order."""
        self.transfers = Transfers(block)
        for place, task in enumerate(tasks):
            self.add(task, place)

    def add(self, task: Task, place: int, is_started: bool = False) -> None:
        self.transfers.add(task, is_started)
        for key in self._keys(task):
            self._found[key] = (*self._found.get(key, ()), (place, task))

    def remove(self, task: Task) -> None:
        self.transfers.remove(task.id)
        for key in self._keys(task):
            others = tuple(pair for pair in self._found.pop(key) if pair[1].id != task.id)
            if others:
                self._found[key] = others

    def touching(self, keys: Iterable[Key]) -> list[Task]:
        """The tasks that move any of these boxes or name any of these stacks, in their order."""
        by_id = {pair[1].id: pair for key in keys for pair in self._found.get(key, ())}
        return [task for _, task in sorted(by_id.values(), key=lambda pair: pair[0])]

    def near(self, slots: Iterable[Slot | None]) -> list[Task]:
        """The tasks whose boxes may share ground with a box in any of these slots."""
        return self.touching(self._around(slots))

    def related(self, yard: Yard, tasks: Sequence[Task]) -> list[Task]:
        """Those that share a box or a stack with these tasks. The others cannot matter to them."""
        keys: set[Key] = {task.box for task in tasks}
        found: list[Task] = []
        while True:
            ground = self._around(end for t in tasks for end in (t.origin, t.destination))
            ground |= self._around(box.slot for t in tasks if (box := yard.find(t.box)))
            keys.update(ground, (box.name for stack in ground for box in yard.stack(stack)))
            so_far, found = found, self.touching(keys)
            if len(found) == len(so_far):
                return found
            keys.update(task.box for task in found)
            tasks = () if yard.complete else found  # On trust, stack order can run in a ring.

    def copy(self) -> "OpenTasks":
        other = copy.copy(self)
        other._found, other.transfers = self._found.copy(), self.transfers.copy()
        return other

    def followed_by(self, tasks: Sequence[Task]) -> "OpenTasks":
        other = self.copy()
        for place, task in enumerate(tasks, sys.maxsize):
            other.add(task, place)
        return other

    def _around(self, slots: Iterable[Slot | None]) -> set[Stack]:
        stacks = (stack for slot in slots for stack in self._block.stacks(slot, 40))
        return {(bay - back, row) for bay, row in stacks for back in (0, 1)}

    def _keys(self, task: Task) -> set[Key]:
        slots = filter(None, (task.origin, task.destination))
        return {task.box, *(slot[:2] for slot in slots if not self._block.is_lane(slot))}
