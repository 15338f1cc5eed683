"""An operator tells the twin where a box really is. A refusal is an InputError."""

from dataclasses import replace

from scheduler.admission.bounds import outside
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import NO_FACTS
from scheduler.model.plan import Action
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import impossibility
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.operations import handled
from twin.books.readmission import readmit
from twin.controls.catalogue import SetBox, Settle
from twin.cranes.crane import Crane


def set_box(ledger: Ledger, name: str, slot: Slot, control: SetBox) -> None:
    box = _restate(ledger, _record(ledger, name, slot), control)._replace(slot=slot)
    if cause := next(outside(ledger.block, box.slot, box.length_ft), None):
        raise InputError(cause)
    _check_untouched(ledger, box, *Side)
    is_known = _task_for(ledger, name) or ledger.box(name) or ledger.missing(name)
    if not (is_known or ledger.yard.keeps(box)):
        raise InputError("there is no inventory (--yard), and no open task for that container")
    _check_fits(ledger, box)
    _place(ledger, box)


def remove_box(ledger: Ledger, name: str) -> None:
    if box := ledger.yard.find(name):
        _check_untouched(ledger, box, *Side)
        _check_on_top(ledger, name)
    elif ledger.crane_for(name) and ledger.grounded(name):
        raise InputError(f"a crane is fetching {name}; try again afterwards")
    elif not (ledger.missing(name) or ledger.grounded(name)):
        raise InputError(f"container: {name} is not in the inventory")
    ledger.strike_off(name)
    readmit(ledger, name, f"{name} was taken off the inventory", box and box.slot)


def settle(ledger: Ledger, crane: Crane, control: Settle) -> None:
    """Say what became of the box that a crane had or was picking, and what it carries now."""
    side, record = crane.side, ledger.cranes[crane.side]
    former = _box_in_question(ledger, side)
    if not (record.doubt or (record.out_of_service and former)):
        raise InputError(f"the twin is in no doubt about the {side} crane's load")
    if crane.is_finishing:
        raise InputError(
            f"the {side} crane has yet to end its pick or drop; wait for that, "
            "or switch it out of auto if it is stuck"
        )
    carried = _named_load(ledger, crane, control, former)
    tags = crane.mirror.agreed if crane.live else None
    loaded = tags.loaded if tags else carried is not None
    if carried and not loaded:
        raise InputError(f"the {side} crane is empty; say where its box stands, or that it left")
    if loaded and not (carried or control.slot):
        name = f"#unknown-{side}-{ledger.now_s:.0f}"
        carried = Load(Box(name, _overhead(ledger, crane)), "", rehandle=True)
    if carried:
        carried = replace(carried, record=_restate(ledger, carried.record, control))
    if former and carried and former.box == carried.box:
        former = None
    if control.slot and not former:
        raise InputError(f"no box is missing from the {side} crane; leave the slot out")

    doubt = "carries a box that the twin does not know" if loaded and not carried else None
    stood = ledger.locate(carried.box) if carried else None
    ledger.correct_load(side, carried, doubt)
    if former and control.slot:
        box = former.record if carried else _restate(ledger, former.record, control)
        _find(ledger, side, box._replace(slot=ledger.block.grounded(control.slot)))
    elif former and not carried:
        _let_go(ledger, former.box)
    elif former and record.load:
        ledger.report_missing(former.record)
        readmit(ledger, former.box, f"{former.box} is missing from the {side} crane")
    if carried:
        readmit(ledger, carried.box, f"{carried.box} is on the {side} crane", stood and stood.slot)
    lifecycle.withdraw_cancelled(ledger)
    ledger.once_stored(crane.stop)
    ledger.once_stored(crane.account_for)


def _box_in_question(ledger: Ledger, side: Side) -> Load | None:
    record = ledger.cranes[side]
    pick = record.operation
    if pick and pick.action is Action.PICK:
        return Load(handled(ledger, pick), pick.task, pick.rehandle, pick.housekeeping)
    return record.load


def _named_load(ledger: Ledger, crane: Crane, control: Settle, former: Load | None) -> Load | None:
    name = control.container
    if control.task:
        if control.task not in ledger.entries:
            raise InputError(f"task: {control.task} is not open")
        name = ledger.entries[control.task].task.box
        if control.container not in (None, name):
            raise InputError(f"task: {control.task} is not for {control.container}; give only one")
    if name is None or (former and name == former.box):
        return former if name else None
    task, box = _task_for(ledger, name), _record(ledger, name, _overhead(ledger, crane))
    _check_untouched(ledger, box, crane.side.other)
    _check_on_top(ledger, name)
    return Load(box, task.id if task else "", rehandle=task is None)


