"""Looks after the lanes whenever the books, the plan or the clock give cause."""

import math
from collections.abc import Mapping

from scheduler.model.plan import Plan
from scheduler.model.problem import Wait
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.lanes import visits
from twin.lanes.grounded_lanes import GroundGiver
from twin.lanes.turns import Turns
from twin.lanes.vehicle_lanes import VehicleGiver


class Marshal:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._seen: tuple[int, Mapping[str, Wait] | None] = -1, None
        self.reasons: dict[str, str] = {}
        """Why each waiting vehicle has no lane."""
        self.due_s = math.inf

    def doubt_lanes(self) -> None:
        """Reports may have been missed, so each lane that is given or taken is asked about."""
        for visit in list(self._ledger.visits.values()):
            if visit.lane:
                visits.ask(self._ledger, visit)

    def watch(self, plan: Plan | None, waits: Mapping[str, Wait], now: float) -> None:
        ledger, (version, seen_waits) = self._ledger, self._seen
        if not ledger.block.has_lanes:
            return
        if version == ledger.version and waits is seen_waits and now < self.due_s:
            return
        visits.bring_up_to_date(ledger)
        turns, count = Turns(ledger, waits), -1
        while count != ledger.version:  # A queue may use both ends.
            count, self.reasons = ledger.version, {}
            for end, own in lanes.ends(ledger):
                operations = plan.of(end) if plan else ()
                planned = {o.task: o.slot.row for o in operations if ledger.block.is_lane(o.slot)}
                giver = GroundGiver if own.is_ground else VehicleGiver
                self.reasons |= giver(ledger, end, own, turns, planned).give()
        self._seen, self.due_s = (ledger.version, waits), turns.due_s
