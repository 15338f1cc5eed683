"""What becomes of tasks and boxes as operations succeed or fail."""

from scheduler.admission.gate import related
from scheduler.admission.task_order import predecessors
from scheduler.model.block import Block, Side, Slot
from scheduler.model.plan import Action, Operation
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import area_breach, closure_over, obstacle
from twin.books.events import (
    Dropped,
    Picked,
    TaskCancelled,
    TaskDone,
    TaskHeld,
    VehicleServed,
)
from twin.books.ledger import Ledger
from twin.books.records import Kind
from twin.contract import Result


def is_possible(ledger: Ledger, operation: Operation) -> bool:
    """Whether the books allow an operation now, whatever a plan says."""
    load, yard = ledger.cranes[operation.side].load, ledger.yard
    if closure_over(ledger.block, ledger.record.closures, operation.slot, operation.length_ft):
        return False
    if operation.action is Action.DROP:
        carried = load is not None and load.box == operation.box
        return carried and not obstacle(yard, handled(ledger, operation))
    entry, known = ledger.entries.get(operation.task), yard.find(operation.box)
    is_wanted = operation.housekeeping or (entry and not (entry.held or entry.cancelled))
    if load or not is_wanted:
        return False
    if known:
        return known.slot == operation.slot and not yard.above(known.slot)
    return entry is not None and not entry.started and operation.slot == entry.task.origin


def handled(ledger: Ledger, operation: Operation) -> Box:
    """The record of the box that an operation lifts or sets down, at the operation's slot."""
    record = ledger.box(operation.box) or Box(operation.box, operation.slot, operation.length_ft)
    entry = ledger.entries.get(operation.task)
    if entry and entry.task.box == record.name:
        record = entry.task.applied_to(record)
    return record._replace(slot=operation.slot)


def has_arrived(block: Block, task: Task, box: Box) -> bool:
    """Whether a box in that slot is where its task wants it."""
    if task.destination:
        return task.destination in (box.slot, box.slot._replace(tier=0))
    stacks = block.stacks(box.slot, box.length_ft)
    may_stay = stacks and not any(block.in_buffer(bay) for bay, _ in stacks)
    return bool(may_stay) and not area_breach(block, box, task.to_area)


def complete(ledger: Ledger, side: Side, start_s: float) -> None:
    """The crane has done what it was told."""
    intent = ledger.cranes[side].intent
    assert intent
    operation = intent.operation
    box, load = handled(ledger, operation), None
    if operation.action is Action.PICK:
        ledger.lift(box)
        load = Load(box, operation.task, operation.rehandle, operation.housekeeping)
    else:
        ledger.set_down(box)
        ledger.count(
            rehandles=operation.rehandle and not operation.housekeeping,
            housekeeping=operation.housekeeping,
        )
    ledger.amend_crane(side, load=load, intent=None)
    entry = ledger.entries.get(operation.task)
    ledger.tell(
        (Picked if load else Dropped)(
            task=operation.task,
            crane=side,
            container=named(entry.task.as_spelt(box.name) if entry else box.name),
            slot=box.slot,
            length_ft=box.length_ft,
            rehandle=operation.rehandle and not operation.housekeeping,
            housekeeping=operation.housekeeping,
            start_s=start_s,
            why=operation.why or None,
        )
    )
    if entry and operation.rehandle:
        if box.name == entry.task.box and not (load or ledger.yard.keeps(box)):
            ledger.amend(operation.task, started=None)  # It is back where it came from.
    elif entry:
        if not entry.started:
            ledger.amend(operation.task, started=intent.mode)
        if entry.task.ready_s is not None and ledger.block.is_lane(box.slot):
            _serve(ledger, side, entry.task, max(0.0, start_s - entry.task.ready_s))
        if operation.final:
            go_on_from(ledger, entry.task, box)
    close_if_cancelled(ledger, operation.task)


def go_on_from(ledger: Ledger, task: Task, box: Box) -> None:
    """A task's box has come to rest, perhaps not where the task now wants it.

    A box on a vehicle other than the one that brought it has left, so the task ends undone.
    """
    if has_arrived(ledger.block, task, box):
        finish(ledger, task, box.slot)
    elif ledger.block.is_lane(box.slot) and box.slot != task.origin:
        withdraw(ledger, task, box.slot)
    else:
        ledger.amend_task(task.id, origin=box.slot)
        ledger.amend(task.id, started=None)


