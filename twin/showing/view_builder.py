"""The twin's state, as its users see it."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from scheduler.model.block import Side, Span
from scheduler.model.situation import Load
from twin.books import lifecycle
from twin.core import Twin
from twin.operating.alarms.board import by_priority
from twin.showing.activity import activity
from twin.showing.bays import BayViews, box_view
from twin.showing.eta import etas
from twin.showing.lanes import lane_views, vehicle_views
from twin.showing.queue import queue
from twin.view import BayView, BlockView, BoxView, CraneView, Figures, State, TaskView

CLEARED_ALARMS = 100
HOUR_S = 3600.0
QUEUE_AGE_S = 1.0
"""In wall seconds, how long the queue is shown again while the books and the plan stand still."""


class _CostlyParts(NamedTuple):
    """The costly parts of a state."""

    key: tuple[int, int]
    time_s: float
    queue: tuple[TaskView, ...]
    heights: tuple[tuple[int, ...], ...]
    bays: tuple[BayView, ...]


class ViewBuilder:
    def __init__(self, twin: Twin, long_queue: float = math.inf) -> None:
        self._twin, self._ledger, self._block = twin, twin.ledger, twin.setup.block
        self._long_queue = long_queue
        self._costly: _CostlyParts | None = None
        self._bays = BayViews(twin.ledger)
        self._done = deque([(twin.started_s, twin.ledger.totals.done)])

    def state(self, now: float) -> State:
        twin, ledger, block = self._twin, self._ledger, self._block
        costly = self._costly_parts(now)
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
            cleared_alarms=by_priority(twin.alarms.cleared.values())[:CLEARED_ALARMS],
            closures=ledger.record.closures,
            unused_stacks=tuple(sorted(ledger.record.closed)),
            yard_checksum=sum(bay.checksum for bay in costly.bays),
            lanes=lane_views(ledger),
            vehicles=vehicle_views(twin),
        )

    @property
    def bays(self) -> tuple[BayView, ...]:
        """The details that go with the last state. A bay that has not changed keeps its object."""
        return self._costly.bays if self._costly else ()

    @property
    def is_slow(self) -> bool:
        """If so, a state shows the queue and the yard as of the last `refresh`."""
        return len(self._ledger.entries) > self._long_queue

    def refresh(self, now: float) -> Iterator[None]:
        """Bring the costly parts up to date. It yields between them, for other work."""
        twin, parts = self._twin, self._costly
        key = self._ledger.version, twin.replanner.answers
        if not parts or parts.key != key or now - parts.time_s > QUEUE_AGE_S * twin.setup.speed:
            ends = etas(twin, now)
            yield
            tasks = queue(twin, ends, now)
            yield
            self._costly = _CostlyParts(key, now, tasks, self._heights(), self._bays.at(now))

    def _costly_parts(self, now: float) -> _CostlyParts:
        if not (self._costly and self.is_slow):
            for _ in self.refresh(now):
                pass
        assert self._costly
        return self._costly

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
            totals.housekeeping,
        )

    def _crane(self, side: Side, now: float) -> CraneView:
        twin, block = self._twin, self._block
        crane, record = twin.cranes[side], self._ledger.cranes[side]
        status, span = crane.mirror.status, crane.span or crane.reservation.span
        work = record.work
        doing = activity(twin, side, now)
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
            doing.text,
            None if crane.live else age_s / twin.setup.speed,
            not record.out_of_service,
            crane.is_unsettled,
            record.pace.travel,
            record.pace.handling,
            held=record.held,
            until_s=doing.until_s,
            load=self._load(record.load) if record.load else None,
            housekeeping=bool(work and work.housekeeping),
            why=self._why(side),
        )

    def _load(self, load: Load) -> BoxView:
        return box_view(load.record, self._ledger.tasks_of(load.box))

    def _why(self, side: Side) -> str:
        """The reason may stand with the operation under way, or with the drop that follows."""
        record = self._ledger.cranes[side]
        if record.work is None:
            return ""
        operations = filter(None, (record.operation, self._twin.replanner.latest.next(side)))
        return next((o.why for o in operations if o.why and o.box == record.work.box), "")
