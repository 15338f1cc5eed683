"""The whole terminal."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.widgets import Static

from tui.desk import Desk
from tui.screens.block import REDRAW_S
from tui.screens.live import LiveScreen
from tui.widgets.blocks import Blocks
from tui.widgets.parts.keys import Keys


class Overview(Screen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "open the block at ▸", key_display="Enter"),
    ]

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self.desk, self.blocks = desk, Blocks(desk.remote)

    def compose(self) -> ComposeResult:
        address = self.desk.remote.settings.address
        yield Static(f" All blocks on {address}, worst first", markup=False, id="heading")
        yield self.blocks
        yield Keys(lambda: {"↑↓": "choose", "Enter": "open", "g": "back here"})

    def on_mount(self) -> None:
        self.set_interval(REDRAW_S, self.blocks.redraw)

    def action_open(self) -> None:
        if feed := self.blocks.current:
            self.app.push_screen(LiveScreen(self.desk, feed.name))
