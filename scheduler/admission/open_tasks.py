"""The open tasks by box and by stack, so that judging a new one need not read them all."""

import copy
from collections.abc import Iterable

from scheduler.model.block import Block, Stack
from scheduler.model.tasks import Task

Key = str | Stack
"""A box's name, or a stack that a task names."""


class OpenTasks:
    def __init__(self, block: Block, tasks: Iterable[Task] = ()) -> None:
        self._block = block
        self._found: dict[Key, tuple[tuple[int, Task], ...]] = {}
        """Each task is there with its place in the order."""
        for place, task in enumerate(tasks):
            self.add(task, place)

    def add(self, task: Task, place: int) -> None:
        for key in self._keys(task):
            self._found[key] = (*self._found.get(key, ()), (place, task))

    def remove(self, task: Task) -> None:
        for key in self._keys(task):
            others = tuple(pair for pair in self._found.pop(key) if pair[1].id != task.id)
            if others:
                self._found[key] = others

    def touching(self, keys: Iterable[Key]) -> list[Task]:
        """The tasks that move any of these boxes or name any of these stacks, in their order."""
        by_id = {pair[1].id: pair for key in keys for pair in self._found.get(key, ())}
        return [task for _, task in sorted(by_id.values(), key=lambda pair: pair[0])]

    def copy(self) -> "OpenTasks":
        other = copy.copy(self)
        other._found = self._found.copy()
        return other

    def _keys(self, task: Task) -> set[Key]:
        slots = filter(None, (task.origin, task.destination))
        return {task.box, *(slot[:2] for slot in slots if not self._block.is_lane(slot))}
