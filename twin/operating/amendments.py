"""A terminal changes its mind: where a box goes, by when, or when it will leave."""

from collections.abc import Callable
from dataclasses import replace

from scheduler.admission.gate import readmit
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.tasks import Task
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.controls.catalogue import Amend, SetLeaves


def amended(ledger: Ledger, task: Task, control: Amend) -> Task:
    """The task as a control would have it, if that passes admission. Nothing changes yet."""
    changed = task
    if control.due_s is not None:
        changed = replace(changed, due_s=ledger.now_s + control.due_s)
    names_slot = control.names_slot
    if names_slot and control.to_area:
        raise InputError("give either a slot or to_area, not both")
    if not (names_slot or control.to_area):
        return changed
    destination = _destination(ledger, task, control) if names_slot else None
    changed = replace(changed, destination=destination, to_area=control.to_area)
    if not any(slot and ledger.block.is_lane(slot) for slot in (task.origin, destination)):
        changed = replace(changed, ready_s=None)  # No vehicle comes for it any more.
    box, started = ledger.box(task.box), set(ledger.started())
    changed = readmit(ledger.expected_yard(), changed, box, ledger.open_tasks, started)
    _check_next_task(ledger, changed)
    return changed


def redirect(ledger: Ledger, task: Task, changed: Task) -> None:
    """Store an amended task, and tell those that counted on its old destination."""
    if (task.destination, task.to_area) != (changed.destination, changed.to_area):
        lifecycle.hold_those_on_top(ledger, task, f"{task.id} no longer brings the box beneath")
        following = _next_task(ledger, task)
        if following and not _is_lane(ledger, changed.destination):
            ledger.amend_task(following.id, origin=changed.destination)
        ledger.epoch += 1
    ledger.amend(task.id, task=changed)


def set_leaves(ledger: Ledger, control: SetLeaves) -> None:
    news = Facts(leaves_s=ledger.now_s + control.leaves_s)
    if control.container:
        name = control.container
        if not _restate(ledger, news, lambda box, _: box == name):
            raise InputError(f"container: {name} is neither in the yard nor expected")
    elif not _restate(ledger, news, lambda _, facts: facts.group == control.group):
        raise InputError(f"group: no box is in the group {control.group}")


def _restate(ledger: Ledger, news: Facts, is_meant: Callable[[str, Facts], bool]) -> bool:
    """Give the news to each record of the boxes that are meant. False if there is none."""
    loads = [crane.load.record for crane in ledger.cranes.values() if crane.load]
    names = {box.name for box in (*ledger.yard, *loads) if is_meant(box.name, box.facts)}
    names |= {task.box for task in ledger.tasks() if is_meant(task.box, task.facts)}
    ledger.restate(names, news)
    return bool(names)


def _destination(ledger: Ledger, task: Task, control: Amend) -> Slot:
    """What is not given stays, but a box for another stack goes on top if that can be known."""
    old = task.destination
    if old is None and None in (control.to_bay, control.to_row):
        raise InputError("to_bay: the task names no stack yet, so give both to_bay and to_row")
    old = old or Slot(0, 0, 0)
    bay = old.bay if control.to_bay is None else control.to_bay
    row = old.row if control.to_row is None else control.to_row
    slot = Slot(bay, row, control.to_tier or 0)
    is_other_stack = ledger.yard.complete and (bay, row) != old[:2]
    if slot.tier or is_other_stack or ledger.block.is_lane(old) or ledger.block.is_lane(slot):
        return slot
    return slot._replace(tier=old.tier)


def _is_lane(ledger: Ledger, slot: Slot | None) -> bool:
    return slot is not None and ledger.block.is_lane(slot)


def _next_task(ledger: Ledger, task: Task) -> Task | None:
    """The one that moves the same box afterwards."""
    chain = ledger.tasks_of(task.box)
    position = [other.id for other in chain].index(task.id)
    return chain[position + 1] if position + 1 < len(chain) else None


def _check_next_task(ledger: Ledger, task: Task) -> None:
    following = _next_task(ledger, task)
    if following and _is_lane(ledger, task.destination) != _is_lane(ledger, following.origin):
        where = "from a vehicle" if _is_lane(ledger, following.origin) else "from a stack"
        raise InputError(f"to_bay: task {following.id} takes the box on {where}; cancel it first")
