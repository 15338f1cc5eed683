"""What a transfer, made or given up, leaves on a vehicle or in a lane."""

from dataclasses import replace

from scheduler.model.block import Side
from scheduler.model.lanes import OnVehicle
from scheduler.model.plan import Action, Operation
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer, transfers_of
from scheduler.model.yard import Box
from twin.books import events, lanes
from twin.books.ledger import Ledger
from twin.books.records import Grounded, Lot, Visit
from twin.view import Presence


def wait_s(ledger: Ledger, task: Task, operation: Operation, start_s: float) -> float | None:
    """Of the vehicle that an operation serves. A carrier's ends sooner, when it gets its lane."""
    transfer = ledger.transfers.find(task.id, operation.action)
    if not ledger.block.is_lane(operation.slot) or (transfer and transfer.lanes.is_ground):
        return None
    visit = ledger.visits.get(transfer.vehicle) if transfer else None
    from_s = visit.waits_from_s if visit else task.ready_s
    return None if from_s is None else max(0.0, start_s - from_s)


def vehicle_at(ledger: Ledger, operation: Operation) -> str | None:
    """The one that a crane was sent to, though the task may have changed since."""
    task = ledger.entries[operation.task].task
    if operation.action is Action.DROP:
        task = replace(task, destination=operation.slot)
    own = transfers_of(ledger.block, task)
    return next((it.vehicle for it in own if it.action is operation.action), None)


def count_wait(ledger: Ledger, end: Side, task: Task, wait_s: float) -> None:
    served, waited_s = ledger.totals.vehicles.get(end, (0, 0.0))
    ledger.amend_totals(vehicles={**ledger.totals.vehicles, end: (served + 1, waited_s + wait_s)})
    ledger.tell(events.VehicleServed(task.id, end, wait_s))


def note_delivery(ledger: Ledger, task: Task, box: Box) -> None:
    """A task's box is on a vehicle or in a lane, though the task may have changed too late."""
    for transfer in transfers_of(ledger.block, replace(task, destination=box.slot), True):
        if transfer.lanes.is_ground:
            _ground(ledger, transfer, box)
        else:
            _note_laden(ledger, transfer, task.on_vehicle)


def call_off(ledger: Ledger, task: Task) -> None:
    """A task is about to end or change, and its vehicles may be on their way."""
    for transfer in ledger.transfers.of_task(task.id):
        if transfer in lanes.needing(ledger, transfer.vehicle):
            ledger.call_off(transfer.vehicle, transfer.end)
            visit = ledger.visits.get(transfer.vehicle)
            if visit and not visit.has_had_tasks:  # The task has only just come.
                ledger.keep_visit(replace(visit, has_had_tasks=True))


def note_left_aboard(ledger: Ledger, task: Task) -> None:
    """A task is about to end undone, and its box may still be on the vehicle that brings it."""
    is_started = ledger.entries[task.id].started is not None
    transfer = next(iter(transfers_of(ledger.block, task, is_started)), None)
    if transfer is None or transfer.action is Action.DROP:
        return
    if not transfer.lanes.is_ground:
        _note_laden(ledger, transfer, task.on_vehicle)
    elif row := _row_brought_to(ledger, transfer):
        ground_arrival(ledger, transfer, row)


def _row_brought_to(ledger: Ledger, transfer: Transfer) -> int | None:
    """The lane in which a carrier is setting its box down, as nothing calls a carrier back."""
    carrier = ledger.visits.get(transfer.vehicle)
    if not (carrier and carrier.lane) or carrier.end is not transfer.end:
        return None
    lots = lanes.lots_in(ledger, carrier.end, carrier.lane)
    is_other_errand = any((lot.vehicle, lot.action) != transfer.stay for lot in lots)
    return None if is_other_errand or ledger.grounded(transfer.task.box) else carrier.lane


def ground_arrival(ledger: Ledger, transfer: Transfer, row: int) -> None:
    task, slot = transfer.task, ledger.block.lane_slot(transfer.end, row)
    _ground(ledger, transfer, Box(task.box, slot, task.length_ft, task.facts))


def _ground(ledger: Ledger, transfer: Transfer, box: Box) -> None:
    """A box has been set down in a grounded lane, by the crane or by its carrier."""
    here = lanes.lots_in(ledger, transfer.end, box.slot.row)
    old = next((lot for lot in here if (lot.vehicle, lot.action) == transfer.stay), None)
    lot = old or Lot(transfer.end, box.slot.row, transfer.vehicle, transfer.action, ledger.now_s)
    boxes = (*lot.boxes, Grounded(box, transfer.task))
    ledger.replace_lot(
        old,
        replace(lot, boxes=boxes, accepted=ledger.totals.accepted),
        is_foreseen=transfer.is_ahead_of_vehicle,
    )


def _note_laden(ledger: Ledger, transfer: Transfer, place: OnVehicle) -> None:
    visit = ledger.visits.get(transfer.vehicle)
    visit = visit or Visit(transfer.vehicle, transfer.end, Presence.EXPECTED)
    ledger.keep_visit(replace(visit, laden=visit.laden | {place}), is_foreseen=True)
    hold_unloadable(ledger, transfer.vehicle, but=transfer.task.id)


def staying_aboard(ledger: Ledger, visit: Visit) -> frozenset[OnVehicle]:
    """Its laden places, but for those that a new task unloads."""
    own = ledger.transfers.of_vehicle(visit.vehicle)
    return visit.laden - {it.task.on_vehicle for it in own if it.action is Action.PICK}


def why_no_room(ledger: Ledger, transfer: Transfer) -> str | None:
    """Why a box would be set on another, on its vehicle or in its grounded lane."""
    if transfer.action is Action.PICK:
        return None
    vehicle, place = transfer.vehicle, transfer.task.on_vehicle
    lot, visit = lanes.lot_for(ledger, transfer), ledger.visits.get(vehicle)
    for box, task in lot.boxes if lot else ():
        if task.on_vehicle.overlaps(place):
            return f"{vehicle} takes {box.name} in that place, which stands ready in its lane"
    if visit and any(map(place.overlaps, staying_aboard(ledger, visit))):
        return f"{vehicle} carries a box in that place, which no task takes off"
    return None


def hold_unloadable(ledger: Ledger, vehicle: str, but: str | None = None) -> None:
    """Hold each task that would set a box on another. `retry` says that the place is free."""
    for transfer in ledger.transfers.of_vehicle(vehicle):
        id = transfer.task.id
        if id != but and not ledger.entries[id].held and (reason := why_no_room(ledger, transfer)):
            ledger.hold(id, reason)


def vouch_for_room(ledger: Ledger, task: Task) -> None:
    """An operator says that a task's place on its vehicle is free."""
    transfer = ledger.transfers.find(task.id, Action.DROP)
    if transfer and (visit := ledger.visits.get(transfer.vehicle)):
        laden = frozenset(place for place in visit.laden if not place.overlaps(task.on_vehicle))
        ledger.keep_visit(replace(visit, laden=laden))
