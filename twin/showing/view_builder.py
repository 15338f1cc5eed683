"""The twin's state, as its users see it."""

import heapq
from collections import deque
from typing import NamedTuple

from scheduler.model.block import Side, Span
from scheduler.model.plan import Action, Operation
from scheduler.stacking.urgency import available_s
from twin.books import lifecycle
from twin.books.records import Entry
from twin.contract import CraneMode, Phase, Verb
from twin.core import Twin
from twin.showing.eta import etas
from twin.view import NOT_CHOSEN, BlockView, CraneView, Figures, Run, State, TaskStatus, TaskView

QUEUE = 200
HOUR_S = 3600.0
QUEUE_AGE_S = 1.0
"""In wall seconds, how long the queue is shown again while the books and the plan stand still."""

_RUNS = {
    Run.STARTING: "waits until both cranes have answered",
    Run.PAUSED: "paused",
    Run.STOPPED: "stopped by an operator",
    Run.HALTED: "halted: see the alarm",
}


class _CostlyParts(NamedTuple):
    """The costly parts of a state."""

    key: tuple[int, int]
    time_s: float
    queue: tuple[TaskView, ...]
    heights: tuple[tuple[int, ...], ...]


class ViewBuilder:
    def __init__(self, twin: Twin) -> None:
        self._twin, self._ledger, self._block = twin, twin.ledger, twin.setup.block
        self._costly: _CostlyParts | None = None
        self._done = deque([(twin.started_s, twin.ledger.totals.done)])

    def state(self, now: float) -> State:
        twin, ledger, block = self._twin, self._ledger, self._block
        key, costly = (ledger.version, twin.replanner.answers), self._costly
        if not costly or costly.key != key or now - costly.time_s > QUEUE_AGE_S * twin.setup.speed:
            costly = self._costly = _CostlyParts(key, now, self._queue(now), self._heights())
        cranes = {side: self._crane(side, now) for side in Side}
        sea_m, land_m = (crane.gantry_m for crane in cranes.values())
        return State(
            now,
            twin.setup.speed,
            BlockView(**{name: getattr(block, name) for name in BlockView.__annotations__}),
            ledger.mode,
            twin.run,
            cranes,
            None if sea_m is None or land_m is None else land_m - sea_m,
            costly.queue,
            len(ledger.entries),
            twin.alarms.worst_first(),
            self._figures(now),
            costly.heights,
            ledger.yard.complete,
        )

    def _heights(self) -> tuple[tuple[int, ...], ...]:
        height, bays = self._ledger.yard.height, range(1, self._block.bays + 1)
        rows = range(1, self._block.rows + 1)
        return tuple(tuple(height((bay, row)) for bay in bays) for row in rows)

    def _figures(self, now: float) -> Figures:
        totals, done = self._ledger.totals, self._done
        if totals.done != done[-1][1]:
            done.append((now, totals.done))
        while len(done) > 1 and done[1][0] < now - HOUR_S:
            done.popleft()
        span_s = min(max(now - self._twin.started_s, 600.0), HOUR_S)
        return Figures(
            totals.done,
            totals.cancelled,
            totals.late,
            totals.rehandles,
            (totals.done - done[0][1]) * HOUR_S / span_s,
            totals.mean_turn_s,
            totals.conflict_wait_s,
            totals.vehicle_wait_s,
        )

    def _crane(self, side: Side, now: float) -> CraneView:
        twin, block = self._twin, self._block
        crane, record = twin.cranes[side], self._ledger.cranes[side]
        status, span = crane.mirror.status, crane.span or crane.reservation.span
        work = record.work
        age_s = now - max(crane.mirror.fresh_s, twin.started_s)
        return CraneView(
            status.gantry_m if status else None,
            status.gantry_m / block.bay_m if status else None,
            status.trolley_m / block.row_m if status else None,
            status.gantry_mps if status else 0.0,
            block.reach(side, self._ledger.mode),
            span and Span(span.low / block.bay_m, span.high / block.bay_m),
            status.loaded if status else record.load is not None,
            lifecycle.named(work.box) if work else None,
            work.task or None if work else None,
            self._activity(side),
            None if crane.live else age_s / twin.setup.speed,
            not record.out_of_service,
            bool(record.doubt or (record.out_of_service and work)),
            record.pace.travel,
            record.pace.handling,
        )

    def _activity(self, side: Side) -> str:
        twin = self._twin
        crane, record = twin.cranes[side], self._ledger.cranes[side]
        status = crane.mirror.status
        if record.out_of_service:
            return "out of service"
        if not (crane.live and status):
            return "no fresh data" if status else "not heard yet"
        if status.mode is not CraneMode.AUTO or status.fault:
            return (
                f"fault {status.fault}" if status.fault else f"in {status.mode.name.lower()} mode"
            )
        if twin.run is Run.SHADOW:
            return status.phase.name.lower()
        if record.doubt:
            return record.doubt
        if record.intent:
            return self._doing(record.intent.operation)
        if twin.run is Run.STOPPED and self._ledger.record.run is not Run.STOPPED:
            return "stopped, as the twin shuts down"
        if twin.run in _RUNS or not crane.handshake.in_step:
            return _RUNS.get(twin.run, "stops, to get in step with the twin")
        if self._ledger.failure:
            return "waits until the journal can be written"
        if twin.replanner.latest.plan is None:
            return "waits for the planner (its first start compiles for a minute)"
        sent, waiting = crane.handshake.sent, twin.dispatchers[side].waiting
        if sent.verb is Verb.MOVE and status.phase is Phase.TRAVELLING:
            return f"goes to bay {sent.gantry_m / self._block.bay_m:.0f}; {waiting}"
        return waiting

    def _doing(self, operation: Operation) -> str:
        picks = operation.action is Action.PICK
        if self._twin.cranes[operation.side].is_handling:
            verb = "picks" if picks else "drops"
        else:
            verb = "goes to pick" if picks else "goes to drop"
        what = lifecycle.named(operation.box) or "a box" if operation.rehandle else operation.task
        where = operation.slot._replace(tier=0)
        return f"{verb} {what} at {where}" + " (rehandle)" * operation.rehandle

    def _queue(self, now: float) -> tuple[TaskView, ...]:
        twin, ledger = self._twin, self._ledger
        ends = etas(twin, now)
        active: dict[str, str] = {}
        for side, record in ledger.cranes.items():
            if work := record.work:
                doing = (
                    "digs for it" if work.rehandle else "has it" if record.load else "fetches it"
                )
                active[work.task] = f"the {side} crane {doing}"
        turns: dict[str, str] = {}
        ahead: dict[Side, set[str]] = {side: set() for side in Side}
        for operation in twin.replanner.agenda.left():
            ahead[operation.side].add(operation.task)
            turn = f"no. {len(ahead[operation.side])} for the {operation.side} crane"
            turns.setdefault(operation.task, turn)

        def view(entry: Entry) -> TaskView:
            task, eta_s = entry.task, ends.get(entry.task.id)
            status = TaskStatus.ACTIVE if task.id in active or entry.started else TaskStatus.WAITING
            return TaskView(
                task.id,
                task.container,
                task.origin,
                task.destination or NOT_CHOSEN,
                TaskStatus.HELD if entry.held else status,
                self._why(entry, active.get(task.id), turns.get(task.id), now),
                task.priority,
                task.release_s or 0.0,
                task.due_s,
                eta_s,
                0.0 if task.due_s is None else max(0.0, (eta_s or now) - task.due_s),
            )

        def soonest(entry: Entry) -> float:
            return ends.get(entry.task.id, -1.0)  # What cannot go on needs the operator first.

        return tuple(map(view, heapq.nsmallest(QUEUE, ledger.entries.values(), key=soonest)))

    def _why(self, entry: Entry, active: str | None, turn: str | None, now: float) -> str:
        task, twin = entry.task, self._twin
        if entry.cancelled:
            return "cancelled; its box is being set aside"
        if reason := entry.held or active or twin.replanner.waiting.get(task.id):
            return reason
        if available_s(task) > now and not entry.started:
            return "not released yet" if (task.release_s or 0) > now else "its vehicle is not there"
        if twin.run in _RUNS:
            return f"the block is {twin.run}"
        if turn:
            return f"relayed; {turn}" if entry.started else turn
        return "beyond the planning horizon" if twin.replanner.is_settled else "waits for a plan"
