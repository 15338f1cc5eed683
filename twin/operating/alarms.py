"""The alarms in force. Each lasts as long as its cause, and keeps its acknowledgement."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from twin.books.events import EventType
from twin.books.ledger import Ledger
from twin.books.records import Kind
from twin.view import Alarm, Priority


class Cause(NamedTuple):
    priority: Priority
    text: str
    action: str


class Alarms:
    def __init__(self, ledger: Ledger, stored: Mapping[str, Alarm], until_s: float) -> None:
        """The causes of `stored` alarms have `until_s` to show themselves again."""
        self._ledger = ledger
        self.raised: dict[str, Alarm] = {}
        self._dormant, self._until_s = dict(stored), until_s
        self._causes: Mapping[str, Cause] = {}

    @property
    def due_s(self) -> float:
        """When the stored alarms whose causes have not shown themselves are cleared."""
        return self._until_s if self._dormant else math.inf

    def worst_first(self) -> tuple[Alarm, ...]:
        ranks = list(Priority)
        return tuple(
            sorted(self.raised.values(), key=lambda a: (ranks.index(a.priority), a.since_s))
        )

    def update(self, causes: Mapping[str, Cause], now: float) -> None:
        while self._dormant and now > self._until_s:
            self._clear(self._dormant.popitem()[0])
        if causes == self._causes:
            return
        self._causes = causes
        for id in [id for id in self.raised if id not in causes]:
            del self.raised[id]
            self._clear(id)
        for id, cause in causes.items():
            if id in self._dormant:
                self.raised[id] = self._dormant.pop(id)
            if id in self.raised:
                self.raised[id] = replace(self.raised[id], **cause._asdict())
            else:
                self._store(Alarm(id, *cause, now))
                self._ledger.tell(
                    EventType.ALARM_RAISED, alarm=id, priority=cause.priority, text=cause.text
                )

    def acknowledge(self, id: str, by: str) -> None:
        alarm = self.raised[id]
        self._store(replace(alarm, acknowledged_by=alarm.acknowledged_by or by))

    def _store(self, alarm: Alarm) -> None:
        self.raised[alarm.id] = alarm
        self._ledger.put(Kind.ALARM, alarm.id, alarm)

    def _clear(self, id: str) -> None:
        self._ledger.put(Kind.ALARM, id, None)
        self._ledger.tell(EventType.ALARM_CLEARED, alarm=id)
