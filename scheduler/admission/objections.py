"""Why a task makes no sense by itself, or after the earlier tasks of its box."""

from itertools import product

from scheduler.admission.bounds import off_the_block
from scheduler.admission.visits import unfit_transfers
from scheduler.model.block import Slot
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import area_breach, shares_ground


def objection(
    yard: Yard,
    task: Task,
    box: Box | None,
    earlier: Task | None,
    is_started: bool = False,
    is_new: bool = False,
) -> str | None:
    """`box` is its record, if it is in the block or `earlier`, the task before, has moved it."""
    return (
        next(off_the_block(yard.block, task), None)
        or next(unfit_transfers(yard.block, task, is_started), None)
        or (None if is_started else _no_box(yard, task, box, earlier))
        or _unfit_destination(yard, task, described(task, box))
        or _no_move(yard, task, is_started, is_new)
    )


def described(task: Task, box: Box | None) -> Box:
    """A box's record, if it has one, with what a task says of it."""
    return task.applied_to(box or Box(task.box, Slot(0, 0, 0), task.length_ft))


def _no_box(yard: Yard, task: Task, box: Box | None, earlier: Task | None) -> str | None:
    """Why the box will not be there to be lifted."""
    comes = yard.block.is_lane(task.origin)
    if earlier and yard.block.is_lane(earlier.destination):
        leaves = f"{task.box} leaves the block with task {earlier.id}"
        return None if comes else f"container: {leaves}; amend or cancel that task first"
    if comes and box:
        place = (earlier.destination if earlier else box.slot) or "a stack"
        return f"container: {task.box} will be at {place}, not at {task.origin}"
    if not (box or task.origin):
        return f"container: {task.box} is not in the block; if it is, say where (set_box)"
    return None


def _unfit_destination(yard: Yard, task: Task, box: Box) -> str | None:
    block, slot = yard.block, task.destination
    if slot is None:
        if not yard.complete:
            return "to_bay: the twin chooses a stack only if it has an inventory (--yard)"
        return _unfit_area(yard, task.to_area, box) if task.to_area else None
    if not (slot.tier or yard.complete):
        return "to_tier: a tier is needed, unless there is an inventory (--yard)"
    breach = area_breach(block, box._replace(slot=slot))
    return breach and f"to_bay: {breach}"


def _unfit_area(yard: Yard, name: str, box: Box) -> str | None:
    block = yard.block
    area = next((area for area in block.areas if area.name == name), None)
    if area is None:
        names = ", ".join(area.name for area in block.areas) or "none"
        return f"to_area: there is no area {name}; the site has {names}"
    stacks = product(range(area.bays[0], area.bays[1] + 1), range(1, block.rows + 1))
    slots = [Slot(*s, 1) for s in stacks if area.covers(*s) and not block.in_buffer(s[0])]
    if not slots:
        return f"to_area: {name} has no stack outside the buffer"
    if all(area_breach(block, box._replace(slot=slot), name) for slot in slots):
        cause = area_breach(block, box._replace(slot=slots[0]))
        return f"to_area: {cause or f'{name} is too short for a 40 ft box'}"
    return None


def _no_move(yard: Yard, task: Task, is_started: bool, is_new: bool) -> str | None:
    """A lifted box may go back where it came from. A new task may want one on top of its stack."""
    slot, parked = task.destination, yard.find(task.box) if is_started else None
    here = parked.slot if parked else task.origin
    if not (here and slot and slot.row):
        return None
    if slot == here or (slot.admits(here) and not is_new):
        return None if is_started and not parked else f"to_bay: the box is at {here} already"
    if not yard.complete and shares_ground(yard.block, Box("", here, task.length_ft), slot):
        return "to_bay: a box cannot move within its own stack; move it out, and then back"
    return None
