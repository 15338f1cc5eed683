"""Lines of text, each piece with a role that the style sheet turns into a look.

Nothing here is markup, so text from a task or a PLC stays text.
"""

from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter

from rich.cells import cell_len, set_cell_size

from adapters.text.phrases import printable
from twin.view import BlockView

Piece = tuple[str, str]
"""Text and its role."""
Line = list[Piece]
_TEXT, _ROLE = itemgetter(0), itemgetter(1)

MARGIN = 3
"""The columns left of bay 0, for a row's number."""
SECTION_WIDTH = 23
"""What the yard's map leaves, at least, for the section beside it."""


def fit(text: str, width: int) -> str:
    """Text padded or cut to a number of cells."""
    text = printable(text)
    if cell_len(text) > width > 0:
        return set_cell_size(text, width - 1) + "…"
    return set_cell_size(text, max(width, 0))


def ending(name: str, width: int) -> str:
    """As much of it as fits, from the back, where vehicles' numbers differ."""
    if cell_len(name) <= width:
        return name
    while name and cell_len(name) >= width:
        name = name[1:]
    return f"…{name}"


def length(line: Line) -> int:
    return sum(cell_len(text) for text, _ in line)


def spread(left: Line, right: Line, width: int, fill: Piece = (" ", "")) -> Line:
    """One part at each edge. The right one gives way when both do not fit."""
    if length(left) + length(right) > width:
        right = []
    return [*left, (fill[0] * (width - length(left) - length(right)), fill[1]), *right]


def window(at: int, last: int, room: int) -> range:
    """As many of the numbers from 1 to `last` as there is room for, with `at` near their middle."""
    room = min(max(room, 1), last)
    first = min(max(at - room // 2, 1), last - room + 1)
    return range(first, first + room)


class Cells:
    """One line to draw on by column."""

    def __init__(self, width: int) -> None:
        self._cells: Line = [(" ", "")] * width

    def put(self, column: int, text: str, role: str = "") -> None:
        """Text that would stick out is moved back in."""
        column = max(min(column, len(self._cells) - len(text)), 0)
        self._cells[column : column + len(text)] = [(character, role) for character in text]

    def fill(self, first: int, last: int, character: str, role: str) -> None:
        self.put(first, character * (last - first + 1), role)

    def restyle(self, first: int, last: int, role: str) -> None:
        stretch = slice(first, last + 1)
        self._cells[stretch] = [(character, role) for character, _ in self._cells[stretch]]

    def copy(self) -> "Cells":
        return self.scrolled(0, len(self._cells))

    def scrolled(self, columns: int, width: int) -> "Cells":
        """A copy without so many columns after the margin, and cut to a width."""
        part = Cells(0)
        part._cells = self._cells[:MARGIN] + self._cells[MARGIN + columns : columns + width]
        return part

    def is_blank(self, column: int, width: int) -> bool:
        cells = self._cells[max(column, 0) : column + width]
        return len(cells) == width and all(character == " " for character, _ in cells)

    def line(self) -> Line:
        runs = groupby(self._cells, key=_ROLE)
        return [("".join(map(_TEXT, run)), role) for role, run in runs]


@dataclass(frozen=True)
class Scale:
    """Where each bay falls across the screen."""

    block: BlockView
    per_bay: float

    @staticmethod
    def beside_section(block: BlockView, width: int) -> "Scale":
        """The map's: two columns to a bay if that fits, and else one, whether that fits or not."""
        is_wide = MARGIN + 2 * (block.bays + 2) + SECTION_WIDTH <= width
        return Scale(block, 2 if is_wide else 1)

    @staticmethod
    def across(block: BlockView, width: int) -> "Scale":
        """The rail's: all bays in sight."""
        return Scale(block, max(width - MARGIN - 1, 1) / (block.bays + 2))

    def column(self, bay: float) -> int:
        return MARGIN + int((min(max(bay, 0), self.block.bays + 1) + 0.5) * self.per_bay)

    def bay_at(self, column: int) -> int:
        """Undo `column`, for a whole number of columns to a bay."""
        return (column - self.column(0)) // int(self.per_bay)

    def axis(self, width: int, pointer: int | None = None) -> Cells:
        """Bay numbers, with the buffer marked, and an arrow under one bay."""
        cells = Cells(width)
        first, last = (self.column(bay) for bay in self.block.buffer)
        label = "buffer".center(last - first + 1)
        cells.put((first + last + 1 - len(label)) // 2, label, "buffer")
        if pointer is not None:
            cells.put(self.column(pointer), "↑", "strong")
        step = next((n for n in (5, 10, 20, 50, 100) if n * self.per_bay >= 7), 200)
        for bay in (self.block.bays + 1, *range(0, self.block.bays, step)):
            column = self.column(bay) - len(str(bay)) // 2
            if cells.is_blank(column - 1, len(str(bay)) + 2):
                cells.put(column, str(bay), "dim")
        return cells
