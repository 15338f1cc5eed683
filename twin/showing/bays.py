"""Every box, bay by bay, so that a move changes only a small part of what is shown."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.placement.buried import needs_digging
from twin.books.ledger import Ledger
from twin.view import BayView, BoxTask, BoxView


class _Contents(NamedTuple):
    """All that a bay's view is made from. It is much cheaper to compare than to show."""

    stacks: list[tuple[Box, ...]]
    tasks: list[Task]
    digging: tuple[int, ...]


def box_view(box: Box, tasks: Iterable[Task]) -> BoxView:
    its_tasks = tuple(BoxTask(task.id, task.destination) for task in tasks)
    return BoxView(box.name, box.slot, box.length_ft, box.facts, its_tasks)


class BayViews:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._contents: dict[int, _Contents] = {}
        self._views: dict[int, BayView] = {}

    def at(self, now: float) -> tuple[BayView, ...]:
        yard, block = self._ledger.yard, self._ledger.block
        tasks = self._ledger.open_tasks.touching(box.name for box in yard)
        digging = needs_digging(yard, tasks, now)
        tasks_by_bay = defaultdict(list)
        for task in tasks:
            if box := yard.find(task.box):
                tasks_by_bay[box.slot.bay].append(task)
        rows = range(1, block.rows + 1)
        for bay in range(1, block.bays + 1):
            contents = _Contents(
                [yard.stack((bay, row)) for row in rows],
                tasks_by_bay[bay],
                tuple(row for row in rows if (bay, row) in digging),
            )
            if contents != self._contents.get(bay):
                self._contents[bay] = contents
                self._views[bay] = _bay_view(bay, contents)
        return tuple(self._views.values())


def _bay_view(bay: int, contents: _Contents) -> BayView:
    tasks = defaultdict(list)
    for task in contents.tasks:
        tasks[task.box].append(task)
    boxes = (box for stack in contents.stacks for box in stack if box.slot.bay == bay)
    views = tuple(box_view(box, tasks[box.name]) for box in boxes)
    checksum = hash((bay, views, contents.digging)) % 2**32
    return BayView(bay, views, contents.digging, checksum)
