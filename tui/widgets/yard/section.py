"""A section through one bay: its rows from left to right, and its tiers from the ground up."""

from scheduler.model.block import Slot
from tui.drawing import Line, Piece, fit, window
from tui.widgets.yard.ground import AREA, DIG, EMPTY, YardScene
from twin.view import BoxView

LABEL = 3
"""The columns left of the first row, for the tier's number."""
NARROWEST, WIDEST = 2, 7
"""The columns of one row."""
FRAME = 3
"""The lines that are no tier: the title, the ground and the rows' numbers."""


class Section:
    def __init__(self, ground: YardScene, cursor: Slot, width: int, height: int) -> None:
        block = ground.state.block
        self._ground, self._cursor = ground, cursor
        self._cell = min(max((width - LABEL) // block.rows, NARROWEST), WIDEST)
        self._rows = window(cursor.row, block.rows, (width - LABEL) // self._cell)
        self._tiers = window(cursor.tier, block.tiers, height - FRAME)[::-1]

    def lines(self) -> list[Line]:
        title = [(f"{'':{LABEL}}bay {self._cursor.bay}", "strong"), (", by row", "dim")]
        earth = [self._earth(row) for row in self._rows]
        numbers = [self._number(row) for row in self._rows]
        margin = (" " * LABEL, "")
        return [title, *map(self._tier, self._tiers), [margin, *earth], [margin, *numbers]]

    def slot_at(self, x: int, y: int) -> Slot | None:
        column = (x - LABEL) // self._cell
        if 0 <= column < len(self._rows) and 1 <= y <= len(self._tiers):
            return Slot(self._cursor.bay, self._rows[column], self._tiers[y - 1])
        return None

    def _tier(self, tier: int) -> Line:
        is_cursors = tier == self._cursor.tier
        label = (f"{tier:2}▸", "strong") if is_cursors else (f"{tier:2} ", "dim")
        return [label, *(self._slot(Slot(self._cursor.bay, row, tier)) for row in self._rows)]

    def _slot(self, slot: Slot) -> Piece:
        text, role = self._contents(slot)
        return fit(text, self._cell), "cursor" if slot == self._cursor else role

    def _contents(self, slot: Slot) -> Piece:
        ground = self._ground
        if box := ground.box(slot):
            return self._box(box), "strong" if box.tasks else ""
        if slot.tier <= ground.height(slot.bay, slot.row):
            return "?", "dim"
        areas = ground.areas(slot.bay, slot.row)
        is_in_area = any(slot.tier <= (area.tiers or slot.tier) for area in areas)
        return ground.closure_mark(slot.bay, slot.row) or (AREA if is_in_area else EMPTY)

    def _box(self, box: BoxView) -> str:
        """Its length and what is special about it. With room, also the end of its number."""
        shape = "=" if box.length_ft == 40 else "■"
        marks = {"▲": box.tasks, "D": box.facts.imdg, "R": box.facts.reefer}
        mark = next((mark for mark, applies in marks.items() if applies), " ")
        digits = self._cell - 3
        if digits < 3:
            return shape * max(self._cell - 2, 1) + mark
        return shape + mark + box.container[-digits:]

    def _earth(self, row: int) -> Piece:
        bay = self._cursor.bay
        flag = self._ground.closure_mark(bay, row)
        if flag is None and self._ground.needs_digging(bay, row):
            flag = DIG
        mark, role = flag or ("─", "faint")
        return mark.ljust(self._cell, "─"), role

    def _number(self, row: int) -> Piece:
        if row == self._cursor.row:
            return fit(f"{row}" if row > 9 else f"{row}◂", self._cell), "strong"
        is_crowded = row > 10 and self._cell == NARROWEST
        return fit(str(row % 10 if is_crowded else row), self._cell), "dim"
