"""Alarms for lanes, for vehicles that are late or wait long, and for a box that hangs."""

import math
from collections.abc import Iterator

from scheduler.model.block import Side
from scheduler.model.plan import Action
from twin.alarm_kinds import AlarmId, AlarmKind, Cause, lane_alarm
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.books.records import Visit
from twin.view import Presence, Priority

HIGH, MEDIUM, LOW = Priority
OVERDUE_S = 1800.0
ALOFT_S = 600.0
NAMED = 3
"""How many vehicles an alarm names."""
LATE_FOR = {
    Presence.CALLED: "has not entered lane {}",
    Presence.RELEASED: "has not left lane {}",
    Presence.SENT_BACK: "has not left lane {}",
}


class VehicleAlarms:
    """It looks again only when the books have changed, or one of its limits has passed."""

    def __init__(self, ledger: Ledger, wait_limit_s: float) -> None:
        self._ledger, self._wait_limit_s = ledger, wait_limit_s
        self._version = -1
        self._causes: list[Cause] = []
        self.due_s = math.inf

    def causes(self, now: float) -> list[Cause]:
        ledger = self._ledger
        if ledger.block.has_lanes and (ledger.version != self._version or now >= self.due_s):
            self._version, self.due_s = ledger.version, math.inf
            self._causes = [*self._of_lanes(), *self._of_vehicles(), *self._aloft()]
        return self._causes

    def _has_passed(self, time_s: float) -> bool:
        if time_s > self._ledger.now_s:
            self.due_s = min(self.due_s, time_s)
        return time_s <= self._ledger.now_s

    def _of_lanes(self) -> Iterator[Cause]:
        for end, own in lanes.ends(self._ledger):
            for row in own.rows:
                if found := self._of_lane(end, row):
                    priority, text, action = found
                    text = f"Lane {row} at the {end} end {text}"
                    yield Cause(lane_alarm(end, row), priority, text, action)

    def _of_lane(self, end: Side, row: int) -> tuple[Priority, str, str] | None:
        ledger = self._ledger
        if contradiction := lanes.contradiction(ledger, end, row):
            action = "Look at the lane, and report what is true (w)."
            if len(lanes.lots_in(ledger, end, row)) > 1:
                action = (
                    "Have the stray boxes taken away, strike them off (i), and acknowledge (k)."
                )
            if ledger.cranes[end].doubt and lanes.crane_in(ledger, end, row):
                action = "Look at the lane, settle (b) the crane, and retry (t) its task."
            return HIGH, f"is closed: {contradiction}", action
        for visit in lanes.visits_in(ledger, end, row):
            if visit.presence is Presence.SENT_BACK:
                text = f"is needed, so {visit.vehicle} was sent back"
                return MEDIUM, text, "See that it leaves, and that it is reported when it returns."
        for lot in lanes.lots_in(ledger, end, row):
            if lot.action is Action.PICK and not lot.boxes:
                text = f"may hold a box of {lot.vehicle}, which has no task"
                return MEDIUM, text, "Send its task. If the lane is empty, acknowledge (k)."
            for box, _ in lot.boxes if lot.action is Action.PICK else ():
                if not ledger.first_entry(box.name):
                    text = f"holds {box.name}, which has no task"
                    return (
                        MEDIUM,
                        text,
                        "Send a task for it, or strike it off (i) once it has gone.",
                    )
        return None

    def _of_vehicles(self) -> Iterator[Cause]:
        action = "Ask after it. Report it (w), correct its time, or cancel (c) its task."
        yield from _gathered(AlarmKind.OVERDUE_VEHICLE.id(), LOW, dict(self._overdue()), action)
        action = "See what it waits for, and raise its task's priority if need be."
        yield from _gathered(AlarmKind.LONG_WAIT.id(), MEDIUM, dict(self._waiting_long()), action)

    def _overdue(self) -> Iterator[tuple[str, str]]:
        ledger = self._ledger
        expected = [
            (it.vehicle, it.task) for it in ledger.transfers if not lanes.lot_for(ledger, it)
        ]
        for lot in ledger.record.lots:
            expected += [(lot.vehicle, it.task) for it in lot.boxes if lot.action is Action.DROP]
        for vehicle, task in expected:
            visit = ledger.visits.get(vehicle)
            is_away = visit is None or visit.presence is Presence.EXPECTED
            due_s = max(task.available_s, visit.since_s if visit else 0.0)
            if is_away and self._has_passed(due_s + OVERDUE_S):
                yield vehicle, "has not come"
        for visit in ledger.visits.values():
            text = LATE_FOR.get(visit.presence)
            if visit.presence is Presence.IN_LANE and not self._is_served_in_lane(visit):
                text = (
                    "has not left lane {}"
                    if visit.asked_s is None
                    else "is not confirmed in lane {}"
                )
            if text and self._has_passed(max(visit.since_s, visit.asked_s or 0.0) + OVERDUE_S):
                yield visit.vehicle, text.format(visit.lane)

    def _is_served_in_lane(self, visit: Visit) -> bool:
        return lanes.is_there(visit) and not lanes.is_grounded(self._ledger, visit.end)

    def _waiting_long(self) -> Iterator[tuple[str, str]]:
        for visit in self._ledger.visits.values():
            is_waiting = visit.presence is Presence.WAITING or self._is_served_in_lane(visit)
            if is_waiting and self._has_passed(visit.waits_from_s + self._wait_limit_s):
                yield visit.vehicle, f"has waited at the {visit.end} end for too long"

    def _aloft(self) -> Iterator[Cause]:
        for side, crane in self._ledger.cranes.items():
            lifted_s = crane.load.lifted_s if crane.load and not crane.intent else None
            if crane.load and lifted_s is not None and self._has_passed(lifted_s + ALOFT_S):
                text = f"{crane.load.box} has hung on the {side} crane for over ten minutes"
                action = "Let the crane work again, or make room where it can set the box down."
                yield Cause(AlarmKind.ALOFT.id(side), MEDIUM, text, action)


def _gathered(
    id: AlarmId, priority: Priority, found: dict[str, str], action: str
) -> Iterator[Cause]:
    """One alarm, however many vehicles it is about."""
    if found:
        first, *others = found
        text = f"{first} {found[first]}"
        if others:
            rest = f" and {len(found) - NAMED} more" if len(found) > NAMED else ""
            text += f". Likewise: {', '.join(others[: NAMED - 1])}{rest}"
        yield Cause(id, priority, text, action, frozenset(found))
