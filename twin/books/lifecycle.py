"""What becomes of tasks and boxes as operations succeed or fail."""

from scheduler.model.block import Side, Slot
from scheduler.model.plan import Action, Operation
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import breach
from twin.books import events, serving
from twin.books.ledger import Ledger
from twin.books.operations import handled, has_arrived, is_origin
from twin.books.readmission import readmit, readmit_above
from twin.contract import Result


def complete(ledger: Ledger, side: Side, start_s: float) -> None:
    """The crane has done what it was told."""
    intent = ledger.cranes[side].intent
    assert intent
    operation = intent.operation
    box, entry = handled(ledger, operation), ledger.entries.get(operation.task)
    task = entry.task if entry and not operation.rehandle else None
    is_pick = operation.action is Action.PICK
    is_rehandle = operation.rehandle and not operation.housekeeping
    wait_s = serving.wait_s(ledger, task, operation, start_s) if task else None
    if task:
        ledger.start(task.id, intent.mode)
    if is_pick:
        purpose = operation.task, operation.rehandle, operation.housekeeping
        ledger.pick(side, Load(box, *purpose, lifted_s=ledger.now_s))
    else:
        ledger.drop(side, box)
        ledger.count(rehandles=is_rehandle, housekeeping=operation.housekeeping)
    _note_parking(ledger, box, is_set_aside=operation.rehandle and not is_pick)
    ledger.tell(
        (events.Picked if is_pick else events.Dropped)(
            task=operation.task,
            crane=side,
            container=named(entry.task.as_spelt(box.name) if entry else box.name),
            slot=box.slot,
            length_ft=box.length_ft,
            rehandle=is_rehandle,
            housekeeping=operation.housekeeping,
            start_s=start_s,
            why=operation.why or None,
        )
    )
    if task and wait_s is not None:
        serving.count_wait(ledger, side, task, wait_s)
    if task and is_pick and ledger.entries[task.id].cancelled:
        readmit_above(ledger, box.slot, f"{task.id} was cancelled too late to leave its box")
    if task and operation.final:
        go_on_from(ledger, task, box)
    finish_tasks_in_place(ledger, box.name)
    if is_pick and (uncovered := ledger.yard.at(box.slot._replace(tier=box.slot.tier - 1))):
        finish_tasks_in_place(ledger, uncovered.name)
    withdraw_cancelled(ledger)


def finish_tasks_in_place(ledger: Ledger, name: str) -> None:
    """A box may stand uncovered where its next task wants it. That task then needs no lift."""
    box = ledger.yard.find(name) if ledger.yard.complete else None
    if not box or ledger.yard.above(box.slot) or ledger.crane_for(name):
        return
    while (entry := ledger.first_entry(name)) and not (entry.held or entry.cancelled):
        task = entry.task
        if not (task.destination and has_arrived(ledger.block, task, box)) or breach(
            ledger.yard, box
        ):
            return
        _finish(ledger, task, box.slot)
        _note_parking(ledger, box, is_set_aside=False)
        ledger.outdate_plans()


def _note_parking(ledger: Ledger, box: Box, is_set_aside: bool) -> None:
    """A box is parked from when it is set aside in the buffer until its next operation."""
    parked = {name for name in ledger.record.parked if name != box.name and ledger.yard.find(name)}
    if is_set_aside and ledger.block.in_buffer(box.slot.bay):
        parked.add(box.name)
    if parked != ledger.record.parked:
        ledger.amend_block(parked=frozenset(parked))


def go_on_from(ledger: Ledger, task: Task, box: Box) -> None:
    """A task's box has come to rest, perhaps not where the task now wants it.

    A box on a vehicle other than the one that brought it has left, so the task ends undone.
    """
    has_left = ledger.block.is_lane(box.slot) and not is_origin(task, box.slot)
    is_done = has_arrived(ledger.block, task, box) and not ledger.entries[task.id].cancelled
    if is_done or has_left:
        serving.note_delivery(ledger, task, box)
    if is_done:
        _finish(ledger, task, box.slot)
    elif has_left or ledger.entries[task.id].cancelled:
        withdraw(ledger, task, box.slot)
    else:
        ledger.start_over(task.id, box)
        readmit(ledger, box.name, f"{box.name} has come to rest at {box.slot}")


