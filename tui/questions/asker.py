"""The dialogs that every action is made of, joined to the twin that it is for."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from adapters.mqtt.messages import StateMessage
from scheduler.model.block import Slot
from tui.desk import Desk
from tui.dialogs.choice import Choice
from tui.dialogs.confirm import Confirm
from tui.dialogs.form import Field, Form
from twin.view import BoxView

Fields = dict[str, Any]
"""A control's `action` and the rest of its fields."""
Option = TypeVar("Option")


class Spot(NamedTuple):
    """What the cursor is on, in the yard or in the lanes."""

    slot: Slot
    box: BoxView | None
    height: int


class Caution(NamedTuple):
    """The question before a risky action."""

    heading: str
    text: str


@dataclass(frozen=True)
class Asker:
    desk: Desk
    block: str
    state: StateMessage
    """As it was when the key was pressed."""
    spot: Spot | None
    """None unless one of those two panes is in front."""

    def send(self, **fields: Any) -> None:
        self.desk.send(self.block, **fields)

    async def choose(
        self, heading: str, options: Mapping[Option, str], text: str = ""
    ) -> Option | None:
        return await self.desk.app.push_screen_wait(Choice(heading, options, text))

    async def send_if_sure(self, caution: Caution, **fields: Any) -> None:
        if await self._is_sure(caution):
            self.send(**fields)

    def fill_in(
        self,
        heading: str,
        fields: Iterable[Field],
        read: Callable[..., Fields],
        text: str = "",
        caution: Callable[[Fields], Caution | None] = lambda _: None,
    ) -> None:
        """Open a form for a control. It closes once the twin has accepted that."""

        async def send(control: Fields) -> str | None:
            question = caution(control)
            if question and not await self._is_sure(question):
                return "Nothing was sent."
            return await self.desk.ask(self.block, **control)

        self.desk.app.push_screen(Form(heading, fields, read, text, send))

    async def _is_sure(self, caution: Caution) -> bool:
        return bool(await self.desk.app.push_screen_wait(Confirm(*caution)))
