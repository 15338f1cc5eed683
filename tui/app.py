"""What the live screen and the replay share: looks, help, and a clean end."""

import asyncio
import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import ClassVar, NoReturn

from textual._styles_cache import StylesCache
from textual.app import App
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen

from adapters.system.loops import new_loop, on_stop_signals
from scheduler.model.errors import InputError
from tui.dialogs.help import Help
from tui.themes import DARK, LIGHT

SWEEP_S = 1.0
COLLECT_AFTER = 5000
"""New objects between two collections. Each state brings more than the usual limit, briefly."""


class BaseApp(App[None]):
    TITLE = "armg"
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("d", "toggle_theme", "dark or light"),
        Binding("question_mark", "help", "this help", key_display="?"),
        Binding("f1", "help"),
        Binding("q", "quit", "quit", priority=True),
        Binding("Q,ctrl+c,ctrl+q", "quit", priority=True),
    ]

    def __init__(self, light: bool = False) -> None:
        super().__init__()
        self.animation_level = "none"
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = LIGHT.name if light else DARK.name

    def on_mount(self) -> None:
        self.set_interval(SWEEP_S, _let_go_of_closed_widgets)

    def action_toggle_theme(self) -> None:
        self.theme = LIGHT.name if self.current_theme.dark else DARK.name

    def action_help(self) -> None:
        if isinstance(self.screen, ModalScreen):
            return
        ours = [kind for node in (self.screen, self) for kind in type(node).__mro__]
        keys = [
            key
            for kind in ours
            if kind.__module__.startswith("tui.")
            for key in vars(kind).get("BINDINGS", ())
            if key.description and self.screen.check_action(key.action, ())
        ]
        self.push_screen(Help(sorted(keys, key=lambda key: key.action != "stop")))

    def launch(self, farewell: Callable[[], object] = bool) -> NoReturn:
        """Take over the terminal, and end the process with it, after the `farewell`."""
        if not (os.isatty(0) and os.isatty(1)):
            raise InputError("the screen needs a terminal; without one, use `armg ctl status`")
        gc.freeze()
        gc.set_threshold(COLLECT_AFTER)
        loop = new_loop()
        on_stop_signals(loop, self.exit)
        watch = loop.create_task(_end_with_terminal())
        self.run(loop=loop)
        watch.cancel()
        farewell()
        sys.stdout.flush()
        # A thread that is still trying to reach the broker would hold up an ordinary exit.
        os._exit(self.return_code or 0)


def _let_go_of_closed_widgets() -> None:
    """Textual caches a method by its object, and so keeps the pictures of 1,024 closed widgets."""
    with suppress(AttributeError):  # A later Textual may have mended that.
        StylesCache.get_inner_outer.cache_clear()


async def _end_with_terminal() -> None:
    """Textual would spin for ever on a terminal that has gone."""
    while os.isatty(0):  # noqa: ASYNC110
        await asyncio.sleep(0.5)
    os._exit(0)