def put_in_doubt(ledger: Ledger, side: Side) -> None:
    """The crane has lowered in a lane that was no longer safe. A person must look."""
    intent = ledger.cranes[side].intent
    assert intent and intent.danger
    ledger.amend_crane(
        side, doubt=f"was lowering in lane {intent.operation.slot.row}: {intent.danger}"
    )
    ledger.hold(intent.operation.task, f"{intent.danger} while the {side} crane was lowering")


def abandon(ledger: Ledger, side: Side) -> None:
    """The crane has not done what it was told, and will not."""
    if ledger.cranes[side].intent:
        ledger.abandon(side)
        withdraw_cancelled(ledger)


def fail(ledger: Ledger, operation: Operation, result: Result, refusals: int = 0) -> None:
    """Give an operation up, and keep the twin from trying the same again.

    `refusals` is how often in a row it was refused, once that is often enough to give up.
    """
    where = f"the {operation.side} crane at {operation.slot}"
    abandon(ledger, operation.side)
    if result is Result.CANNOT_LIFT:
        reason = f"cannot be lifted by {where}"
    elif result is Result.CANNOT_SET_DOWN:
        reason = f"cannot be set down by {where}"
    elif refusals:
        reason = f"refused {refusals} times by {where}"
    else:
        return
    entry = ledger.entries.get(operation.task)
    is_named = operation.final and entry is not None and entry.task.destination is not None
    if operation.housekeeping or (result is Result.CANNOT_SET_DOWN and not is_named):
        stacks = ledger.block.stacks(operation.slot, operation.length_ft)
        ledger.amend_block(closed=ledger.record.closed.union(stacks))
    else:
        ledger.hold(operation.task, reason)


def cancel(ledger: Ledger, task: Task) -> None:
    """A task whose turn has not come ends at once. Any other ends when its box is at rest."""
    first = ledger.tasks_of(task.box)[0]
    if first.id == task.id:
        serving.call_off(ledger, task)
        ledger.amend(task.id, cancelled=True)
        withdraw_cancelled(ledger)
    else:
        box = ledger.locate(task.box) or ledger.box(task.box)
        withdraw(ledger, task, box.slot if box else first.origin)


def withdraw_cancelled(ledger: Ledger) -> None:
    """A cancelled task stays open for as long as a crane has, or may have, its box."""
    for id in list(ledger.entries.cancelled):
        task = ledger.entries[id].task
        if not ledger.crane_for(task.box):
            box = ledger.locate(task.box)
            withdraw(ledger, task, box.slot if box else task.origin)


def withdraw(ledger: Ledger, task: Task, left_at: Slot | None) -> None:
    """End a task undone, and hold those that counted on it."""
    box = ledger.locate(task.box)
    serving.call_off(ledger, task)
    serving.note_left_aboard(ledger, task)
    ledger.end(task.id, is_done=False)
    ledger.count(cancelled=1)
    ledger.tell(events.TaskCancelled(task.id, named(task.as_spelt(task.box)), left_at))
    readmit(ledger, task.box, f"{task.id} was cancelled", task.destination, box)


def named(box: str) -> str | None:
    """A box's container, unless the twin made the name up."""
    return None if box.startswith("#") else box


def _finish(ledger: Ledger, task: Task, slot: Slot) -> None:
    turn_s = max(0.0, ledger.now_s - (task.release_s or 0.0))
    late_s = 0.0 if task.due_s is None else max(0.0, ledger.now_s - task.due_s)
    ledger.end(task.id, is_done=True)
    ledger.count(done=1, turn_s=turn_s, late=late_s > 0)
    ledger.tell(events.TaskDone(task.id, named(task.as_spelt(task.box)), slot, turn_s, late_s))
