"""What has happened, newest first."""

from collections.abc import Sequence
from datetime import tzinfo
from textwrap import wrap

from adapters.mqtt.event_text import details
from adapters.mqtt.feed import Feed
from adapters.mqtt.messages import EventMessage
from tui.drawing import Line
from tui.widgets.table import Table


class Events(Table[EventMessage]):
    def __init__(self, feed: Feed, zone: tzinfo, id: str) -> None:
        super().__init__(id)
        self.feed, self.zone = feed, zone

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
        if row is None or state is None:
            return [[(" Nothing has happened yet.", "dim")]]
        if not self.has_focus:
            return []
        day = f"{row.timestamp.astimezone(self.zone):%Y-%m-%d}"
        parts = wrap(f"{day}, no. {row.number}: {details(row, state.block)}", width, max_lines=2)
        return [[(f" {part}", "dim")] for part in (*parts, "")[:2]]
