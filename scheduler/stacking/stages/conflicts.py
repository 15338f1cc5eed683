"""Which of a draft's tasks are worth a search for another order."""

from collections.abc import Iterable, Sequence

from scheduler.model.block import Stack
from scheduler.model.problem import Hindrance
from scheduler.model.tasks import Task
from scheduler.stacking.draft import Draft
from scheduler.stacking.stages.searching import is_small

MOST_TASKS = 12


def find_conflict(draft: Draft, tasks: Iterable[Task], stuck: Sequence[Task]) -> list[Task]:
    """The `stuck` tasks that another order might get done, with those that contest their stacks."""
    if not 0 < len(stuck) <= MOST_TASKS:
        return []
    tried = [task for task in tasks if task.id in draft.done or task in stuck]
    stuck = [task for task in stuck if not draft.may_work_on(task)]
    if not is_small(draft.block):
        stuck = [task for task in stuck if _has_a_rival(draft, task, tried)]
    if len(tried) > MOST_TASKS:
        contested = set().union(*(_ground(draft, task) for task in stuck))
        boxes = {task.box for task in tried if task in stuck or _ground(draft, task) & contested}
        tried = [task for task in tried if task.box in boxes]
    return tried if stuck and len(tried) <= MOST_TASKS else []


def _has_a_rival(draft: Draft, task: Task, tried: Sequence[Task]) -> bool:
    """In a large yard, a stack that no other task touches is the same in any order."""
    others = [other for other in tried if other is not task]
    if draft.waits[task.id].cause is Hindrance.ROOM:
        return bool(others)
    return any(_ground(draft, other) & _ground(draft, task) for other in others)


def _ground(draft: Draft, task: Task) -> set[Stack]:
    """The stacks that a task takes its box from, and to."""
    box = draft.situation.yard.find(task.box)
    slots = (box.slot if box else None, task.destination)
    return {stack for slot in slots for stack in draft.block.stacks(slot, task.length_ft)}
