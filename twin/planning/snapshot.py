"""The block as it will be once the picks and drops under way have ended."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from scheduler.model.areas import Closure
from scheduler.model.block import Block, Side, Span
from scheduler.model.plan import Operation
from scheduler.model.situation import CraneStart, Situation
from scheduler.model.tasks import Objective
from scheduler.stacking.routes import workable_modes
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.cranes.crane import Crane
from twin.lanes import outlook
from twin.setup import Setup

BATCH_HORIZON = 300
"""A makespan is decided over the whole batch, so it is planned much further ahead."""


def snapshot(
    setup: Setup,
    ledger: Ledger,
    cranes: Mapping[Side, Crane],
    fixed: Collection[Side],
    previous: Sequence[Operation],
) -> Situation:
    """The `fixed` cranes can neither work nor give way."""
    books = ledger.draft()
    for side, record in ledger.cranes.items():
        if record.intent and side not in fixed:
            lifecycle.complete(books, side, books.now_s)
    entries, unusual = books.entries, books.unusual()
    held = {e.task.id: e.held or "cancelled" for e in unusual if e.held or e.cancelled}
    closed = books.record.closed
    for side in fixed:
        intent = books.cranes[side].intent
        if intent:
            unsure = set(setup.block.stacks(intent.operation.slot, intent.operation.length_ft))
            closed |= unsure
            for id, entry in entries.items():
                box = books.yard.find(entry.task.box)
                slots = (box.slot if box else entry.task.origin, entry.task.destination)
                if id == intent.operation.task or any(s and s[:2] in unsure for s in slots):
                    held[id] = f"waits for news of the {side} crane's {intent.operation.action}"
    starts = {side: _start(setup, ledger, books, cranes[side], side in fixed) for side in Side}
    is_batch = bool(entries) and all(entry.batch for entry in entries.values())
    situation = Situation(
        setup.block,
        ledger.mode,
        setup.objective or (Objective.MAKESPAN if is_batch else Objective.TURN_TIME),
        books.tasks(),
        books.yard,
        _apart(setup.block, starts, books.record.closures),
        ledger.now_s,
        started={entry.task.id: entry.started for entry in unusual if entry.started},
        held=held,
        closed=closed,
        parked=books.record.parked,
        previous=previous,
        horizon=max(setup.horizon, BATCH_HORIZON * is_batch),
        lateness_weight=setup.lateness_weight,
        closures=books.record.closures,
        housekeeping=setup.housekeeping,
        berths=outlook.berths(books),
        lanes_free_s=outlook.lanes_free_s(books, starts),
    )
    return replace(situation, started=workable_modes(situation))


def _start(setup: Setup, ledger: Ledger, books: Ledger, crane: Crane, fixed: bool) -> CraneStart:
    block, now, status = setup.block, ledger.now_s, crane.mirror.status
    record, load = ledger.cranes[crane.side], books.cranes[crane.side].load
    pace = setup.pace(record.pace)
    if record.intent and not fixed:
        operation = record.intent.operation
        bay = block.gantry_bay(operation.slot, operation.length_ft)
        # A remote desk that is late is expected to take as long again.
        free_s = now + abs(now - operation.end_s) if crane.is_landing else operation.end_s
        return CraneStart(bay, operation.slot.row, max(now, free_s), load, pace)
    bay = crane.reservation.position_m / block.bay_m
    row = round(status.trolley_m / block.row_m) if status else block.home_row
    span = None
    metres = crane.span or crane.reservation.span
    if fixed and metres:
        span = Span(metres.low / block.bay_m, metres.high / block.bay_m)
        bay = span.clip(bay)
    row = min(max(row, 1), block.rows)
    return CraneStart(_on_grid(block, crane.side, bay), row, now, load, pace, span)


def _on_grid(block: Block, side: Side, bay: float) -> float:
    """The next half bay towards the crane's own end."""
    half_bays = math.floor(2 * bay * side.inward + 1e-6) * side.inward
    return Span(0, block.bays + 1).clip(half_bays / 2)


def _apart(
    block: Block, starts: dict[Side, CraneStart], closures: Sequence[Closure]
) -> dict[Side, CraneStart]:
    """A crane that is too close to people, or to the other crane, counts as having backed away."""
    for side in Side:
        for closure in closures:
            if closure.people:
                starts[side] = _backed_away(block, side, starts[side], Span(*closure.bays))
    for side in Side:
        other = starts[side.other]
        span = other.fixed or Span(other.bay, other.bay)
        starts[side] = _backed_away(block, side, starts[side], span)
    return starts


def _backed_away(block: Block, side: Side, start: CraneStart, bays: Span) -> CraneStart:
    limit = (bays.low if side is Side.SEA else bays.high) - side.inward * block.safety_bays
    if start.fixed or (start.bay - limit) * side.inward <= 1e-9:
        return start
    return replace(start, bay=_on_grid(block, side, limit))
