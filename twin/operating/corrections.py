"""An operator tells the twin where a box really is."""

from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.plan import Action
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.stacking.admission import outside
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.cranes.crane import Crane
from twin.operating.controls import Control


def set_box(ledger: Ledger, box: Box) -> None:
    _check_untouched(ledger, box.name, box.slot)
    if cause := next(outside(ledger.block, box.slot, box.length_ft), None):
        raise InputError(cause)
    if not (ledger.yard.keeps(box) or _task_for(ledger, box.name)):
        raise InputError("there is no inventory (--yard), and no open task for that container")
    _check_fits(ledger, box)
    _place(ledger, box)


def remove_box(ledger: Ledger, name: str) -> None:
    if not (box := ledger.yard.find(name)):
        raise InputError(f"container: {name} is not in the inventory")
    _check_untouched(ledger, name, box.slot)
    _check_on_top(ledger, name)
    ledger.forget_box(name)
    ledger.epoch += 1
    if task := _task_for(ledger, name):
        lifecycle.hold(ledger, task.id, f"{name} was taken off the inventory")


def settle(ledger: Ledger, crane: Crane, control: Control) -> None:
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
        found = Box(missing.box, control.slot, missing.length_ft)
        _check_slot(ledger, found)
    elif loaded and not carried:
        name = f"#unknown-{side}-{ledger.now_s:.0f}"
        carried = Load(
            Box(name, _overhead(ledger, crane), control.length_ft or 20), "", rehandle=True
        )

    doubt = "carries a box that the twin does not know" if loaded and not carried else None
    ledger.amend_crane(side, load=carried, intent=None, doubt=doubt)
    ledger.epoch += 1
    crane.stop()
    crane.account_for()
    if found:
        _place(ledger, found)
    elif missing and not carried:
        _lose(ledger, missing.box)
    elif record.load and carried != record.load and (task := _task_for(ledger, record.load.box)):
        lifecycle.hold(ledger, task.id, "its box is missing; say where it stands (set_box)")
    if carried:
        _take_aboard(ledger, carried)
    if missing:
        lifecycle.close_if_cancelled(ledger, missing.task)


def _box_in_question(ledger: Ledger, crane: Crane) -> Load | None:
    record = ledger.cranes[crane.side]
    if record.intent and (pick := record.intent.operation).action is Action.PICK:
        return Load(Box(pick.box, pick.slot, pick.length_ft), pick.task, pick.rehandle)
    return record.load


def _named_load(
    ledger: Ledger, crane: Crane, control: Control, missing: Load | None
) -> Load | None:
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
    box, task = ledger.yard.find(name), _task_for(ledger, name)
    source = box.slot if box else (task and task.origin) or _overhead(ledger, crane)
    length_ft = (box or task or control).length_ft
    return Load(Box(name, source, length_ft or 20), task.id if task else "", rehandle=task is None)


def _overhead(ledger: Ledger, crane: Crane) -> Slot:
    """For a box from nobody knows where: the place above the crane, which it cannot go back to."""
    block = ledger.block
    bay = min(max(round(crane.reservation.position_m / block.bay_m), 1), block.bays - 1)
    return Slot(bay, block.home_row, block.tiers + 1)


def _take_aboard(ledger: Ledger, load: Load) -> None:
    if ledger.yard.find(load.box):
        ledger.forget_box(load.box)
    if not load.rehandle and (entry := ledger.entries.get(load.task)) and not entry.started:
        ledger.amend(load.task, started=ledger.mode)


def _lose(ledger: Ledger, name: str) -> None:
    """The box has left the block."""
    ledger.forget_box(name)
    if task := _task_for(ledger, name):
        lifecycle.withdraw(ledger, task, None)


def _place(ledger: Ledger, box: Box) -> None:
    """A task for the box goes on from there, or is done if that is its destination."""
    ledger.forget_box(box.name)
    ledger.set_down(box)
    ledger.epoch += 1
    if task := _task_for(ledger, box.name):
        if task.destination in (box.slot, box.slot._replace(tier=0)):
            lifecycle.finish(ledger, task, box.slot)
        else:
            ledger.amend_task(task.id, origin=box.slot, length_ft=box.length_ft)
            ledger.amend(task.id, started=None)


def _task_for(ledger: Ledger, box: str) -> Task | None:
    return next((task for task in ledger.tasks() if task.box == box), None)


def _check_slot(ledger: Ledger, box: Box) -> None:
    """A lane will do too: the box is on a vehicle."""
    slot = box.slot._replace(bay=1) if box.slot.bay in (0, ledger.block.bays + 1) else box.slot
    if cause := next(outside(ledger.block, slot, box.length_ft), None):
        raise InputError(cause)
    _check_fits(ledger, box)


def _check_fits(ledger: Ledger, box: Box) -> None:
    if ledger.yard.find(box.name) != box:
        _check_on_top(ledger, box.name)
        yard = ledger.yard.copy()
        yard.remove(box.name)
        if obstacle := yard.obstacle(box.slot, box.length_ft):
            raise InputError(obstacle)


def _check_on_top(ledger: Ledger, name: str) -> None:
    if (box := ledger.yard.find(name)) and (above := ledger.yard.above(box.slot)):
        raise InputError(f"{above[0].name} stands above {name}; correct the stack from the top")


def _check_untouched(ledger: Ledger, name: str, slot: Slot) -> None:
    stacks = {slot[:2], *(box.slot[:2] for box in [ledger.yard.find(name)] if box)}
    for side, crane in ledger.cranes.items():
        if crane.load and crane.load.box == name:
            raise InputError(f"{name} is on the {side} crane")
        operation = crane.operation
        if operation and stacks & {*ledger.block.stacks(operation.slot, operation.length_ft)}:
            raise InputError(f"the {side} crane is working at that stack; try again afterwards")
