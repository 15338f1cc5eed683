"""The lanes, and the vehicles that have been reported."""

from collections.abc import Iterable

from scheduler.model.plan import Action
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.books.records import Lot, Visit
from twin.core import Twin
from twin.showing.bays import box_view
from twin.view import LaneView, Presence, VehicleView

SHOWN = 200


def lane_views(ledger: Ledger) -> tuple[LaneView, ...]:
    return tuple(
        LaneView(
            end,
            row,
            lanes.why_closed(ledger, end, row),
            tuple(
                box_view(box, ledger.tasks_of(box.name))
                for lot in lanes.lots_in(ledger, end, row)
                for box, _ in lot.boxes
            ),
            _awaited(lanes.lots_in(ledger, end, row)),
        )
        for end, own in lanes.ends(ledger)
        for row in own.rows
    )


def _awaited(lots: Iterable[Lot]) -> str | None:
    return next((lot.vehicle for lot in lots if lot.action is Action.DROP and lot.boxes), None)


def vehicle_views(twin: Twin) -> tuple[VehicleView, ...]:
    visits = sorted(twin.ledger.visits.values(), key=lambda visit: visit.since_s)
    in_lanes = [visit for visit in visits if visit.lane]
    waiting = [visit for visit in visits if visit.presence is Presence.WAITING]
    return tuple(_view(twin, visit) for visit in (*in_lanes, *waiting[:SHOWN]))


def _view(twin: Twin, visit: Visit) -> VehicleView:
    own = lanes.needing(twin.ledger, visit.vehicle)
    return VehicleView(
        visit.vehicle,
        visit.end,
        visit.presence,
        visit.lane,
        visit.arrived_s or 0.0,
        visit.since_s,
        tuple(dict.fromkeys(transfer.task.id for transfer in own)),
        _note(twin, visit),
    )


def _note(twin: Twin, visit: Visit) -> str:
    if visit.asked_s is not None:
        return "its lane must be confirmed"
    if not visit.has_had_tasks:
        return "it has no task yet"
    if visit.presence is Presence.WAITING:
        return twin.marshal.reasons.get(visit.vehicle, "")
    own = twin.ledger.transfers.of_vehicle(visit.vehicle)
    return next(filter(None, (twin.replanner.waiting.get(it.task.id) for it in own)), "")
