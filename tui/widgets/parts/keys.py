"""The bottom line: the keys that matter now, as many as fit."""

from collections.abc import Callable

from tui.drawing import Line, length, spread
from tui.widgets.parts.lines import Lines


def _hint(key: str, meaning: str) -> Line:
    return [(f" {key}", "strong"), (f" {meaning} ", "dim")]


class Keys(Lines):
    def __init__(self, hints: Callable[[], dict[str, str]]) -> None:
        super().__init__()
        self._hints = hints

    def draw(self) -> list[Line]:
        line: Line = []
        always = _hint("?", "help") + _hint("q", "quit")
        for hint in self._hints().items():
            if length(line + _hint(*hint) + always) <= self.size.width:
                line += _hint(*hint)
        return [spread(line, always, self.size.width)]
