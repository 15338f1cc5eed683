"""A widget that shows one block."""

from adapters.clients.feed import Feed
from adapters.mqtt.messages import StateMessage
from tui.drawing import Line
from tui.widgets.parts.lines import Lines


class Panel(Lines):
    def __init__(self, feed: Feed, id: str | None = None) -> None:
        super().__init__(id)
        self.feed = feed

    def draw(self) -> list[Line]:
        return self.picture(self.feed.state) if self.feed.state else []

    def picture(self, state: StateMessage) -> list[Line]:
        raise NotImplementedError
