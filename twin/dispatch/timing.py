"""Why it is too early for a crane's next pick or drop."""

import math

from scheduler.model.plan import Action, Operation
from scheduler.model.transfers import GRACE_S
from twin.books import lanes
from twin.books.clearance import clearance, turn
from twin.books.ledger import Ledger
from twin.dispatch.agenda import Agenda
from twin.dispatch.waiting import Wait


def too_early(ledger: Ledger, agenda: Agenda, operation: Operation, now: float) -> Wait | None:
    entry, block = ledger.entries.get(operation.task), ledger.block
    if entry is None:
        return None
    task = entry.task
    if operation.action is Action.PICK and now < (task.release_s or 0):
        return Wait(f"waits for the release of {task.id}", task.release_s)
    if block.lanes_at(operation.slot):
        return _for_a_report(clearance(ledger, operation), operation)
    ready_s = task.ready_s or -math.inf
    if not block.is_lane(operation.slot):
        # Lift a box for a vehicle no sooner than needed, in case the vehicle is later still.
        drop = agenda.next(operation.side, 1)
        if operation.action is Action.DROP or not (drop and block.is_lane(drop.slot)):
            return None
        if transfer := ledger.transfers.find(task.id, Action.DROP):
            berth = lanes.berth(ledger, transfer)
            is_unsure = berth.is_overdue or (transfer.lanes.is_ground and not berth.lane)
            if awaited := transfer.vehicle if is_unsure else turn(ledger, transfer):
                return _for_a_report(awaited, operation)
            ready_s = berth.from_s
        ready_s -= drop.start_s - operation.start_s
    return Wait(f"waits for the vehicle of {task.id}", ready_s) if now < ready_s else None


def _for_a_report(awaited: str | None, operation: Operation) -> Wait | None:
    """Once the plan's time has passed, a new plan puts other work first."""
    return Wait(f"waits for {awaited}", replan_s=operation.start_s + GRACE_S) if awaited else None
