"""A journal in memory, which outlives a simulated twin."""

from collections.abc import Sequence
from typing import Any

from twin.books.events import Event
from twin.books.records import UNSTORED_BRAKE, Changes, JournalError, Kind


class MemoryJournal:
    def __init__(self) -> None:
        self.events: list[Event] = []
        self.full = self._lacks_a_brake = False
        self._records: dict[Kind, dict[str, Any]] = {kind: {} for kind in Kind}

    def load(self, kind: Kind) -> dict[str, Any]:
        return dict(self._records[kind])

    def recall(self, kind: Kind, key: str) -> Any | None:
        return self._records[kind].get(key)

    def commit(self, changes: Changes, events: Sequence[Event], time_s: float) -> None:
        if self.full:
            raise JournalError("the disk is full")
        for (kind, key), value in changes.items():
            if value is None:
                self._records[kind].pop(key, None)
            else:
                self._records[kind][key] = value
        self.events += events
        self._lacks_a_brake = False

    def flag_unstored_brake(self) -> bool:
        self._lacks_a_brake = True
        return True

    def doubts(self) -> list[str]:
        return [UNSTORED_BRAKE] if self._lacks_a_brake else []
