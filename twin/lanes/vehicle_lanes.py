"""Giving out lanes in which the crane serves the vehicle itself."""

from collections.abc import Mapping

from scheduler.model.transfers import Transfer
from twin.books import lanes
from twin.books.records import Visit
from twin.lanes.giving import ALL_TAKEN, Giver
from twin.lanes.turns import PATIENCE_S
from twin.lanes.visits import AWAIT_SERVICE, LEAVING, call, send_back


class VehicleGiver(Giver):
    def _try(self, visit: Visit) -> str | None:
        own = self._transfers(visit)
        if not own:
            return "it has no task at this end"
        hindrances = [self._turns.hindrance(transfer) for transfer in own]
        if all(hindrances):
            return hindrances[0]
        free = self._free_rows(own[0])
        if not free:
            return ALL_TAKEN
        if any(hindrances) and len(self._free_rows()) == 1 and self._is_busy(self._open_rows()):
            return next(filter(None, hindrances))  # It might block the last lane, half served.
        call(self._ledger, visit, self._best(free, own[0]))
        return None

    def _make_room(self, reasons: Mapping[str, str]) -> bool:
        """Vehicles that came out of turn may fill the lanes that one in its turn could use."""
        ledger = self._ledger
        for vehicle in (vehicle for vehicle, reason in reasons.items() if reason == ALL_TAKEN):
            rows = self._open_rows(self._transfers(ledger.visits[vehicle])[0])
            if self._is_busy(rows):
                continue
            holders = (visit for row in rows for visit in lanes.visits_in(ledger, self._end, row))
            if idle := [visit for visit in holders if self._may_be_sent_back(visit)]:
                send_back(ledger, max(idle, key=self._distance_from_its_turn))
                return True
        if shut_in := next(filter(self._holds_up_its_queue, ledger.visits.values()), None):
            send_back(ledger, shut_in)
        return shut_in is not None

    def _holds_up_its_queue(self, visit: Visit) -> bool:
        """It stands in a lane that is closed, others wait for it, and it could use another."""
        ledger, row, own = self._ledger, visit.lane, self._transfers(visit)
        if not (row and own and visit.end is self._end and lanes.is_there(visit)):
            return False
        if not lanes.closure_of(ledger, self._end, row) or lanes.crane_in(ledger, self._end, row):
            return False
        present = (v for v in ledger.visits.values() if v.presence in AWAIT_SERVICE and v != visit)
        theirs = (it for v in present for it in ledger.transfers.of_vehicle(v.vehicle))
        is_awaited = any(ahead in own for it in theirs for ahead in ledger.transfers.ahead_of(it))
        can_move = is_awaited and bool(self._open_rows(own[0]))
        return can_move and self._turns.has_passed(visit.since_s + PATIENCE_S)

    def _transfers(self, visit: Visit) -> list[Transfer]:
        return [
            it for it in self._ledger.transfers.of_vehicle(visit.vehicle) if it.end is self._end
        ]

    def _is_busy(self, rows: list[int]) -> bool:
        """Whether something goes on in one of these lanes, after which it may be free."""
        ledger, turns = self._ledger, self._turns
        for row in rows:
            if lanes.crane_in(ledger, self._end, row):
                return True
            for visit in lanes.visits_in(ledger, self._end, row):
                if visit.presence in LEAVING:
                    if not turns.has_passed(visit.since_s + self._lanes.leave_s + PATIENCE_S):
                        return True
                elif any(
                    turns.has_lane(t) and not turns.hindrance(t) for t in self._transfers(visit)
                ):
                    return True
        return False

    def _may_be_sent_back(self, visit: Visit) -> bool:
        """One without a task is given some time, as that may be on its way."""
        has_had_time = visit.has_had_tasks or self._turns.has_passed(visit.since_s + PATIENCE_S)
        return lanes.is_there(visit) and has_had_time

    def _distance_from_its_turn(self, visit: Visit) -> tuple[float, float]:
        numbers = (transfer.task.sequence or 0 for transfer in self._transfers(visit))
        return min(numbers, default=float("inf")), visit.since_s
