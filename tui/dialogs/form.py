"""A few fields to fill in. It stays open, with the cause, until they make sense."""

from collections.abc import Callable, Iterable
from typing import ClassVar, NamedTuple

from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label, Static

from adapters.text.phrases import printable
from tui.dialogs.dialog import Answer, Dialog


class Field(NamedTuple):
    label: str
    example: str = ""
    value: str = ""


class Form(Dialog[Answer]):
    BINDINGS: ClassVar[list[BindingType]] = [
        ("down", "app.focus_next"),
        ("up", "app.focus_previous"),
    ]
    HINT = "Enter next, then done · Esc back"

    def __init__(
        self, heading: str, fields: Iterable[Field], read: Callable[..., Answer], text: str = ""
    ) -> None:
        """`read` takes the fields' texts in order, and raises ValueError to refuse them."""
        super().__init__(heading, text)
        self.fields, self.read = fields, read

    def body(self) -> Iterable[Widget]:
        for label, example, value in self.fields:
            yield Horizontal(Label(label), Input(value, example, max_length=200, compact=True))
        yield Static(markup=False, id="problem")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        inputs = list(self.query(Input))
        if event.input is not inputs[-1]:
            self.focus_next()
            return
        try:
            self.dismiss(self.read(*(field.value.strip() for field in inputs)))
        except ValueError as error:
            problems = map(printable, str(error).splitlines())
            self.query_one("#problem", Static).update("\n".join(problems))
