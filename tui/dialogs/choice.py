"""One of a few things, by its number or with the arrows."""

from collections.abc import Iterable, Mapping

from rich.text import Text
from textual import events
from textual.widget import Widget
from textual.widgets import OptionList

from adapters.text.phrases import printable
from tui.dialogs.dialog import Answer, Dialog


class Choice(Dialog[Answer]):
    HINT = "number, or ↑↓ and Enter · Esc back"

    def __init__(self, heading: str, options: Mapping[Answer, str], text: str = "") -> None:
        super().__init__(heading, text)
        self.options = options

    def body(self) -> Iterable[Widget]:
        labels = enumerate(self.options.values(), 1)
        yield OptionList(*(Text(f"{n}  {printable(label)}") for n, label in labels), compact=True)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss(list(self.options)[event.option_index])

    def on_key(self, event: events.Key) -> None:
        numbered = {str(number): option for number, option in enumerate(self.options, 1)}
        if event.key in numbered:
            event.stop()
            self.dismiss(numbered[event.key])
