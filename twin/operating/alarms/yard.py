"""Alarms for work that cannot go on, and for boxes that stand where they may not."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from scheduler.model.plan import Action, Plan
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.yard import Box
from scheduler.rules import breach
from twin.alarm_kinds import AlarmKind, Cause
from twin.books.ledger import Ledger
from twin.view import Priority

ADVICE = {
    Hindrance.HELD: (Priority.MEDIUM, "Mend the cause, or amend or cancel the task."),
    Hindrance.CRANE: (Priority.LOW, "Bring that crane back to work, or change the mode."),
    Hindrance.AREA: (Priority.LOW, "Open the area when it is safe, or amend the task."),
    Hindrance.STACK: (Priority.MEDIUM, "Amend or cancel the task, or correct the inventory."),
    Hindrance.ROOM: (Priority.MEDIUM, "Make room, or amend or cancel the task."),
    Hindrance.BUFFER: (Priority.MEDIUM, "Free a buffer stack, or change the mode."),
}
"""A task that only waits for another has no alarm of its own."""
NAMED = 3
"""How many tasks an alarm names."""


class YardAlarms:
    """It looks again only when the books or the plan have changed."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._seen: tuple[int, Mapping[str, Wait] | None] = -1, None
        self._causes: list[Cause] = []
        self._epoch = -1
        self._misplaced: list[Box] = []

    def causes(self, waits: Mapping[str, Wait], plan: Plan | None) -> list[Cause]:
        version, seen_waits = self._seen
        if version != self._ledger.version or waits is not seen_waits:
            self._seen = self._ledger.version, waits
            self._causes = [*self._waiting(waits), *self._outside_their_areas(plan)]
        return self._causes

    def _waiting(self, waits: Mapping[str, Wait]) -> Iterator[Cause]:
        """One alarm for each kind of cause, however many tasks it stops."""
        entries = self._ledger.entries
        by_cause: dict[Hindrance, list[str]] = defaultdict(list)
        for id, wait in waits.items():
            entry = entries.get(id)
            if entry and wait.cause in ADVICE and not (entry.held or entry.cancelled):
                by_cause[wait.cause].append(id)
        for cause, ids in by_cause.items():
            priority, action = ADVICE[cause]
            text = f"Task {ids[0]} waits: {waits[ids[0]].reason}"
            if len(ids) > 1:
                rest = f" and {len(ids) - NAMED} more" if len(ids) > NAMED else ""
                text += f". Also waiting: {', '.join(ids[1:NAMED])}{rest}"
            yield Cause(AlarmKind.WAITING.id(cause), priority, text, action, frozenset(ids))

    def _outside_their_areas(self, plan: Plan | None) -> Iterator[Cause]:
        """Only what no plan foresaw can add one. A parked box counts if no plan takes it on."""
        ledger = self._ledger
        if self._epoch != ledger.epoch:
            self._epoch = ledger.epoch
            on_their_way = {ledger.entries[id].task.box for id in ledger.started()}
            boxes = (box for box in ledger.yard if box.name not in on_their_way)
            self._misplaced = [box for box in boxes if breach(ledger.yard, box)]
        parked = ledger.record.parked
        left = [b for b in self._misplaced if _is_still_there(ledger, b) and b.name not in parked]
        if parked and plan:
            picks = {(o.box, o.slot) for o in plan.operations if o.action is Action.PICK}
            for box in filter(None, map(ledger.yard.find, sorted(parked))):
                if (box.name, box.slot) not in picks and breach(ledger.yard, box):
                    left.append(box)
        if left:
            text = f"{left[0].name} stands at {left[0].slot}, but {breach(ledger.yard, left[0])}"
            if len(left) > 1:
                text = f"{len(left)} boxes are outside their areas. {text}"
            action = "Move each with a task, or turn housekeeping on and leave it room and time."
            yield Cause(AlarmKind.MISPLACED.id(), Priority.LOW, text, action)


def _is_still_there(ledger: Ledger, box: Box) -> bool:
    now = ledger.yard.find(box.name)
    return now is not None and now.slot == box.slot
