"""Without an inventory, a task's word is all that says where its box stands."""

from scheduler.model.block import Stack
from scheduler.model.situation import Situation
from scheduler.model.yard import Box
from scheduler.validator.stacks import Stacks
from scheduler.validator.tasks import Progress


class Trust:
    """Puts into `stacks` each box that the yard lacks, where the box's first task finds it."""

    def __init__(self, situation: Situation, progress: Progress, stacks: Stacks) -> None:
        self._situation, self._progress, self._stacks = situation, progress, stacks
        self.origins: set[Stack] = set()
        """The stacks in which such boxes stand."""
        self._unproven: set[str] = set()
        """Such boxes, until they are picked."""
        self._unsettled: set[Stack] = set()
        """The stacks that a box is on its way to. It waits for no task that came later, so the
        tiers that those tasks name say nothing of the order."""
        if not situation.yard.complete:
            self._believe_tasks()

    def _believe_tasks(self) -> None:
        situation, tasks = self._situation, self._progress.tasks.values()
        for task in tasks:
            if task.id in situation.started:
                self._unsettled.update(situation.block.stacks(task.destination, task.length_ft))
        placed = {crane.load.box for crane in situation.cranes.values() if crane.load}
        for task in tasks:
            if task.origin and task.box not in placed and not situation.yard.find(task.box):
                box = Box(task.box, task.origin, task.length_ft, task.facts)
                self.origins.update(self._stacks.ground(box))
                self._unproven.add(box.name)
                if self._unsettled.isdisjoint(self._stacks.ground(box)):
                    self._stacks.put(box)
            placed.add(task.box)

    def is_order_known(self, box: Box) -> bool:
        """Whether it can be told what stands on a box."""
        is_settled = self._unsettled.isdisjoint(self._stacks.ground(box))
        return is_settled or box.name not in self._unproven

    def prove(self, box: Box) -> None:
        """A task's word outranks an older record of what stands in or on the slot that it picks."""
        if box.name not in self._unproven:
            return
        self._unproven.remove(box.name)
        for other in self._stacks.sharing(box):
            is_old = other == self._situation.yard.find(other.name)
            is_in_the_way = other.slot.tier >= box.slot.tier
            if is_old and is_in_the_way and not self._progress.has_task(other.name):
                self._stacks.forget(other.name)
