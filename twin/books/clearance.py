"""Whether a crane may pick or drop in a place now. Each check is one reason why it may not."""

from scheduler.model.plan import Operation
from scheduler.model.transfers import Transfer
from scheduler.rules import closure_over
from twin.books import lanes
from twin.books.ledger import Ledger


def clearance(ledger: Ledger, operation: Operation) -> str | None:
    """What the crane would have to wait for, in words that follow "waits for". None if it may."""
    return next(filter(None, (check(ledger, operation) for check in CHECKS)), None)


def _closure(ledger: Ledger, operation: Operation) -> str | None:
    closures = ledger.record.closures
    closure = closure_over(ledger.block, closures, operation.slot, operation.length_ft)
    return f"the area {closure.name} to open" if closure else None


def _clock(ledger: Ledger, operation: Operation) -> str | None:
    """At an end without lanes, a task's own time is all that tells of its vehicle."""
    entry = ledger.entries.get(operation.task)
    is_on_trust = ledger.block.is_trusted_lane(operation.slot)
    is_early = is_on_trust and entry and (entry.task.ready_s or 0.0) > ledger.now_s
    return f"the vehicle of {operation.task}" if is_early else None


def _lane(ledger: Ledger, operation: Operation) -> str | None:
    if not ledger.block.lanes_at(operation.slot):
        return None
    transfer, row = ledger.transfers.find(operation.task, operation.action), operation.slot.row
    if transfer is None or transfer.end is not operation.side:
        return "a new plan"
    if lanes.contradiction(ledger, transfer.end, row):
        return f"lane {row} to be cleared up"
    return _vehicle(ledger, transfer, row) or turn(ledger, transfer)


def _vehicle(ledger: Ledger, transfer: Transfer, row: int) -> str | None:
    present = lanes.visits_in(ledger, transfer.end, row)
    if not transfer.lanes.is_ground:
        is_there = any(v.vehicle == transfer.vehicle and lanes.is_there(v) for v in present)
        return None if is_there else f"{transfer.vehicle} to stand in its lane"
    if present:
        return f"{present[0].vehicle} to leave lane {row}"
    lot = lanes.lot_for(ledger, transfer)
    return None if lot and lot.lane == row else f"a lane for the box of {transfer.vehicle}"


def turn(ledger: Ledger, transfer: Transfer) -> str | None:
    ahead = next(ledger.transfers.ahead_of(transfer), None)
    return ahead and f"task {ahead.task.id}"


CHECKS = (_closure, _clock, _lane)
