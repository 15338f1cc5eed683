"""A few lines to read."""

from collections.abc import Iterable
from typing import ClassVar

from textual.binding import BindingType
from textual.widget import Widget
from textual.widgets import Static

from adapters.text.phrases import printable
from tui.dialogs.dialog import Dialog


class Notice(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("enter", "dismiss")]
    HINT = "Esc back"
    SCROLLS = True

    def __init__(self, heading: str, lines: Iterable[str]) -> None:
        super().__init__(heading)
        self.lines = lines

    def body(self) -> Iterable[Widget]:
        yield Static("\n".join(map(printable, self.lines)), markup=False)
