"""The alarms, as ISA-18.2 has them.

An alarm is in force for as long as its cause lasts. It is forgotten only once it has both cleared
and been acknowledged, in either order.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial

from scheduler.model.errors import InputError
from twin.alarm_kinds import Cause
from twin.books.events import AlarmAcknowledged, AlarmCleared, AlarmRaised
from twin.books.ledger import Ledger
from twin.books.records import Kind
from twin.view import Alarm, Priority

MOST_CLEARED = 500
"""How many cleared alarms wait to be acknowledged. Beyond that, the least is forgotten."""
_RANKS = {priority: rank for rank, priority in enumerate(Priority)}


def by_priority(alarms: Iterable[Alarm]) -> tuple[Alarm, ...]:
    """The worst first, and among equals the oldest."""
    return tuple(sorted(alarms, key=lambda alarm: (_RANKS[alarm.priority], alarm.since_s)))


class Alarms:
    def __init__(self, ledger: Ledger, stored: Mapping[str, Alarm], until_s: float) -> None:
        """The causes of `stored` alarms have `until_s` to show themselves again."""
        self._ledger = ledger
        self.raised: dict[str, Alarm] = {}
        """Those in force."""
        self.cleared = {id: alarm for id, alarm in stored.items() if alarm.cleared_s is not None}
        """Those whose cause has gone, and that nobody has acknowledged yet."""
        self._dormant = {id: alarm for id, alarm in stored.items() if id not in self.cleared}
        self._until_s = until_s
        self._first_texts: dict[str, str] = {}
        """What raised an alarm says more afterwards than how its cause ended."""
        self._causes: Mapping[str, Cause] = {}

    @property
    def due_s(self) -> float:
        """When the stored alarms whose causes have not shown themselves are cleared."""
        return self._until_s if self._dormant else math.inf

    def worst_first(self) -> tuple[Alarm, ...]:
        """Those in force."""
        return by_priority(self.raised.values())

    def update(self, causes: Mapping[str, Cause], now: float) -> None:
        while self._dormant and now > self._until_s:
            _, alarm = self._dormant.popitem()
            self._clear(alarm, now)
        if causes == self._causes:
            return
        before, self._causes = self._causes, causes
        for id in [id for id in self.raised if id not in causes]:
            self._clear(self.raised.pop(id), now)
        for id, cause in causes.items():
            if id in self._dormant:
                self.raised[id] = self._dormant.pop(id)
            if id in self.raised and _is_worse(cause, before.get(id, cause), self.raised[id]):
                self._clear(self.raised.pop(id), now)
            alarm = Alarm(id, cause.priority, cause.text, cause.action, now)
            if known := self.raised.get(id):
                since_s, by = known.since_s, known.acknowledged_by
                self.raised[id] = replace(alarm, since_s=since_s, acknowledged_by=by)
            else:
                self._raise(alarm)

    def acknowledge(self, id: str, by: str) -> None:
        """Raises InputError if there is no such alarm."""
        ledger, alarm = self._ledger, self.raised.get(id)
        if id in self.cleared:
            ledger.put(Kind.ALARM, id, None)
            ledger.once_stored(partial(self.cleared.__delitem__, id))
        elif alarm is None:
            raise InputError(f"alarm: {id} is not in force")
        elif alarm.acknowledged_by:
            return
        else:
            seen = replace(alarm, acknowledged_by=by)
            ledger.put(Kind.ALARM, id, seen)
            ledger.once_stored(partial(self.raised.update, {id: seen}))
        ledger.tell(AlarmAcknowledged(id, by))

    def _raise(self, alarm: Alarm) -> None:
        self.cleared.pop(alarm.id, None)
        self._first_texts[alarm.id] = alarm.text
        self._store(alarm)
        self._ledger.tell(AlarmRaised(alarm=alarm.id, priority=alarm.priority, text=alarm.text))

    def _store(self, alarm: Alarm) -> None:
        self.raised[alarm.id] = alarm
        self._ledger.put(Kind.ALARM, alarm.id, alarm)

    def _clear(self, alarm: Alarm, now: float) -> None:
        text = self._first_texts.pop(alarm.id, alarm.text)
        if not alarm.acknowledged_by:
            self.cleared[alarm.id] = replace(alarm, text=text, cleared_s=now)
        self._ledger.put(Kind.ALARM, alarm.id, self.cleared.get(alarm.id))
        self._ledger.tell(AlarmCleared(alarm=alarm.id))
        while len(self.cleared) > MOST_CLEARED:
            least = max(self.cleared.values(), key=lambda it: (_RANKS[it.priority], -it.since_s))
            del self.cleared[least.id]
            self._ledger.put(Kind.ALARM, least.id, None)


def _is_worse(cause: Cause, before: Cause, alarm: Alarm) -> bool:
    """Then it is raised anew, so that no old acknowledgement hides it."""
    stops_more = alarm.acknowledged_by is not None and not cause.tasks <= before.tasks
    return stops_more or _RANKS[cause.priority] < _RANKS[alarm.priority]
