"""What the planner is told of the vehicles and the lanes."""

import math
from collections.abc import Iterator, Mapping

from scheduler.model.block import Side
from scheduler.model.lanes import Lanes
from scheduler.model.plan import Action
from scheduler.model.situation import CraneStart
from scheduler.model.transfers import GRACE_S, Berth, put_off_s
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.view import Presence


def berths(ledger: Ledger) -> dict[tuple[str, Action], Berth]:
    """Those that a report or a lot bears on."""
    lots = ledger.record.lots
    vehicles = [*ledger.visits, *(lot.vehicle for lot in lots)]
    grounded = ledger.open_tasks.touching(it.box.name for lot in lots for it in lot.boxes)
    transfers = [it for vehicle in vehicles for it in ledger.transfers.of_vehicle(vehicle)]
    transfers += [it for task in grounded for it in ledger.transfers.of_task(task.id)]
    return {transfer.key: lanes.berth(ledger, transfer) for transfer in transfers}


def lanes_free_s(
    ledger: Ledger, cranes: Mapping[Side, CraneStart]
) -> dict[tuple[Side, int], float]:
    found, now = {}, ledger.now_s
    for end, own in lanes.ends(ledger):
        for row in own.rows:
            times_s = list(_users_gone_s(ledger, end, own, row, cranes[end].free_s))
            if lanes.contradiction(ledger, end, row):
                found[end, row] = math.inf
            elif times_s:
                due_s = max(times_s)
                found[end, row] = (
                    put_off_s(ledger.block, due_s, now) if now > due_s + GRACE_S else due_s
                )
    return found


def _users_gone_s(
    ledger: Ledger, end: Side, own: Lanes, row: int, crane_free_s: float
) -> Iterator[float]:
    """For whatever is in a lane: when it should be gone, if the crane has no more to do for it."""
    for visit in lanes.visits_in(ledger, end, row):
        is_being_served = visit.presence is Presence.IN_LANE and visit.has_had_tasks
        since_s = crane_free_s if is_being_served and not own.is_ground else visit.since_s
        yield since_s + own.leave_s + own.enter_s * (visit.presence is Presence.CALLED)
    for lot in lanes.lots_in(ledger, end, row):
        carrier = ledger.visits.get(lot.vehicle)
        is_here = carrier is not None and carrier.presence is not Presence.EXPECTED
        if lot.action is Action.DROP:
            estimates_s = [] if is_here else [it.task.available_s for it in lot.boxes]
            yield max(estimates_s, default=crane_free_s) + own.enter_s + own.leave_s
        elif not any(ledger.tasks_of(it.box.name) for it in lot.boxes):
            yield lot.since_s
