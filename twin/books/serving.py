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


def note_left_aboard(ledger: Ledger, task: Task) -> None:
    """A task is about to end undone, and its box may still be on the vehicle that brings it."""
    is_started = ledger.entries[task.id].started is not None
    transfer = next(iter(transfers_of(ledger.block, task, is_started)), None)
    if transfer and transfer.action is Action.PICK and not transfer.lanes.is_ground:
        _note_laden(ledger, transfer, task.on_vehicle)


def ground_arrival(ledger: Ledger, transfer: Transfer, row: int) -> None:
    task, slot = transfer.task, ledger.block.lane_slot(transfer.end, row)
    _ground(ledger, transfer, Box(task.box, slot, task.length_ft, task.facts))


def _ground(ledger: Ledger, transfer: Transfer, box: Box) -> None:
    """A box has been set down in a grounded lane, by the crane or by its carrier."""
    here = lanes.lots_in(ledger, transfer.end, box.slot.row)
    old = next((lot for lot in here if (lot.vehicle, lot.action) == transfer.stay), None)
    lot = old or Lot(transfer.end, box.slot.row, transfer.vehicle, transfer.action, ledger.now_s)
    boxes = (*lot.boxes, Grounded(box, transfer.task))
    ledger.replace_lot(old, replace(lot, boxes=boxes), is_foreseen=transfer.is_ahead_of_vehicle)


def _note_laden(ledger: Ledger, transfer: Transfer, place: OnVehicle) -> None:
    visit = ledger.visits.get(transfer.vehicle)
    visit = visit or Visit(transfer.vehicle, transfer.end, Presence.EXPECTED)
    ledger.keep_visit(replace(visit, laden=visit.laden | {place}), is_foreseen=True)
    hold_unloadable(ledger, transfer.vehicle, but=transfer.task.id)


def hold_unloadable(ledger: Ledger, vehicle: str, but: str | None = None) -> None:
    """Hold each task that would set a box on a laden place. `retry` says that it is free."""
    laden = ledger.visits[vehicle].laden
    for transfer in ledger.transfers.of_vehicle(vehicle):
        task = transfer.task
        is_blocked = transfer.action is Action.DROP and any(map(task.on_vehicle.overlaps, laden))
        if is_blocked and task.id != but and not ledger.entries[task.id].held:
            ledger.hold(task.id, f"{vehicle} carries a box in that place, which no task takes off")


def vouch_for_room(ledger: Ledger, task: Task) -> None:
    """An operator says that a task's place on its vehicle is free."""
    transfer = ledger.transfers.find(task.id, Action.DROP)
    if transfer and (visit := ledger.visits.get(transfer.vehicle)):
        laden = frozenset(place for place in visit.laden if not place.overlaps(task.on_vehicle))
        ledger.keep_visit(replace(visit, laden=laden))
