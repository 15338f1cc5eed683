"""What has happened, newest first."""

from collections.abc import Sequence
from datetime import tzinfo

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
        return {"time": 8, "event": 15, "": 0}

    def cells(self, row: EventMessage) -> Line:
        assert self.feed.state
        time = f"{row.timestamp.astimezone(self.zone):%H:%M:%S}"
        return [
            (time, ""),
            (row.type.replace("_", " "), ""),
            (details(row, self.feed.state.block), ""),
        ]

    def footnote(self, row: EventMessage | None) -> list[Line]:
        return [] if row else [[(" Nothing has happened since this screen opened.", "dim")]]
