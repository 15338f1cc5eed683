"""The room that open tasks count on."""

from collections import defaultdict
from collections.abc import Sequence

from scheduler.model.block import Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules.stacking import may_be_covered


class Promises:
    """The stacks that open tasks name, which other boxes must not spoil."""

    def __init__(self, yard: Yard, tasks: Sequence[Task]) -> None:
        self._block = yard.block
        self.arrivals: dict[Stack, list[Task]] = defaultdict(list)
        """For each stack, the tasks that have yet to bring a box to it."""
        for task in tasks:
            if task.destination:
                self.make(task)

    def make(self, task: Task) -> None:
        for stack in self._block.stacks(task.destination, task.length_ft):
            self.arrivals[stack].append(task)

    def fulfil(self, task: Task) -> None:
        for stack in self._block.stacks(task.destination, task.length_ft):
            self.arrivals[stack] = [other for other in self.arrivals[stack] if other is not task]

    def spoiled_by(self, box: Box, exact_only: bool = False) -> bool:
        """Whether a box in its slot would take a promised slot, or leave no fit place for one.

        With `exact_only`, a task that names no tier does not count.
        """
        block = self._block
        for stack in block.stacks(box.slot, box.length_ft):
            tasks = self.arrivals.get(stack, ())
            is_low = box.slot.tier + len(tasks) <= block.tiers
            has_room = tasks and is_low and may_be_covered(block, box.profile)
            for task in tasks:
                assert task.destination
                is_square = (task.destination.bay, task.length_ft) == (box.slot.bay, box.length_ft)
                if task.destination.tier or not (exact_only or (has_room and is_square)):
                    return True
        return False
