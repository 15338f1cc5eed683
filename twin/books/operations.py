"""What the books say of a pick or a drop, whatever a plan says."""

from scheduler.admission.task_order import predecessors
from scheduler.model.block import Block, Slot
from scheduler.model.plan import Action, Operation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import area_breach, obstacle
from twin.books.clearance import clearance
from twin.books.ledger import Ledger


def is_possible(ledger: Ledger, operation: Operation) -> bool:
    """Whether a crane may be told to make it now."""
    load, yard = ledger.cranes[operation.side].load, ledger.yard
    if not is_wanted(ledger, operation):
        return False
    if operation.action is Action.DROP:
        carried = load is not None and load.box == operation.box
        return carried and not obstacle(yard, handled(ledger, operation))
    if load:
        return False
    if known := yard.find(operation.box):
        return known.slot == operation.slot and not yard.above(known.slot)
    entry = ledger.entries.get(operation.task)
    return entry is not None and not entry.started and is_origin(entry.task, operation.slot)


def is_origin(task: Task, slot: Slot) -> bool:
    return task.origin is not None and task.origin.admits(slot)


def is_wanted(ledger: Ledger, operation: Operation) -> bool:
    """Whether its place is open, and its task still asks for it and has its turn."""
    if clearance(ledger, operation):
        return False
    is_drop, entry = operation.action is Action.DROP, ledger.entries.get(operation.task)
    if operation.housekeeping or (operation.rehandle and is_drop):
        return True
    if entry is None or entry.held or entry.cancelled:
        return False
    task = entry.task
    if operation.rehandle or (is_drop and not operation.final):
        return True
    if is_drop and not has_arrived(ledger.block, task, handled(ledger, operation)):
        return False
    return task.id not in waiting_near(ledger, [task])


def waiting_near(ledger: Ledger, tasks: list[Task]) -> dict[str, list[str]]:
    """For these tasks and the others at their stacks, the tasks that each must wait for."""
    slots = [slot for task in tasks for slot in (task.origin, task.destination)]
    near = [] if ledger.yard.complete else ledger.open_tasks.near(slots)
    chains = ledger.open_tasks.touching({task.box for task in (*tasks, *near)})
    return predecessors(ledger.yard, chains, ledger.started())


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
        return task.destination.admits(box.slot)
    stacks = block.stacks(box.slot, box.length_ft)
    may_stay = stacks and not any(block.in_buffer(bay) for bay, _ in stacks)
    return bool(may_stay) and not area_breach(block, box, task.to_area)
