"""Which of a draft's tasks are worth a search for another order."""

from collections.abc import Sequence

from scheduler.model.block import Block, Stack
from scheduler.model.problem import Hindrance
from scheduler.model.tasks import Task
from scheduler.stacking.draft import Draft
from scheduler.stacking.stages.sequencing import BY_THE_STACKS

MOST_TASKS = 12
SMALL_YARD_STACKS = 24


def is_small(block: Block) -> bool:
    """By the stacks outside the buffer."""
    return (block.bays - block.buffer[1] + block.buffer[0] - 1) * block.rows <= SMALL_YARD_STACKS


def find_conflict(draft: Draft, tasks: Sequence[Task]) -> list[Task]:
    """The tasks that another order might get done, with those that they are tangled up with."""
    waits = draft.waits
    stuck_ids = {id for id, wait in waits.items() if wait.cause in BY_THE_STACKS}
    if not (draft.yard.complete and 0 < len(stuck_ids) <= MOST_TASKS):
        return []
    tried = [task for task in tasks if task.id in draft.done or task.id in stuck_ids]
    stuck = [t for t in tried if t.id in stuck_ids and waits[t.id].cause is not Hindrance.ORDER]
    if not is_small(draft.block):
        stuck = [task for task in stuck if _has_a_rival(draft, task, tried)]
    if not stuck:
        return []
    conflict = tried
    if len(tried) > MOST_TASKS:
        contested = set().union(*(_ground(draft, task) for task in stuck))
        boxes = {task.box for task in tried if task in stuck or _ground(draft, task) & contested}
        conflict = [task for task in tried if task.box in boxes]
    conflict = _without_skipping(draft, conflict)
    return conflict if len(conflict) <= MOST_TASKS else []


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


def _without_skipping(draft: Draft, conflict: list[Task]) -> list[Task]:
    """A box's tasks keep their order, so one cannot come in without those before it."""
    ids, boxes = {task.id for task in conflict}, {task.box for task in conflict}
    for task in draft.situation.tasks:
        if task.id not in ids:
            boxes.discard(task.box)
        elif task.box not in boxes:
            ids.remove(task.id)
    return [task for task in conflict if task.id in ids]
