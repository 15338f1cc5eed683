"""The figures of a run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from adapters.mqtt.faults import Injection
from adapters.reports.ends import end_figures
from scheduler.model.block import Mode, Side
from twin.books.events import Event
from twin.core import Twin
from twin.showing.view_builder import ViewBuilder


@dataclass(frozen=True)
class Summary:
    """Times are block time. The counts are the journal's, so they include earlier runs on it."""

    mode: Mode
    tasks: int
    done: int
    cancelled: int
    makespan_s: float
    """From the first plan in force to the last task done."""
    mean_turn_s: float
    late: int
    rehandles: int
    min_gap_m: float | None
    """The emulator's own record where there is one; otherwise the least that the twin saw."""
    conflict_wait_s: float
    vehicle_wait_s: dict[Side, float]
    """At each end, the mean wait of the vehicles that have a ready time."""
    planned_makespan_s: float | None = None
    """What the first plan promised, if it held every task."""
    faults: int = 0
    """How many were injected."""
    problems: tuple[str, ...] = ()
    """Why the run failed, if it did."""
    injected: tuple[Injection, ...] = ()
    """Each fault, with its time from the start of the run."""
    p95_vehicle_wait_s: dict[Side, float] = field(default_factory=dict)
    """This and the rest are of this run alone. An end with no basis for one is left out."""
    max_vehicle_wait_s: dict[Side, float] = field(default_factory=dict)
    boxes_per_hour_under_load: dict[Side, float] = field(default_factory=dict)
    """Over the time in which a vehicle was at that end."""
    vehicle_stay_s: dict[Side, float] = field(default_factory=dict)
    """A vehicle's mean time at the block."""

    def with_faults(self, injected: Sequence[Injection]) -> "Summary":
        return replace(self, faults=len(injected), injected=tuple(injected))

    def lines(self) -> Iterator[str]:
        """For people to read."""
        planned = self.planned_makespan_s
        rows = {
            "Tasks done": f"{self.done} of {self.tasks}, in {self.mode} mode",
            "Cancelled": self.cancelled or None,
            "Makespan": f"{self.makespan_s:.0f} s"
            + (f" (planned {planned:.0f} s)" if planned else ""),
            "Mean turn time": f"{self.mean_turn_s:.0f} s",
            "Late": self.late,
            "Rehandles": self.rehandles,
            "Conflict wait": f"{self.conflict_wait_s:.0f} s",
            **{f"Vehicle wait, {end}": self._waits(end) for end in self.vehicle_wait_s},
            **{f"At the block, {end}": f"{s:.0f} s" for end, s in self.vehicle_stay_s.items()},
            **{
                f"Under load, {end}": f"{boxes:.1f} boxes an hour"
                for end, boxes in self.boxes_per_hour_under_load.items()
            },
            "Least gap": None if self.min_gap_m is None else f"{self.min_gap_m:.2f} m",
            "Faults injected": self.faults or None,
        }
        yield from (f"{name:19} {value}" for name, value in rows.items() if value is not None)
        yield from (f"  {injection}" for injection in self.injected)

    def _waits(self, end: Side) -> str:
        text = f"{self.vehicle_wait_s[end]:.0f} s"
        if end not in self.p95_vehicle_wait_s:
            return text
        p95_s, most_s = self.p95_vehicle_wait_s[end], self.max_vehicle_wait_s[end]
        return f"{text} (95th percentile {p95_s:.0f} s, longest {most_s:.0f} s)"


class Tally:
    """Watches a run for what the journal does not keep."""

    def __init__(self) -> None:
        self.start_s: float | None = None
        self._end_s, self._done = -math.inf, -1
        self._planned: tuple[int, float] = 0, 0.0
        self._min_gap_m = math.inf
        self._now = 0.0

    def watch(self, twin: Twin, now: float) -> None:
        plan, self._now = twin.gauges.plan, now
        if not self._planned[0] and plan and plan.operations:
            self.start_s = now if self.start_s is None else self.start_s
            self._planned = (
                sum(o.final for o in plan.operations),
                plan.makespan_s - plan.paths[Side.SEA][0][0],
            )
        if twin.gauges.totals.done != self._done:
            self._end_s, self._done = now, twin.gauges.totals.done
        sea, land = twin.gauges.statuses
        if sea and land:
            self._min_gap_m = min(self._min_gap_m, land.gantry_m - sea.gantry_m)

    def summary(
        self, twin: Twin, events: Sequence[Event], unsent: int = 0, true_gap_m: float | None = None
    ) -> Summary:
        """Of this run's `events`, it needs those in `ends.EVENT_TYPES`."""
        totals = twin.gauges.totals
        present = ViewBuilder(twin).state(self._now).vehicles if twin.setup.block.has_lanes else ()
        ends = {end: end_figures(end, events, present, (0.0, self._now)) for end in Side}

        def by_end(name: str) -> dict[Side, float]:
            values = {end: getattr(figures, name) for end, figures in ends.items()}
            return {end: value for end, value in values.items() if value is not None}

        gap_m = self._min_gap_m if true_gap_m is None else true_gap_m
        planned, planned_s = self._planned
        return Summary(
            twin.gauges.mode,
            totals.accepted + unsent,
            totals.done,
            totals.cancelled,
            round(max(0.0, self._end_s - (math.inf if self.start_s is None else self.start_s)), 1),
            round(totals.mean_turn_s, 1),
            totals.late,
            totals.rehandles,
            round(gap_m, 3) if gap_m < math.inf else None,
            round(totals.conflict_wait_s, 1),
            {end: round(wait_s, 1) for end, wait_s in totals.vehicle_wait_s.items()},
            round(planned_s, 1) if planned and planned == totals.accepted + unsent else None,
            p95_vehicle_wait_s=by_end("p95_wait_s"),
            max_vehicle_wait_s=by_end("max_wait_s"),
            boxes_per_hour_under_load=by_end("boxes_per_hour_under_load"),
            vehicle_stay_s=by_end("stay_s"),
        )
