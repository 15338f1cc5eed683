"""How the vehicles were served at one end, from the events. For a run and for a shift alike."""

from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Side
from twin.books.events import Event, EventType
from twin.view import VehicleView

EVENT_TYPES = (EventType.VEHICLE_SERVED, EventType.VISIT_ENDED)
Period = tuple[float, float]


class EndFigures(NamedTuple):
    """None where there is no basis for a figure."""

    served: int | None
    wait_s: float | None
    p95_wait_s: float | None
    max_wait_s: float | None
    boxes_per_hour_under_load: float | None
    """Over the time in which a vehicle was at that end."""
    stay_s: float | None
    """The mean time at the block, of the visits that ended."""


def end_figures(
    end: Side, events: Iterable[Event], present: Iterable[VehicleView], period: Period
) -> EndFigures:
    """`events` are those of the period, and `present` the vehicles at the block when it ends."""
    waits_s: list[float] = []
    visits: list[Period] = []
    for type, time_s, body in events:
        if type == EventType.VEHICLE_SERVED and body["end"] == end:
            waits_s.append(body["wait_s"])
        elif type == EventType.VISIT_ENDED and body["end"] == end:
            visits.append((time_s - body["stay_s"], time_s))
    unended = [(vehicle.arrived_s, period[1]) for vehicle in present if vehicle.end == end]
    under_load_s = _covered_s([*visits, *unended], period)
    return EndFigures(
        len(waits_s) or None,
        mean(waits_s),
        p95(waits_s),
        most(waits_s),
        round(len(waits_s) * 3600 / under_load_s, 1) if under_load_s else None,
        mean([to_s - from_s for from_s, to_s in visits]),
    )


def _covered_s(visits: Iterable[Period], period: Period) -> float:
    """How much of the period lies within at least one visit."""
    (reached_s, last_s), covered_s = period, 0.0
    for from_s, to_s in sorted(visits):
        from_s, to_s = max(from_s, reached_s), min(to_s, last_s)
        if to_s > from_s:
            covered_s, reached_s = covered_s + to_s - from_s, to_s
    return covered_s


def mean(values: Sequence[float]) -> float | None:
    return round(fmean(values), 1) if values else None


def most(values: Sequence[float]) -> float | None:
    return round(max(values), 1) if values else None


def p95(values: Sequence[float]) -> float | None:
    return round(float(np.percentile(values, 95)), 1) if len(values) > 1 else None