def abandon(ledger: Ledger, side: Side) -> None:
    """The crane has not done what it was told, and will not."""
    intent = ledger.cranes[side].intent
    if intent:
        ledger.amend_crane(side, intent=None)
        ledger.epoch += 1
        close_if_cancelled(ledger, intent.operation.task)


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
        hold(ledger, operation.task, reason)


def finish(ledger: Ledger, task: Task, slot: Slot) -> None:
    if ledger.entries[task.id].cancelled:
        withdraw(ledger, task, slot)  # The stop came too late.
        return
    turn_s = ledger.now_s - (task.release_s or 0.0)
    late_s = 0.0 if task.due_s is None else max(0.0, ledger.now_s - task.due_s)
    ledger.close(task.id)
    ledger.count(done=1, turn_s=turn_s, late=late_s > 0)
    ledger.tell(
        TaskDone(
            task=task.id,
            container=named(task.as_spelt(task.box)),
            slot=slot,
            turn_s=turn_s,
            late_s=late_s,
        )
    )


def hold(ledger: Ledger, id: str, reason: str) -> None:
    entry = ledger.entries.get(id)
    if entry and not entry.cancelled:
        ledger.amend(id, held=reason)
        ledger.epoch += 1
        ledger.tell(TaskHeld(task=id, reason=reason))


def close_if_cancelled(ledger: Ledger, id: str) -> None:
    """A cancelled task stays open for as long as a crane has, or may have, its box."""
    entry = ledger.entries.get(id)
    if not entry or not entry.cancelled:
        return
    for crane in ledger.cranes.values():
        loads = (crane.load, crane.operation)
        if any(load and (load.task, load.box) == (id, entry.task.box) for load in loads):
            return
    known = ledger.yard.find(entry.task.box)
    in_place = not entry.started and not ledger.yard.complete
    at_origin = entry.task.origin and (in_place or ledger.block.is_lane(entry.task.origin))
    withdraw(ledger, entry.task, known.slot if known else entry.task.origin if at_origin else None)


def withdraw(ledger: Ledger, task: Task, left_at: Slot | None) -> None:
    """Close a task undone, and hold those that counted on it."""
    followers = _followers(ledger, task)
    ledger.close(task.id)
    ledger.put(Kind.CANCELLED, task.id, True)
    ledger.count(cancelled=1)
    ledger.epoch += 1
    ledger.tell(
        TaskCancelled(
            task=task.id,
            container=named(task.as_spelt(task.box)),
            left_at=left_at,
        )
    )
    for later in followers:
        in_stacks = all(slot and not ledger.block.is_lane(slot) for slot in (left_at, later.origin))
        if later.box == task.box and in_stacks and left_at != later.destination:
            ledger.amend_task(later.id, origin=left_at)
        else:
            hold(ledger, later.id, f"{task.id} had to come first, and was cancelled")


def hold_those_on_top(ledger: Ledger, task: Task, reason: str) -> None:
    """On trust, nothing else tells that a box is no longer coming for them to stand on."""
    ground = set(ledger.block.stacks(task.destination, task.length_ft))
    for later in _followers(ledger, task):
        stacks = ledger.block.stacks(later.destination, later.length_ft)
        if later.box != task.box and not ground.isdisjoint(stacks):
            hold(ledger, later.id, reason)


def _followers(ledger: Ledger, task: Task) -> list[Task]:
    """The tasks that have to come straight after one."""
    tasks = related(ledger.yard, [task], ledger.open_tasks)
    before = predecessors(ledger.yard, tasks, set(ledger.started()))
    return [later for later in tasks if task.id in before.get(later.id, ())]


def named(box: str) -> str | None:
    """A box's container, unless the twin made the name up."""
    return None if box.startswith("#") else box


def _serve(ledger: Ledger, end: Side, task: Task, wait_s: float) -> None:
    served, waited_s = ledger.totals.vehicles.get(end, (0, 0.0))
    ledger.amend_totals(vehicles={**ledger.totals.vehicles, end: (served + 1, waited_s + wait_s)})
    ledger.tell(VehicleServed(task=task.id, end=end, wait_s=wait_s))
