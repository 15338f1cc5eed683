"""An operator tells the twin where a box really is."""

from scheduler.admission.gate import outside, unfit_destination
from scheduler.model.block import Slot, Stack
from scheduler.model.errors import InputError
from scheduler.model.facts import NO_FACTS
from scheduler.model.plan import Action
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import impossibility
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.records import CraneRecord
from twin.controls.catalogue import SetBox, Settle
from twin.cranes.crane import Crane


def set_box(ledger: Ledger, name: str, slot: Slot, control: SetBox) -> None:
    box = _restated(ledger, _record(ledger, name, slot), control)._replace(slot=slot)
    _check_untouched(ledger, box)
    cause = next(outside(ledger.block, box.slot, box.length_ft), None)
    if cause:
        raise InputError(cause)
    if not (ledger.yard.keeps(box) or _task_for(ledger, box.name)):
        raise InputError("there is no inventory (--yard), and no open task for that container")
    _check_fits(ledger, box)
    _place(ledger, box)


def remove_box(ledger: Ledger, name: str) -> None:
    box = ledger.yard.find(name)
    if not box:
        raise InputError(f"container: {name} is not in the inventory")
    _check_untouched(ledger, box)
    _check_on_top(ledger, name)
    ledger.forget_box(name)
    ledger.epoch += 1
    _hold_task_for(ledger, name, f"{name} was taken off the inventory")


def settle(ledger: Ledger, crane: Crane, control: Settle) -> None:
    """Say what became of the box that a crane had or was picking, and what it carries now."""
    side, record = crane.side, ledger.cranes[crane.side]
    missing = _box_in_question(ledger, crane)
    if not (record.doubt or (record.out_of_service and missing)):
        raise InputError(f"the twin is in no doubt about the {side} crane's load")
    if crane.is_finishing:
        raise InputError(
            f"the {side} crane has yet to end its pick or drop; wait for that, "
            "or switch it out of auto if it is stuck"
        )
    carried = _named_load(ledger, crane, control, missing)
    tags = crane.mirror.agreed if crane.live else None
    loaded = tags.loaded if tags else carried is not None
    if carried and not loaded:
        raise InputError(f"the {side} crane is empty; say where its box stands, or that it left")
    found = None
    if control.slot:
        if not missing or (carried and carried.box == missing.box):
            raise InputError(f"no box is missing from the {side} crane; leave the slot out")
        found = missing.record._replace(slot=control.slot)
        _check_slot(ledger, found)
    elif loaded and not carried:
        name = f"#unknown-{side}-{ledger.now_s:.0f}"
        stranger = _restated(ledger, Box(name, _overhead(ledger, crane)), control)
        carried = Load(stranger, "", rehandle=True)

    doubt = "carries a box that the twin does not know" if loaded and not carried else None
    ledger.amend_crane(side, load=carried, intent=None, doubt=doubt)
    ledger.epoch += 1
    ledger.once_stored(crane.stop)
    ledger.once_stored(crane.account_for)
    if found:
        _place(ledger, found)
    elif missing and not carried:
        _lose(ledger, missing.box)
    elif record.load and carried != record.load:
        _hold_task_for(ledger, record.load.box, "its box is missing; say where it stands (set_box)")
    if carried:
        _take_aboard(ledger, carried)
    if missing:
        lifecycle.close_if_cancelled(ledger, missing.task)


def _box_in_question(ledger: Ledger, crane: Crane) -> Load | None:
    record = ledger.cranes[crane.side]
    pick = record.operation
    if pick and pick.action is Action.PICK:
        return Load(lifecycle.handled(ledger, pick), pick.task, pick.rehandle, pick.housekeeping)
    return record.load


def _named_load(ledger: Ledger, crane: Crane, control: Settle, missing: Load | None) -> Load | None:
    name = control.container
    if control.task:
        if control.task not in ledger.entries:
            raise InputError(f"task: {control.task} is not open")
        name = ledger.entries[control.task].task.box
    if name is None or (missing and name == missing.box):
        return missing if name else None
    other = ledger.cranes[crane.side.other]
    if any(it and it.box == name for it in (other.load, other.operation)):
        raise InputError(f"{name} is with the {crane.side.other} crane")
    _check_on_top(ledger, name)
    task, box = _task_for(ledger, name), _record(ledger, name, _overhead(ledger, crane))
    if not (task or ledger.yard.find(name)):
        box = _restated(ledger, box, control)
    return Load(box, task.id if task else "", rehandle=task is None)


def _record(ledger: Ledger, name: str, otherwise: Slot) -> Box:
    """All that the books know of a box. If they know no place for it, it is at `otherwise`."""
    box, task = ledger.box(name), _task_for(ledger, name)
    if box is None and task:
        box = Box(name, task.origin or otherwise, task.length_ft)
    box = box or Box(name, otherwise)
    return task.applied_to(box) if task else box


