"""A few fields to fill in. It stays open, with its input and the cause, until they are accepted."""

from collections.abc import Awaitable, Callable, Iterable
from typing import ClassVar, NamedTuple

from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widget import Widget
from textual.widgets import Input, Label, Static

from adapters.text.phrases import printable
from tui.dialogs.dialog import Answer, Dialog

Send = Callable[[Answer], Awaitable[str | None]]
"""It passes an answer on, and returns why that failed, or None."""


class Field(NamedTuple):
    label: str
    example: str = ""
    value: str = ""


class Form(Dialog[Answer]):
    # With priority the focus moves at once, so what is typed ahead goes into the right field.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "next", priority=True),
        Binding("down,tab", "app.focus_next", priority=True),
        Binding("up,shift+tab", "app.focus_previous", priority=True),
    ]
    HINT = "Enter next, then done · ↑↓ · Esc back"

    def __init__(
        self,
        heading: str,
        fields: Iterable[Field],
        read: Callable[..., Answer],
        text: str = "",
        send: Send[Answer] | None = None,
    ) -> None:
        """`read` takes the fields' texts in order, and raises ValueError to refuse them."""
        super().__init__(heading, text)
        self.fields, self.read, self.send = fields, read, send
        self._is_sending = False

    def body(self) -> Iterable[Widget]:
        for label, example, value in self.fields:
            yield Horizontal(Label(label), Input(value, example, max_length=200, compact=True))
        yield Static(markup=False, id="problem")

    def action_next(self) -> None:
        inputs = self.query(Input)
        if inputs and self.focused is inputs.last():
            inputs.last().post_message(Input.Submitted(inputs.last(), ""))
        else:
            self.focus_next()

    def on_input_submitted(self) -> None:
        if self._is_sending or self.app.screen is not self:
            return
        try:
            answer = self.read(*(field.value.strip() for field in self.query(Input)))
        except ValueError as error:
            self._say(str(error))
            return
        if self.send is None:
            self.dismiss(answer)
            return
        self._is_sending = True
        self._say("…")
        # The worker is the application's, so that the answer is told even if the form is left.
        self.app.run_worker(self._finish(answer, self.send(answer)))

    async def _finish(self, answer: Answer, sending: Awaitable[str | None]) -> None:
        app = self.app
        problem = await sending
        self._is_sending = False
        if app.screen is not self:
            if problem:
                app.notify(printable(problem), severity="warning", markup=False)
        elif problem:
            self._say(problem)
        else:
            self.dismiss(answer)

    def _say(self, text: str) -> None:
        self.query_one("#problem", Static).update("\n".join(map(printable, text.splitlines())))
