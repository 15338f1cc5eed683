"""What has happened, newest first."""

from collections.abc import Sequence
from datetime import tzinfo
from textwrap import wrap

from adapters.mqtt.earlier_events import EarlierEvents
from adapters.mqtt.event_text import details
from adapters.mqtt.feed import Feed
from adapters.mqtt.messages import EventMessage
from tui.drawing import Line
from tui.widgets.table import Table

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

    def footnote(self, row: EventMessage | None) -> list[Line]:
        width, state = max(self.size.width - 2, 10), self.feed.state
        if self.earlier and self.earlier.problem:
            return [[(f" {part}", "warn")] for part in wrap(self.earlier.problem, width)]
        if row is None or state is None:
            return [[(" Nothing has happened yet.", "dim")]]
        if not self.has_focus:
            return []
        day = f"{row.timestamp.astimezone(self.zone):%Y-%m-%d}"
        parts = wrap(f"{day}, no. {row.number}: {details(row, state.block)}", width, max_lines=2)
        return [[(f" {part}", "dim")] for part in (*parts, "")[:2]]