def _record(ledger: Ledger, name: str, otherwise: Slot) -> Box:
    """All that the books know of a box. If they know no place for it, it is at `otherwise`."""
    box, task = ledger.box(name), _task_for(ledger, name)
    if missing := ledger.missing(name):
        box = missing._replace(slot=otherwise)
    if box is None and (grounded := ledger.grounded(name)):
        box = grounded.box
    if box is None and task:
        box = Box(name, task.origin or otherwise, task.length_ft)
    box = box or Box(name, otherwise)
    return task.applied_to(box) if task else box


def _restate(ledger: Ledger, box: Box, control: SetBox | Settle) -> Box:
    """A box with what a control says of it, which its tasks learn too. The rest stays."""
    news = (control.facts or NO_FACTS).counted_from(ledger.now_s)
    # The first release's clients send 20 ft with every `settle`, whatever the box.
    is_default = isinstance(control, Settle) and control.length_ft == 20
    length_ft = (None if is_default else control.length_ft) or news.length_ft or box.length_ft
    for task in ledger.tasks_of(box.name):
        ledger.amend_task(task.id, length_ft=length_ft)
    for task in _tasks_of_this_stay(ledger, box.name):
        ledger.amend_task(task.id, facts=task.facts.updated(news))
    return box._replace(length_ft=length_ft, facts=box.facts.updated(news))


def _overhead(ledger: Ledger, crane: Crane) -> Slot:
    """For a box from nobody knows where: the place above the crane, which it cannot go back to."""
    block = ledger.block
    bay = min(max(round(crane.reservation.position_m / block.bay_m), 1), block.bays - 1)
    return Slot(bay, block.home_row, block.tiers + 1)


def _find(ledger: Ledger, side: Side, box: Box) -> None:
    """A crane's box stands in a stack, or is on a vehicle."""
    block = ledger.block
    is_on_vehicle = box.slot.bay in map(block.home_bay, Side)
    slot = box.slot._replace(bay=1) if is_on_vehicle else box.slot
    if cause := next(outside(block, slot, box.length_ft), None):
        raise InputError(cause)
    _check_untouched(ledger, box, side.other)
    _check_fits(ledger, box)
    _place(ledger, box)


def _let_go(ledger: Ledger, name: str) -> None:
    """The box has left the block."""
    ledger.strike_off(name)
    if entry := ledger.first_entry(name):
        lifecycle.withdraw(ledger, entry.task, None)


def _place(ledger: Ledger, box: Box) -> None:
    """The box's first task goes on from there, or is done if that is its destination."""
    entry, stood = ledger.first_entry(box.name), ledger.locate(box.name)
    is_next_stay = stood and entry and not entry.started and ledger.block.is_lane(entry.task.origin)
    ledger.correct_box(box)
    if entry and not is_next_stay:
        lifecycle.go_on_from(ledger, entry.task, box)
    stands = None if ledger.block.is_lane(box.slot) else box
    readmit(ledger, box.name, f"{box.name} was corrected", stood and stood.slot, stands)


def _tasks_of_this_stay(ledger: Ledger, name: str) -> list[Task]:
    """Up to the one that takes a box out of the block. It may come back with another load."""
    tasks = ledger.tasks_of(name)
    leaving = (n for n, task in enumerate(tasks, 1) if ledger.block.is_lane(task.destination))
    return tasks[: next(leaving, None)]


def _task_for(ledger: Ledger, box: str) -> Task | None:
    return next(iter(ledger.tasks_of(box)), None)


def _check_fits(ledger: Ledger, box: Box) -> None:
    known = ledger.yard.find(box.name)
    if known and (known.slot, known.length_ft) == (box.slot, box.length_ft):
        return
    _check_on_top(ledger, box.name)
    yard = ledger.yard.copy()
    yard.remove(box.name)
    if cause := impossibility(yard, box):
        raise InputError(cause)


def _check_on_top(ledger: Ledger, name: str) -> None:
    box = ledger.yard.find(name)
    above = ledger.yard.above(box.slot) if box else []
    if above:
        raise InputError(f"{above[0].name} stands above {name}; correct the stack from the top")


def _check_untouched(ledger: Ledger, box: Box, *sides: Side) -> None:
    """None of these cranes has the box, or works where it is said to be or was thought to be."""
    places = filter(None, (box, ledger.yard.find(box.name)))
    ground = {stack for it in places for stack in ledger.block.stacks(it.slot, it.length_ft)}
    for side in sides:
        load, operation = ledger.cranes[side].load, ledger.cranes[side].operation
        if load and load.box == box.name:
            raise InputError(f"{box.name} is on the {side} crane")
        if operation and ground & set(ledger.block.stacks(operation.slot, operation.length_ft)):
            raise InputError(f"the {side} crane is working at that stack; try again afterwards")
        if operation and operation.box == box.name:
            raise InputError(f"the {side} crane is fetching {box.name}; try again afterwards")
