"""Taking the reports of vehicles. Each returns its warning, if any. A refusal is an InputError."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from scheduler.model.block import Side
from scheduler.model.errors import InputError
from scheduler.model.lanes import Lanes
from scheduler.model.plan import Action
from twin.books import lanes, lifecycle, serving
from twin.books.ledger import Ledger
from twin.books.records import JournalError, Kind, Lot, Visit
from twin.cranes.crane import Crane
from twin.lanes.visits import LEAVING, ask, depart, turn_to
from twin.view import Presence

HAS_ENDED = "vehicle: the visit of {} has ended, so this changes nothing"
NO_TASK = "vehicle: {} has no task yet; the report is kept"


class Reports:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane]) -> None:
        self._ledger, self._cranes = ledger, cranes

    def arrived(self, vehicle: str, end: Side | None) -> str | None:
        ledger = self._ledger
        if self.has_ended(vehicle):
            return HAS_ENDED.format(vehicle)
        known = lanes.expected_end(ledger, vehicle) or lanes.end_of(ledger, vehicle)
        if known and end not in (None, known):
            raise InputError(f"end: {vehicle} belongs to the {known} end")
        if not (end := end or known or self._recall(Kind.CALLED_OFF, vehicle)):
            raise InputError(f"end: {vehicle} has no task at an end with lanes, so say where it is")
        self._lanes(end)
        visit = ledger.visits.get(vehicle)
        is_elsewhere = visit and visit.presence is Presence.WAITING and visit.end is not end
        if visit is None or visit.presence is Presence.EXPECTED or is_elsewhere:
            ledger.keep_visit(self._coming(vehicle, end), is_foreseen=True)  # Its lane is the news.
        return self._warning(vehicle)

    def in_lane(self, vehicle: str, end: Side, row: int) -> str | None:
        ledger, rows = self._ledger, self._lanes(end).rows
        if row not in rows:
            raise InputError(
                f"lane: the {end} end has no lane {row}, only {', '.join(map(str, rows))}"
            )
        is_back = self.has_ended(vehicle)
        if is_back and not (lanes.is_grounded(ledger, end) and lanes.lots_of(ledger, vehicle)):
            return HAS_ENDED.format(vehicle)
        before = ledger.visits.get(vehicle)
        if before is None or before.presence is Presence.EXPECTED:
            before = self._coming(vehicle, end)
            if lanes.is_grounded(ledger, end):  # Called off or not, it may leave a box.
                before = replace(before, has_had_tasks=lanes.is_needed(ledger, vehicle))
        if is_back:  # The crane may be after its boxes. The report may be an old one, so ask.
            before = replace(before, has_had_tasks=True, arrived_s=None)
        is_same_lane = (before.end, before.lane) == (end, row)
        is_settled = before.presence in (Presence.IN_LANE, *LEAVING) and is_same_lane
        visit = replace(before, end=end, lane=row, asked_s=None)
        if not is_settled:
            presence = before.presence if before.presence is Presence.RELEASED else Presence.IN_LANE
            waits_from_s = min(visit.waits_from_s, ledger.now_s)
            visit = replace(
                visit, presence=presence, since_s=ledger.now_s, waits_from_s=waits_from_s
            )
        if visit != before:
            ledger.keep_visit(visit, is_foreseen=is_same_lane and self._is_on_time(before))
        if lanes.is_grounded(ledger, end):
            self._turn_crane_back(end, row, f"{vehicle} drove in")
        if is_back:
            self.doubt(vehicle)
        if before.lane and not (is_same_lane or lanes.is_grounded(ledger, before.end)):
            self._turn_crane_back(before.end, before.lane, f"{vehicle} left", vehicle)
        return self._warning(vehicle)

    def left(self, vehicle: str) -> str | None:
        ledger, visit = self._ledger, self._ledger.visits.get(vehicle)
        if visit is None or visit.presence is Presence.EXPECTED:
            if self.has_ended(vehicle):
                return HAS_ENDED.format(vehicle)
            return f"vehicle: {vehicle} was not reported at the block, so this changes nothing"
        if visit.lane and lanes.is_grounded(ledger, visit.end):
            self._exchange_boxes(visit, visit.lane)
        elif visit.lane:
            self._turn_crane_back(visit.end, visit.lane, f"{vehicle} left", vehicle)
        if visit.presence is not Presence.RELEASED or len(self._sharing(visit)) > 1:
            ledger.outdate_plans()
        is_sent_back = visit.presence is Presence.SENT_BACK  # It returns unless it is released.
        if lanes.is_needed(ledger, vehicle) or (is_sent_back and visit.has_had_tasks):
            turn_to(ledger, visit, Presence.EXPECTED, None)
        elif is_sent_back:
            ledger.end_visit(vehicle, has_come=False)  # Its tasks may yet come.
        else:
            depart(ledger, visit)
        return None

    def doubt(self, vehicle: str) -> None:
        """The last report of its lane may no longer be true."""
        visit = self._ledger.visits.get(vehicle)
        if visit and visit.lane:
            ask(self._ledger, visit)

    def has_ended(self, vehicle: str) -> bool:
        return bool(self._recall(Kind.GONE, vehicle))

    def _lanes(self, end: Side) -> Lanes:
        found = self._ledger.block.lanes(end)
        if found is None:
            raise InputError(f"end: the site file has no [lanes.{end}], so no vehicle is reported")
        return found

    def _recall(self, kind: Kind, vehicle: str) -> Any:
        """Of a vehicle that is neither here nor needed. A name may come back with new tasks."""
        ledger, visit = self._ledger, self._ledger.visits.get(vehicle)
        is_away = visit is None or visit.presence is Presence.EXPECTED
        if is_away and not lanes.is_needed(ledger, vehicle):
            with suppress(JournalError):  # A brake must not fail for a read.
                return ledger.recall(kind, vehicle)
        return None

    def _coming(self, vehicle: str, end: Side) -> Visit:
        ledger, own = self._ledger, self._lanes(end)
        visit, now = (
            ledger.visits.get(vehicle) or Visit(vehicle, end, Presence.EXPECTED),
            ledger.now_s,
        )
        is_called_off = self._recall(Kind.CALLED_OFF, vehicle) is not None
        return replace(
            visit,
            end=end,
            presence=Presence.WAITING,
            since_s=now,
            arrived_s=now if visit.arrived_s is None else visit.arrived_s,
            waits_from_s=now + (0.0 if own.is_ground else own.enter_s),
            has_had_tasks=is_called_off or lanes.is_needed(ledger, vehicle),
        )

    def _warning(self, vehicle: str) -> str | None:
        visit = self._ledger.visits[vehicle]
        if visit.presence is Presence.SENT_BACK:
            return f"vehicle: {vehicle} has yet to leave lane {visit.lane}; report it again then"
        return None if visit.has_had_tasks else NO_TASK.format(vehicle)

    def _sharing(self, visit: Visit) -> list[Visit]:
        return lanes.visits_in(self._ledger, visit.end, visit.lane) if visit.lane else []

    def _is_on_time(self, visit: Visit) -> bool:
        """Whether the plan in force counts on it."""
        own = self._ledger.transfers.of_vehicle(visit.vehicle)
        is_late = any(lanes.berth(self._ledger, transfer).is_overdue for transfer in own)
        return visit.presence is Presence.CALLED and len(self._sharing(visit)) == 1 and not is_late

    def _turn_crane_back(self, end: Side, row: int, danger: str, only_for: str = "") -> None:
        """A stop may come too late, so the intent remembers why it was sent."""
        ledger, crane = self._ledger, self._cranes[end]
        intent = ledger.cranes[end].intent
        if not (intent and lanes.crane_in(ledger, end, row)) or intent.danger:
            return
        if only_for and serving.vehicle_at(ledger, intent.operation) not in (only_for, None):
            return
        ledger.amend_crane(end, intent=replace(intent, danger=danger))
        if crane.is_handling:
            lifecycle.put_in_doubt(ledger, end)
        crane.stop()

    def _exchange_boxes(self, carrier: Visit, row: int) -> None:
        """In one stay a carrier takes what stands there for it, or else leaves what it brings."""
        ledger, end, vehicle = self._ledger, carrier.end, carrier.vehicle
        own = [lot for lot in lanes.lots_in(ledger, end, row) if lot.vehicle == vehicle]
        brought = [it for it in lanes.needing(ledger, vehicle) if it.action is Action.PICK]
        if lot := next((lot for lot in own if lot.action is Action.DROP and lot.boxes), None):
            ledger.replace_lot(lot, None)
        elif not (carrier.has_had_tasks or lanes.is_needed(ledger, vehicle)):
            unexplained = Lot(end, row, vehicle, Action.PICK, ledger.now_s, is_before_tasks=True)
            ledger.replace_lot(None, unexplained)
        else:
            for transfer in (it for it in brought if it.end is end):
                serving.ground_arrival(ledger, transfer, row)
