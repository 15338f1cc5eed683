"""Finding a container as its number is typed. The same words can narrow the queue instead."""

from collections.abc import Iterable
from typing import ClassVar

from rich.text import Text
from textual.binding import BindingType
from textual.widget import Widget
from textual.widgets import Input, OptionList, Static

from adapters.clients.feed import Feed
from adapters.clients.finding import Found, card, find, whereabouts
from adapters.text.phrases import printable
from tui.dialogs.dialog import Dialog

LISTED = 50


class Finder(Dialog[Found | str]):
    """Its answer is a box, or else the words to look for in the queue."""

    BINDINGS: ClassVar[list[BindingType]] = [("up", "move(-1)"), ("down", "move(1)")]
    HINT = "↑↓ choose · Enter go there · Esc back"

    def __init__(self, feed: Feed) -> None:
        super().__init__("Find a container, or search the queue")
        self.feed = feed
        self._words = ""
        self._found: list[Found] = []
        self._list = OptionList(compact=True, id="found")
        self._list.can_focus = False
        self._card = Static(markup=False, id="card")

    def body(self) -> Iterable[Widget]:
        example = "part of a number; or a task, a slot, 'late', 'held'"
        yield Input(placeholder=example, max_length=200, compact=True)
        yield self._list
        yield self._card

    def on_input_changed(self, event: Input.Changed) -> None:
        self._search(event.value.strip())

    def _search(self, words: str) -> None:
        state, self._words = self.feed.state, words
        self._list.clear_options()
        self._card.update("")
        self._found = []
        if state is None or not words:
            return
        found = find(words, state, self.feed.yard)
        self._found = found[:LISTED]
        labels = [f"{hit.container:12} {whereabouts(hit, state)}" for hit in self._found]
        labels.append(f"Search the queue for '{words}'")
        self._list.add_options(Text(printable(label), no_wrap=True) for label in labels)
        self._list.highlighted = 0
        self.query_one(".dialog").border_title = f"{len(found)} found" if found else None

    def action_move(self, step: int) -> None:
        if self._list.highlighted is not None:
            self._list.highlighted = (self._list.highlighted + step) % self._list.option_count

    def _chosen(self) -> Found | None:
        index = self._list.highlighted
        return self._found[index] if index is not None and index < len(self._found) else None

    def on_option_list_option_highlighted(self) -> None:
        chosen, state = self._chosen(), self.feed.state
        lines = card(chosen, state) if chosen and state else []
        if not self._found and self._words:
            lines = ["No container has that in its number."]
        if problem := self.feed.yard_problem:
            lines.append(f"The yard was not searched in full: {problem}.")
        self._card.update("\n".join(map(printable, lines)))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.on_option_list_option_selected()

    def on_option_list_option_selected(self) -> None:
        self.dismiss(self._chosen() or self._words)
