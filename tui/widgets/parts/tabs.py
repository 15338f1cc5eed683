"""The line that names the panes, and marks the one in front."""

from textual import events
from textual.message import Message

from adapters.clients.feed import Feed
from tui.drawing import Line, length, spread
from tui.widgets.parts.lines import Lines

PANES = ("queue", "yard", "chart", "alarms", "events", "lanes")


def panes(feed: Feed) -> tuple[str, ...]:
    """The last is only for a block that has lanes."""
    return PANES if feed.state and feed.state.block.has_lanes else PANES[:-1]


def title(pane: str, feed: Feed) -> str:
    state = feed.state
    counts = {}
    if state:
        counts = {"queue": state.open_tasks, "alarms": len(state.alarms + state.cleared_alarms)}
        counts["lanes"] = len(state.vehicles)
    count = f" ({counts[pane]})" if counts.get(pane) else ""
    return f"{PANES.index(pane) + 1} {pane.capitalize()}{count}"


class Tabs(Lines):
    class Chosen(Message):
        def __init__(self, pane: str) -> None:
            super().__init__()
            self.pane = pane

    def __init__(self, feed: Feed) -> None:
        super().__init__()
        self.feed, self.pane = feed, PANES[0]

    def _tab(self, pane: str) -> Line:
        role = "chosen" if pane == self.pane else "dim"
        return [("─", "faint"), (f" {title(pane, self.feed)} ", role)]

    def draw(self) -> list[Line]:
        tabs = [piece for pane in panes(self.feed) for piece in self._tab(pane)]
        return [spread(tabs, [], self.size.width, ("─", "faint"))]

    def on_click(self, event: events.Click) -> None:
        edge = 0
        for pane in panes(self.feed):
            edge += length(self._tab(pane))
            if event.x < edge:
                self.post_message(self.Chosen(pane))
                return
