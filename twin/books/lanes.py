"""What the books say of lanes: who has one, and what is wrong with it."""

from collections.abc import Iterator

from scheduler.model.areas import Closure
from scheduler.model.block import Side
from scheduler.model.lanes import Lanes
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.transfers import GRACE_S, Berth, Transfer
from scheduler.rules import closure_over
from twin.books.ledger import Ledger
from twin.books.records import Lot, Visit
from twin.view import Presence


def ends(ledger: Ledger) -> Iterator[tuple[Side, Lanes]]:
    return ((end, lanes) for end in Side if (lanes := ledger.block.lanes(end)))


def is_grounded(ledger: Ledger, end: Side) -> bool:
    lanes = ledger.block.lanes(end)
    return lanes is not None and lanes.is_ground


def end_of(ledger: Ledger, vehicle: str) -> Side | None:
    """Where a vehicle was reported, or else is expected."""
    visit = ledger.visits.get(vehicle)
    is_reported = visit and visit.presence is not Presence.EXPECTED
    return visit.end if visit and is_reported else expected_end(ledger, vehicle)


def expected_end(ledger: Ledger, vehicle: str) -> Side | None:
    """By its tasks and its boxes."""
    own: list[Transfer | Lot] = [*ledger.transfers.of_vehicle(vehicle), *lots_of(ledger, vehicle)]
    return own[0].end if own else None


def visits_in(ledger: Ledger, end: Side, row: int) -> list[Visit]:
    """Those that stand in a lane, or have been given it."""
    return [visit for visit in ledger.visits.values() if visit.lane == row and visit.end is end]


def lots_in(ledger: Ledger, end: Side, row: int) -> list[Lot]:
    return [lot for lot in ledger.record.lots if lot.lane == row and lot.end is end]


def lots_of(ledger: Ledger, vehicle: str) -> list[Lot]:
    return [lot for lot in ledger.record.lots if lot.vehicle == vehicle]


def lot_for(ledger: Ledger, transfer: Transfer) -> Lot | None:
    """Where a transfer's box stands, or has room kept for it."""
    task = transfer.task
    for lot in ledger.record.lots if transfer.lanes.is_ground else ():
        if transfer.action is Action.DROP:
            is_its = (lot.vehicle, lot.action) == transfer.stay
        else:
            is_meant = lot.action is Action.PICK or _fetches_back(ledger, transfer, lot)
            is_here = any(it.box.name == task.box for it in lot.boxes)
            is_its = is_meant and is_here and is_next_for_its_box(ledger, task)
        if is_its and lot.end is transfer.end:
            return lot
    return None


def _fetches_back(ledger: Ledger, transfer: Transfer, lot: Lot) -> bool:
    """Such a task is sent while the box stands there, and names the lane but no vehicle."""
    entry = ledger.entries.get(transfer.task.id)
    is_later = entry is not None and entry.number > lot.accepted
    return is_later and transfer.row == lot.lane and not transfer.task.vehicle


def is_next_for_its_box(ledger: Ledger, task: Task) -> bool:
    return all(first.id == task.id for first in ledger.tasks_of(task.box)[:1])


def needing(ledger: Ledger, vehicle: str) -> list[Transfer]:
    """The transfers for which a vehicle has to be at the block, sooner or later."""
    own = ledger.transfers.of_vehicle(vehicle)
    return [it for it in own if it.action is Action.DROP or not lot_for(ledger, it)]


def is_needed(ledger: Ledger, vehicle: str) -> bool:
    has_boxes_to_take = any(lot.action is Action.DROP for lot in lots_of(ledger, vehicle))
    return has_boxes_to_take or bool(needing(ledger, vehicle))


def crane_in(ledger: Ledger, end: Side, row: int) -> bool:
    """Whether a crane was told to pick or drop there, and is not known to be clear again."""
    operation = ledger.cranes[end].operation
    return operation is not None and operation.slot[:2] == ledger.block.lane_slot(end, row)[:2]


