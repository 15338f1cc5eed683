"""The events that a client has, whether it heard them or asked for them."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator

from adapters.mqtt.messages import EventMessage

KEPT = 5000


class EventLog:
    """Each event once, in the order of their numbers. The oldest make room for new ones."""

    def __init__(self, events: Iterable[EventMessage] = ()) -> None:
        self._events: list[EventMessage] = []
        self.version = 0
        """Counts the changes."""
        for event in events:
            self.add(event)

    def __iter__(self) -> Iterator[EventMessage]:
        return iter(self._events)

    def __len__(self) -> int:
        return len(self._events)

    def __getitem__(self, index: int) -> EventMessage:
        return self._events[index]

    def add(self, event: EventMessage) -> None:
        if self._begins_anew(event):
            self._events.clear()
        index = bisect_left(self._events, event.number, key=lambda known: known.number)
        if index < len(self) and self[index].number == event.number:
            return  # They come at least once.
        self._events.insert(index, event)
        del self._events[:-KEPT]
        self.version += 1

    def _begins_anew(self, event: EventMessage) -> bool:
        """A later event with no higher number comes from another journal."""
        if not self._events:
            return False
        newest = self._events[-1]
        return event.number <= newest.number and event.timestamp > newest.timestamp

    def newest_missing(self) -> int:
        """The highest number that is lacking below the newest event. With none lacking, 0."""
        expected = self[-1].number if self._events else 0
        for event in reversed(self._events):
            if event.number != expected:
                break
            expected -= 1
        return expected