def _restated(ledger: Ledger, box: Box, control: SetBox | Settle) -> Box:
    """With what a control says of a box. Whatever it does not say stays."""
    news = (control.facts or NO_FACTS).counted_from(ledger.now_s)
    length_ft = control.length_ft or news.length_ft or box.length_ft
    return box._replace(length_ft=length_ft, facts=box.facts.updated(news))


def _overhead(ledger: Ledger, crane: Crane) -> Slot:
    """For a box from nobody knows where: the place above the crane, which it cannot go back to."""
    block = ledger.block
    bay = min(max(round(crane.reservation.position_m / block.bay_m), 1), block.bays - 1)
    return Slot(bay, block.home_row, block.tiers + 1)


def _take_aboard(ledger: Ledger, load: Load) -> None:
    if ledger.yard.find(load.box):
        ledger.forget_box(load.box)
    entry = ledger.entries.get(load.task)
    if entry and not (load.rehandle or entry.started):
        ledger.amend(load.task, started=ledger.mode)


def _lose(ledger: Ledger, name: str) -> None:
    """The box has left the block."""
    ledger.forget_box(name)
    task = _task_for(ledger, name)
    if task:
        lifecycle.withdraw(ledger, task, None)


def _place(ledger: Ledger, box: Box) -> None:
    """A task for the box goes on from there, or is done if that is its destination."""
    ledger.forget_box(box.name)
    ledger.set_down(box)
    ledger.epoch += 1
    tasks = ledger.tasks_of(box.name)
    for task in tasks:
        ledger.amend_task(task.id, length_ft=box.length_ft, facts=NO_FACTS)
    if tasks and not ledger.yard.keeps(box):
        ledger.amend_task(tasks[0].id, facts=box.facts)  # The task is its only record.
    if tasks:
        lifecycle.go_on_from(ledger, tasks[0], box)
    _hold_misfits(ledger, box)


def _hold_misfits(ledger: Ledger, box: Box) -> None:
    """The truth is always taken. A task that admission would now refuse is held."""
    for task in ledger.tasks():
        cause = unfit_destination(ledger.yard, task, box) if task.box == box.name else None
        if cause and (task.destination or task.to_area):
            lifecycle.hold(ledger, task.id, cause)


def _hold_task_for(ledger: Ledger, box: str, reason: str) -> None:
    task = _task_for(ledger, box)
    if task:
        lifecycle.hold(ledger, task.id, reason)


def _task_for(ledger: Ledger, box: str) -> Task | None:
    return next(iter(ledger.tasks_of(box)), None)


def _check_slot(ledger: Ledger, box: Box) -> None:
    """A lane will do too: the box is on a vehicle."""
    slot = box.slot._replace(bay=1) if box.slot.bay in (0, ledger.block.bays + 1) else box.slot
    cause = next(outside(ledger.block, slot, box.length_ft), None)
    if cause:
        raise InputError(cause)
    _check_fits(ledger, box)


def _check_fits(ledger: Ledger, box: Box) -> None:
    known = ledger.yard.find(box.name)
    if known and (known.slot, known.length_ft) == (box.slot, box.length_ft):
        return
    _check_on_top(ledger, box.name)
    yard = ledger.yard.copy()
    yard.remove(box.name)
    obstacle = impossibility(yard, box)
    if obstacle:
        raise InputError(obstacle)


def _check_on_top(ledger: Ledger, name: str) -> None:
    box = ledger.yard.find(name)
    above = ledger.yard.above(box.slot) if box else []
    if above:
        raise InputError(f"{above[0].name} stands above {name}; correct the stack from the top")


def _check_untouched(ledger: Ledger, box: Box) -> None:
    """No crane has the box, or works where it is said to be or was thought to be."""
    places = filter(None, (box, ledger.yard.find(box.name)))
    stacks = {stack for it in places for stack in ledger.block.stacks(it.slot, it.length_ft)}
    for side, crane in ledger.cranes.items():
        if crane.load and crane.load.box == box.name:
            raise InputError(f"{box.name} is on the {side} crane")
        if stacks & _at(ledger, crane):
            raise InputError(f"the {side} crane is working at that stack; try again afterwards")
        if crane.operation and crane.operation.box == box.name:
            raise InputError(f"the {side} crane is fetching {box.name}; try again afterwards")


def _at(ledger: Ledger, crane: CraneRecord) -> set[Stack]:
    """The stacks of the pick or drop that a crane was told to make."""
    operation = crane.operation
    return set(ledger.block.stacks(operation.slot, operation.length_ft) if operation else ())
