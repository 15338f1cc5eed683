"""Every key of the screen beneath, in two columns."""

from collections.abc import Iterable
from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual.binding import Binding, BindingType
from textual.widget import Widget
from textual.widgets import Static

from tui.dialogs.dialog import Dialog

LEGEND = (
    "Bays count from the sea. A slot is bay-row-tier; 'sea 3' is lane 3 at the sea end. "
    "Turn time runs from a task's release to its finish; conflict wait is the time that the "
    "cranes lose to each other."
)


class Help(Dialog[None]):
    BINDINGS: ClassVar[list[BindingType]] = [("question_mark,f1", "dismiss")]
    HINT = "Esc back"
    SCROLLS = True

    def __init__(self, keys: Iterable[Binding]) -> None:
        super().__init__("Keys")
        self.keys = [(key.key_display or key.key, key.description) for key in keys]

    def body(self) -> Iterable[Widget]:
        table = Table.grid(padding=(0, 1), expand=True)
        half = (len(self.keys) + 1) // 2
        for pairs in zip(self.keys[:half], [*self.keys[half:], ("", "")], strict=False):
            table.add_row(*(cell for key, text in pairs for cell in (Text(key, "bold"), text)))
        yield Static(table)
        yield Static(LEGEND, classes="legend")
