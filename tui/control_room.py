"""The live application: one block, or all of them."""

from typing import ClassVar

from textual.binding import Binding, BindingType

from adapters.clients.feed import Feed
from adapters.clients.remote import EVERY_BLOCK, Remote
from adapters.site.settings import Site
from tui.app import BaseApp
from tui.desk import Desk
from tui.screens.live import LiveScreen
from tui.screens.overview import Overview
from twin.controls.catalogue import Stop


class ControlRoom(BaseApp):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("s", "stop", "stop both cranes (or Ctrl+S)", priority=True),
        Binding("S,ctrl+s", "stop", priority=True),
        Binding("g", "overview", "all blocks"),
    ]

    def __init__(
        self, site: Site, block: str, by: str, read_only: bool = False, light: bool = False
    ) -> None:
        super().__init__(light)
        self.block = block
        self.desk = Desk(self, Remote(site.mqtt, block), site, by, read_only)

    @property
    def live(self) -> LiveScreen | None:
        """The block that is open, whatever dialog lies over it."""
        return next((s for s in self.screen_stack if isinstance(s, LiveScreen)), None)

    def on_mount(self) -> None:
        self.desk.remote.on_change = self._follow
        self.run_worker(self.desk.remote.run())
        everything = self.block == EVERY_BLOCK
        self.push_screen(Overview(self.desk) if everything else LiveScreen(self.desk, self.block))

    def _follow(self, feed: Feed) -> None:
        if (live := self.live) and live.feed is feed:
            live.follow()

    def action_stop(self) -> None:
        if live := self.live:
            self.desk.send(live.feed.name, Stop)
        else:
            self.desk.tell("Nothing was stopped: open a block first.", "warning")

    async def action_overview(self) -> None:
        if self.screen is not self.live:
            return
        if isinstance(self.screen_stack[-2], Overview):
            await self.pop_screen()
        else:
            await self.switch_screen(Overview(self.desk))
            await self.desk.remote.follow_every_block()
