"""A shift in numbers. The keys are those of `armg report --json`, and the columns of its CSV."""

from collections.abc import Mapping

from adapters.reports.ends import EVENT_TYPES, EndFigures, end_figures, mean, most, p95
from adapters.reports.shift.period import Shift
from adapters.reports.shift.retrievals import retrievals
from scheduler.model.block import Side
from scheduler.model.plan import Action
from twin.books.events import Event, EventType

Figures = Mapping[str, object]
"""None stands for a figure that this shift gives no basis for."""

SECTIONS = {
    "Tasks": {
        "accepted": "Tasks accepted",
        "done": "Tasks done",
        "late": "Of those, late",
        "cancelled": "Tasks cancelled",
        "open": "Tasks open at the end",
        "moves_per_hour": "Moves an hour",
        "mean_turn_s": "Mean turn time, s",
        "p95_turn_s": "Turn time, 95th percentile, s",
    },
    "Vehicles": {
        f"{side}_{key}": f"{side.capitalize()} end: {label}"
        for side in Side
        for key, label in (
            ("vehicles", "vehicles served"),
            ("vehicle_wait_s", "mean wait, s"),
            ("p95_vehicle_wait_s", "wait, 95th percentile, s"),
            ("max_vehicle_wait_s", "longest wait, s"),
            ("boxes_per_hour_under_load", "boxes an hour under load"),
            ("vehicle_stay_s", "mean time at the block, s"),
        )
    },
    "Yard": {
        "retrievals": "Retrievals",
        "rehandles": "Rehandles",
        "housekeeping": "Housekeeping moves",
        "rehandles_per_retrieval": "Rehandles for each retrieval",
        "housekeeping_per_retrieval": "Housekeeping moves for each retrieval",
        "mean_full_percent": "Slots filled on average, %",
        "max_full_percent": "Slots filled at most, %",
    },
    "Cranes": {
        **{f"{side}_handling_percent": f"The {side} crane picking or dropping, %" for side in Side},
        "conflict_wait_s": "Conflict wait, s",
        "min_gap_m": "Least gap that the twin recorded, m",
        "alarms": "Alarms raised",
    },
}
LABELS = {
    **{"block": "Block", "from": "From", "to": "To", "duration_s": "Block time, s"},
    **{key: label for section in SECTIONS.values() for key, label in section.items()},
}


def figures(shift: Shift) -> Figures:
    """The keys keep their order, and new ones come last, for those who read the CSV by position."""
    done = shift.of_type(EventType.TASK_DONE)
    turns_s = [event.turn_s for event in done]
    gaps_m = [(point.land_bay - point.sea_bay) * shift.after.block.bay_m for point in shift.track]
    drops = [operation for operation in shift.operations if operation.action is Action.DROP]
    housekeeping = sum(drop.housekeeping for drop in drops)
    rehandles = sum(drop.rehandle and not drop.housekeeping for drop in drops)
    retrieved = len(retrievals(shift))
    percents_full = [percent for _, percent in shift.fullness]
    conflict_wait_s = shift.after.figures.conflict_wait_s - shift.before.figures.conflict_wait_s
    ends = {side: _end_figures(shift, side) for side in Side}
    return {
        "block": shift.block.name,
        "from": shift.dated(shift.moment(shift.from_s)),
        "to": shift.dated(shift.moment(shift.to_s)),
        "duration_s": round(shift.duration_s, 1),
        "accepted": len(shift.of_type(EventType.TASK_ACCEPTED)),
        "done": len(done),
        "late": sum(event.late_s > 0 for event in done),
        "cancelled": len(shift.of_type(EventType.TASK_CANCELLED)),
        "open": shift.after.open_tasks,
        "moves_per_hour": round(len(done) * 3600 / max(shift.duration_s, 1), 1),
        "mean_turn_s": mean(turns_s),
        "p95_turn_s": p95(turns_s),
        "rehandles": rehandles,
        "conflict_wait_s": round(conflict_wait_s, 1),
        "min_gap_m": round(min(gaps_m), 1) if gaps_m else None,
        "alarms": len(shift.of_type(EventType.ALARM_RAISED)),
        **{f"{side}_handling_percent": _handling_percent(shift, side) for side in Side},
        **{f"{side}_vehicle_wait_s": ends[side].wait_s for side in Side},
        **{f"{side}_vehicles": ends[side].served for side in Side},
        **{f"{side}_p95_vehicle_wait_s": ends[side].p95_wait_s for side in Side},
        **{f"{side}_max_vehicle_wait_s": ends[side].max_wait_s for side in Side},
        "retrievals": retrieved,
        "housekeeping": housekeeping,
        "rehandles_per_retrieval": round(rehandles / retrieved, 2) if retrieved else None,
        "housekeeping_per_retrieval": round(housekeeping / retrieved, 2) if retrieved else None,
        "mean_full_percent": mean(percents_full),
        "max_full_percent": most(percents_full),
        **{f"{s}_boxes_per_hour_under_load": ends[s].boxes_per_hour_under_load for s in Side},
        **{f"{side}_vehicle_stay_s": ends[side].stay_s for side in Side},
    }


def _end_figures(shift: Shift, end: Side) -> EndFigures:
    events = (Event(e.type, e.time_s, e.model_extra) for e in shift.of_type(*EVENT_TYPES))
    return end_figures(end, events, shift.after.vehicles, (shift.from_s, shift.to_s))


def _handling_percent(shift: Shift, side: Side) -> float:
    busy_s = sum(o.end_s - o.start_s for o in shift.operations if o.side is side)
    return round(100 * busy_s / max(shift.duration_s, 1), 1)
