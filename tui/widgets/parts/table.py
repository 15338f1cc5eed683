"""Rows under a heading, with a cursor that stays on its row while the rows change."""

from collections.abc import Sequence
from typing import ClassVar, Generic, TypeVar

from textual import events
from textual.binding import BindingType

from tui.drawing import Line, fit
from tui.widgets.parts.lines import Lines

Row = TypeVar("Row")


class Table(Lines, Generic[Row], can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        ("up", "move(-1)"),
        ("down", "move(1)"),
        ("pageup", "move(-10)"),
        ("pagedown", "move(10)"),
        ("home", "move(-100000)"),
        ("end", "move(100000)"),
    ]

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id)
        self._key: str | None = None
        self._index = self._top = 0

    def rows(self) -> Sequence[Row]:
        raise NotImplementedError

    def key(self, row: Row) -> str:
        raise NotImplementedError

    def columns(self) -> dict[str, int]:
        """Each heading with its width. The last column takes the rest."""
        raise NotImplementedError

    def cells(self, row: Row) -> Line:
        raise NotImplementedError

    def footnote(self, row: Row | None) -> list[Line]:
        """What stands under the rows, given the one at the cursor."""
        return []

    def in_full(self, row: Row) -> list[str]:
        """A heading, and then all that the row has no room for."""
        return []

    def at_cursor(self) -> list[str]:
        row = self.current
        return [] if row is None else self.in_full(row)

    @property
    def current(self) -> Row | None:
        """The row that was last drawn at the cursor, if it is still there."""
        return next((row for row in self.rows() if self.key(row) == self._key), None)

    def draw(self) -> list[Line]:
        rows = self.rows()
        keys = [self.key(row) for row in rows]
        if self._index and self._key in keys:  # at the top, it stays with whatever comes first
            self._index = keys.index(self._key)
        self._index = max(min(self._index, len(rows) - 1), 0)
        self._key = keys[self._index] if rows else None
        note = self.footnote(rows[self._index] if rows else None)
        room = max(self.size.height - 1 - len(note), 1)
        self._top = max(min(self._top, self._index, len(rows) - room), self._index - room + 1, 0)
        columns = self.columns()
        widths = list(columns.values())[:-1]
        widths.append(self.size.width - sum(widths) - len(columns) - 1)
        lines = [_laid_out([(heading, "dim") for heading in columns], widths, False)]
        for index in range(self._top, min(self._top + room, len(rows))):
            lines.append(_laid_out(self.cells(rows[index]), widths, index == self._index))
        return [*lines, *[[]] * (room + 1 - len(lines) if rows else 0), *note]

    def point_at(self, key: str) -> None:
        keys = [self.key(row) for row in self.rows()]
        if key in keys:
            self.action_move(keys.index(key) - self._index)

    def action_move(self, rows: int) -> None:
        self._index, self._key = self._index + rows, None
        self.redraw()

    def on_click(self, event: events.Click) -> None:
        if offset := event.get_content_offset(self):
            self.action_move(self._top + offset.y - 1 - self._index)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)


def _laid_out(cells: Line, widths: list[int], chosen: bool) -> Line:
    plain = "chosen" if chosen else ""
    line = [("▸" if chosen else " ", plain)]
    for (text, role), width in zip(cells, widths, strict=True):
        role = "chosen-warn" if chosen and role == "warn" else role or plain
        line += [(fit(text, width), role), (" ", plain)]
    return line
