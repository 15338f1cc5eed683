"""A visit's steps, each with its event, and those that follow by themselves."""

from dataclasses import replace

from scheduler.model.plan import Action
from twin.books import events, lanes, serving
from twin.books.ledger import Ledger
from twin.books.records import Lot, Visit
from twin.view import Presence

AWAIT_SERVICE = (Presence.WAITING, Presence.CALLED, Presence.IN_LANE)
LEAVING = (Presence.RELEASED, Presence.SENT_BACK)


def turn_to(ledger: Ledger, visit: Visit, presence: Presence, lane: int | None) -> None:
    changed = replace(visit, presence=presence, lane=lane, since_s=ledger.now_s, asked_s=None)
    ledger.keep_visit(changed, is_foreseen=presence is Presence.RELEASED)


def call(ledger: Ledger, visit: Visit, lane: int) -> None:
    turn_to(ledger, visit, Presence.CALLED, lane)
    ledger.tell(events.LaneAssigned(visit.vehicle, visit.end, lane))


def send_back(ledger: Ledger, visit: Visit) -> None:
    turn_to(ledger, visit, Presence.SENT_BACK, visit.lane)
    ledger.tell(events.VehicleSentBack(visit.vehicle, visit.end, visit.lane))


def ask(ledger: Ledger, visit: Visit) -> None:
    """No crane serves it until it is reported again."""
    ledger.keep_visit(replace(visit, asked_s=ledger.now_s))
    ledger.tell(events.ConfirmLane(visit.vehicle, visit.end, visit.lane))


def depart(ledger: Ledger, visit: Visit) -> None:
    ledger.end_visit(visit.vehicle)
    if visit.arrived_s is not None:
        ledger.tell(events.VisitEnded(visit.vehicle, visit.end, ledger.now_s - visit.arrived_s))


def bring_up_to_date(ledger: Ledger) -> None:
    """Let each visit follow its tasks, which may have come, ended or changed."""
    for lot in ledger.record.lots:
        if lot.is_before_tasks:
            _explain(ledger, lot)
        if lot.action is Action.DROP:
            serving.hold_unloadable(ledger, lot.vehicle)
    for visit in list(ledger.visits.values()):
        if lanes.is_needed(ledger, visit.vehicle):
            _follow_tasks(ledger, visit)
        elif visit.has_had_tasks or visit.presence is Presence.EXPECTED:
            _let_go(ledger, visit)


def _explain(ledger: Ledger, lot: Lot) -> None:
    """A carrier's tasks tell at last what it has left in a lane."""
    for transfer in lanes.needing(ledger, lot.vehicle):
        is_taken = any(it.task.on_vehicle.overlaps(transfer.task.on_vehicle) for it in lot.boxes)
        if transfer.action is Action.PICK and transfer.end is lot.end and not is_taken:
            serving.ground_arrival(ledger, transfer, lot.lane)


def _follow_tasks(ledger: Ledger, visit: Visit) -> None:
    if (laden := serving.staying_aboard(ledger, visit)) != visit.laden:
        ledger.keep_visit(visit := replace(visit, laden=laden))
    serving.hold_unloadable(ledger, visit.vehicle)
    if not visit.has_had_tasks:
        ledger.keep_visit(visit := replace(visit, has_had_tasks=True))
    is_at_its_end = lanes.expected_end(ledger, visit.vehicle) is visit.end
    if visit.presence is Presence.WAITING and not is_at_its_end:
        turn_to(ledger, visit, Presence.EXPECTED, None)
        ledger.tell(events.VehicleSentBack(visit.vehicle, visit.end, None))
    if lanes.is_grounded(ledger, visit.end) or not visit.lane:
        return
    if visit.presence is Presence.RELEASED:  # It was told to go, and may be going.
        ask(ledger, replace(visit, presence=Presence.CALLED, since_s=ledger.now_s))
    elif _is_astray(ledger, visit) and _is_clear(ledger, visit):
        send_back(ledger, visit)


def _is_astray(ledger: Ledger, visit: Visit) -> bool:
    """It stands in the wrong lane, or is on its way into one at the wrong end."""
    if visit.presence is Presence.CALLED and visit.asked_s is None:
        return lanes.expected_end(ledger, visit.vehicle) is not visit.end
    return lanes.is_there(visit) and bool(lanes.misplacement(ledger, visit))


def _let_go(ledger: Ledger, visit: Visit) -> None:
    """A carrier in a grounded lane needs no word: it goes by itself."""
    if visit.lane is None:
        if visit.arrived_s is None:
            ledger.end_visit(visit.vehicle, has_come=False)
        else:
            ledger.tell(events.VehicleReleased(visit.vehicle, visit.end, None))
            depart(ledger, visit)
    elif lanes.is_grounded(ledger, visit.end):
        return
    elif visit.presence is not Presence.RELEASED and _is_clear(ledger, visit):
        turn_to(ledger, visit, Presence.RELEASED, visit.lane)
        ledger.tell(events.VehicleReleased(visit.vehicle, visit.end, visit.lane))


def _is_clear(ledger: Ledger, visit: Visit) -> bool:
    """Of the spreader, so that it may be told to drive off."""
    return not (visit.lane and lanes.crane_in(ledger, visit.end, visit.lane))
