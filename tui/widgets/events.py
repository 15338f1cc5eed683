"""What has happened, newest first."""

from collections.abc import Sequence
from datetime import tzinfo
from textwrap import wrap

from adapters.clients.earlier_events import EarlierEvents
from adapters.clients.event_text import details
from adapters.clients.feed import Feed
from adapters.mqtt.messages import EventMessage
from tui.drawing import Line
from tui.widgets.parts.table import Table

NEAR_THE_END = 30


class Events(Table[EventMessage]):
    def __init__(self, feed: Feed, zone: tzinfo, id: str) -> None:
        super().__init__(id)
        self.feed, self.zone = feed, zone
        self.earlier: EarlierEvents | None = None
        """In a live screen, what fetches more as the cursor nears the oldest."""

    def action_move(self, rows: int) -> None:
        super().action_move(rows)
        if self.earlier and self._index > len(self.feed.events) - NEAR_THE_END:
            self.earlier.want_more()

    def rows(self) -> Sequence[EventMessage]:
        return list(reversed(self.feed.events)) if self.feed.state else ()

    def key(self, row: EventMessage) -> str:
        return str(row.number)

    def columns(self) -> dict[str, int]:
        return {"time": 8, "event": 18, "": 0}

    def cells(self, row: EventMessage) -> Line:
        assert self.feed.state
        time = f"{row.timestamp.astimezone(self.zone):%H:%M:%S}"
        return [
            (time, ""),
            (row.type.replace("_", " "), ""),
            (details(row, self.feed.state.block), ""),
        ]

    def in_full(self, row: EventMessage) -> list[str]:
        assert self.feed.state
        moment = f"{row.timestamp.astimezone(self.zone):%Y-%m-%d %H:%M:%S}"
        heading = f"{moment}, {row.type.replace('_', ' ')} (no. {row.number})"
        return [heading, details(row, self.feed.state.block)]

    def footnote(self, row: EventMessage | None) -> list[Line]:
        if self.earlier and self.earlier.problem:
            parts = wrap(self.earlier.problem, max(self.size.width - 2, 10))
            return [[(f" {part}", "warn")] for part in parts]
        return [] if row else [[(" Nothing has happened yet.", "dim")]]