def contradiction(ledger: Ledger, end: Side, row: int) -> str | None:
    """Why the reports of a lane cannot all be right, or leave it in doubt. That closes it."""
    crane = ledger.cranes[end]
    if crane.doubt and crane.intent and crane.intent.danger and crane_in(ledger, end, row):
        return crane.intent.danger
    standing = [v for v in visits_in(ledger, end, row) if v.presence is not Presence.CALLED]
    if len(standing) > 1:
        return f"{' and '.join(visit.vehicle for visit in standing)} are reported in it at once"
    if len(lots := lots_in(ledger, end, row)) > 1:
        return f"it should hold the boxes of both {' and '.join(lot.vehicle for lot in lots)}"
    return next(filter(None, (misplacement(ledger, visit) for visit in standing)), None)


def misplacement(ledger: Ledger, visit: Visit) -> str | None:
    """Why a vehicle stands where it has no business."""
    own = needing(ledger, visit.vehicle)
    if own and own[0].end is not visit.end:
        return f"{visit.vehicle} stands in it, but its tasks are at the {own[0].end} end"
    if is_grounded(ledger, visit.end) and visit.lane:
        for lot in lots_in(ledger, visit.end, visit.lane):
            if lot.vehicle != visit.vehicle:
                return f"{visit.vehicle} stands in it, but it is for the boxes of {lot.vehicle}"
    elif own and (named := ledger.transfers.named_row(own[0])) not in (0, visit.lane):
        return f"{visit.vehicle} stands in it, but its task names lane {named}"
    return None


def closure_of(ledger: Ledger, end: Side, row: int) -> Closure | None:
    block = ledger.block
    return closure_over(block, ledger.record.closures, block.lane_slot(end, row), 20)


def why_closed(ledger: Ledger, end: Side, row: int) -> str | None:
    closure = closure_of(ledger, end, row)
    return f"the area {closure.name} is closed" if closure else contradiction(ledger, end, row)


def is_displaced(ledger: Ledger, visit: Visit) -> bool:
    """It is on its way into a lane that has since been taken or closed, and could use another."""
    if visit.presence is not Presence.CALLED or not visit.lane:
        return False
    lots = lots_in(ledger, visit.end, visit.lane)
    if any(lot.vehicle == visit.vehicle for lot in lots):
        return False
    is_taken = lots or len(visits_in(ledger, visit.end, visit.lane)) > 1
    return bool(is_taken or why_closed(ledger, visit.end, visit.lane))


def berth(ledger: Ledger, transfer: Transfer) -> Berth:
    """Where and when a transfer can be made, by the reports or else by its estimate."""
    now, lanes, visit = ledger.now_s, transfer.lanes, ledger.visits.get(transfer.vehicle)
    if lot := lot_for(ledger, transfer):
        return Berth(lot.lane, lot.since_s, bool(visits_in(ledger, lot.end, lot.lane)))
    if visit is None or visit.presence is Presence.EXPECTED:
        if visit and visit.arrived_s is not None and visit.since_s > transfer.task.available_s:
            return Berth(None, visit.since_s, is_overdue=True)  # It has come and gone.
        return transfer.by_estimate(now)
    has_lane = visit.presence in (Presence.CALLED, Presence.IN_LANE)
    is_on_course = has_lane and not is_displaced(ledger, visit)
    if not is_on_course or visit.end is not transfer.end or transfer.is_ahead_of_vehicle:
        return Berth(None, visit.waits_from_s, is_overdue=True)
    if is_there(visit) and not lanes.is_ground:
        return Berth(visit.lane, min(visit.waits_from_s, visit.since_s))
    from_s = max(visit.since_s, visit.asked_s or 0.0) + transfer.lead_in_s
    return Berth(visit.lane, from_s, is_overdue=now > from_s + GRACE_S)


def is_there(visit: Visit) -> bool:
    """It stands in its lane, by a report that the twin has no reason to doubt."""
    return visit.presence is Presence.IN_LANE and visit.asked_s is None
