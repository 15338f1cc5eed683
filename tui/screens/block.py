"""One block, to look at. The live screen and the replay each add their own keys."""

from datetime import tzinfo
from typing import ClassVar

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container
from textual.screen import Screen

from adapters.clients.feed import Feed
from adapters.clients.finding import Found, card
from tui.dialogs.finder import Finder
from tui.dialogs.notice import Notice
from tui.widgets.alarms import Alarms
from tui.widgets.banner import Banner
from tui.widgets.chart import Chart
from tui.widgets.cranes import Cranes
from tui.widgets.events import Events
from tui.widgets.figures import Figures
from tui.widgets.lanes import Ends, Lanes
from tui.widgets.parts.keys import Keys
from tui.widgets.parts.lines import Lines
from tui.widgets.parts.table import Table
from tui.widgets.parts.tabs import PANES, Tabs, panes, title
from tui.widgets.queue import Queue
from tui.widgets.rail import Rail
from tui.widgets.status import Status
from tui.widgets.yard.pane import Yard

REDRAW_S = 0.5
ROOMY = (130, 40)
"""From this size on, every pane shows at once, but that the lanes take the yard's place."""


class BlockScreen(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        *(Binding(str(number), f"pane('{pane}')") for number, pane in enumerate(PANES[:-1], 1)),
        Binding("tab", "next_pane(1)", "next pane", key_display="Tab 1-5"),
        Binding("6", "lanes", "the lanes and their vehicles"),
        Binding("shift+tab", "next_pane(-1)"),
        Binding("slash", "find", "find a container or a task", key_display="/"),
        Binding("enter", "look", "the stack or row at ▸ in full", key_display="Enter"),
        Binding("pageup", "", "yard: up or down the stack", key_display="PgUp PgDn"),
        Binding("escape", "back"),
        Binding("z", "zoom", "zoom the chart"),
    ]
    AUTO_FOCUS = "#queue"
    NEED_LANES: ClassVar[tuple[str, ...]] = ("lanes",)
    """The actions that a block without lanes does not offer."""

    def __init__(self, feed: Feed, zone: tzinfo, note: str = "") -> None:
        super().__init__()
        self.feed, self.zone = feed, zone
        self.status, self.tabs = Status(feed, zone, note), Tabs(feed)
        self.queue, self.alarms = Queue(feed, "queue"), Alarms(feed, zone, "alarms")
        self.yard, self.lanes = Yard(feed, "yard"), Lanes(feed, "lanes")
        self.events, self.figures = Events(feed, zone, "events"), Figures(feed)
        self._urgent = (self.status, Banner(feed), Rail(feed), Cranes(feed))

    def compose(self) -> ComposeResult:
        yield from self._urgent
        yield Ends(self.feed)
        yield self.tabs
        lists = self.queue, Chart(self.feed, "chart"), self.alarms, self.events
        yield Container(self.yard, self.lanes, Container(*lists, id="lists"), id="panes")
        yield self.figures
        yield Keys(self.hints)

    def hints(self) -> dict[str, str]:
        """The keys for the bottom line, the most useful first."""
        in_yard = {"Enter": "stack", "PgUp PgDn": "tier"} if self.tabs.pane == "yard" else {}
        to_lanes = {"6": "lanes"} if self.has_class("roomy") and self._has_lanes else {}
        return {"/": "find", **in_yard, **to_lanes, "Tab": "pane", "z": "zoom"}

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action not in self.NEED_LANES or self._has_lanes

    @property
    def _has_lanes(self) -> bool:
        return "lanes" in panes(self.feed)

    def on_mount(self) -> None:
        self.action_pane(PANES[0])
        self.set_interval(REDRAW_S, self.redraw)

    def on_resize(self, event: events.Resize) -> None:
        width, height = event.size
        self.set_class(width >= ROOMY[0] and height >= ROOMY[1], "roomy")

    def follow(self) -> None:
        """Redraw what must not lag. The rest waits for the timer, which halves the cost."""
        for widget in self._urgent:
            widget.redraw()

    def redraw(self) -> None:
        self.set_class(self.feed.outage is not None, "stale")
        for pane in PANES:
            widget = self.get_widget_by_id(pane)
            if widget.border_title != (text := title(pane, self.feed)):
                widget.border_title = text
        for widget in self.query(Lines):
            widget.redraw()

    def action_pane(self, pane: str) -> None:
        self.tabs.pane = pane
        for name in PANES:
            self.get_widget_by_id(name).set_class(name == pane, "front")
        self.set_class(pane == "yard", "on-yard")
        self.set_class(pane == "lanes", "on-lanes")
        self.set_focus(self.get_widget_by_id(pane), scroll_visible=False)
        self.redraw()

    def action_next_pane(self, step: int) -> None:
        offered = panes(self.feed)
        self.action_pane(offered[(PANES.index(self.tabs.pane) + step) % len(offered)])

    def action_lanes(self) -> None:
        self.action_pane("lanes")

    def on_tabs_chosen(self, message: Tabs.Chosen) -> None:
        self.action_pane(message.pane)

    def on_descendant_focus(self) -> None:
        if self.focused and self.focused.id in PANES and self.focused.id != self.tabs.pane:
            self.action_pane(self.focused.id)

    def action_zoom(self) -> None:
        self.query_one(Chart).zoom()

    def action_find(self) -> None:
        self.app.push_screen(Finder(self.feed), self._show_found)

    def _show_found(self, found: Found | str | None) -> None:
        if found is None or self.feed.state is None:
            return
        if isinstance(found, str):
            self._search(found)
        elif found.box is None:
            self._search(found.container)
        elif found.crane or self.feed.state.block.end_with_lanes(found.box.slot):
            self._show(card(found, self.feed.state))
        else:
            self.yard.go_to(*found.box.slot)
            self.action_pane("yard")

    def _search(self, words: str) -> None:
        self.queue.search = words
        self.action_pane("queue")

    def action_look(self) -> None:
        pane = self.focused
        if self.feed.state and isinstance(pane, Table | Yard):
            self._show(pane.at_cursor())

    def _show(self, lines: list[str]) -> None:
        if lines:
            self.app.push_screen(Notice(lines[0], lines[1:]))

    def action_back(self) -> None:
        if self.queue.search:
            self._search("")
        elif len(self.app.screen_stack) > 2:
            self.dismiss()
