"""What every dialog shares: a title, some text, and Esc to leave."""

from collections.abc import Iterable
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import VerticalScroll
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Static

from adapters.text.phrases import printable

Answer = TypeVar("Answer")


class Dialog(ModalScreen[Answer | None]):
    BINDINGS: ClassVar[list[BindingType]] = [("escape", "dismiss")]
    HINT = ""
    SCROLLS = False
    """Whether the arrows scroll it, as nothing inside needs them."""

    def __init__(self, heading: str, text: str = "") -> None:
        super().__init__()
        self.heading, self.text = heading, text

    def body(self) -> Iterable[Widget]:
        return ()

    def compose(self) -> ComposeResult:
        with VerticalScroll(classes="dialog", can_focus=self.SCROLLS) as box:
            box.border_subtitle = self.HINT
            yield Static(printable(self.heading), markup=False, classes="heading")
            if self.text:
                yield Static(printable(self.text), markup=False, classes="text")
            yield from self.body()
