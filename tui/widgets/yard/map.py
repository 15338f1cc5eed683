"""The block from above: each stack's height, the areas, and both cranes."""

from adapters.text.phrases import printable
from scheduler.model.areas import Area, Closure
from scheduler.model.block import Slot
from tui.drawing import MARGIN, Cells, Piece, Scale
from tui.widgets.yard.ground import AREA, DIG, EMPTY, YardScene
from twin.view import State, TaskStatus

LONG = "="
"""What follows the height of a stack of 40 ft boxes, across both its bays."""


class Map:
    """As wide as the block needs. The stacks are drawn once, and the cranes anew each time."""

    def __init__(self, ground: YardScene, scale: Scale) -> None:
        self._ground, self._scale, self._block = ground, scale, ground.state.block
        self.width = MARGIN + int(scale.per_bay) * (self._block.bays + 2)
        self._rows: dict[int, Cells] = {}

    def band(self) -> Cells:
        """The names of the areas and closures, above their bays."""
        cells = Cells(self.width)
        for area in self._block.areas:
            self._bracket(cells, area, "live")
        for closure in self._ground.state.closures:
            self._bracket(cells, closure, "warn")
        return cells

    def _bracket(self, cells: Cells, part: Area | Closure, role: str) -> None:
        first, last = map(self._scale.column, part.bays)
        width = last - first + int(self._scale.per_bay)
        name = printable(part.name).encode("latin-1", "replace").decode("latin-1")  # One cell each.
        text = f"┌{name[: width - 2]:─<{width - 2}}┐" if width > 1 else "┬"
        cells.put(first, text, role)

    def row(self, row: int, state: State, cursor: Slot) -> Cells:
        if row not in self._rows:
            self._rows[row] = self._stacks(row)
        cells = self._rows[row].copy()
        self._mark_tasks(cells, row, state)
        for side, crane in state.cranes.items():
            if crane.bay is None:
                continue
            column = self._scale.column(round(crane.bay, 1))
            if crane.row is not None and round(crane.row) == row:
                cells.put(column, side[0].upper(), "chosen")
            elif (row, round(crane.bay)) != (cursor.row, cursor.bay):
                cells.put(column, "┃", "live")
        if row == cursor.row:
            first, last = map(self._scale.column, self._ground.bays_of(cursor.bay, row))
            cells.restyle(first, last + int(self._scale.per_bay) - 1, "cursor")
            cells.put(0, f"{row:2}▸", "strong")
        return cells

    def axis(self, cursor: Slot) -> Cells:
        return self._scale.axis(self.width, pointer=cursor.bay)

    def _stacks(self, row: int) -> Cells:
        block, cells = self._block, Cells(self.width)
        cells.put(0, f"{row:2}", "dim")
        for bay in range(1, block.bays + 1):
            for offset, (mark, role) in enumerate(self._stack(bay, row)):
                cells.put(self._scale.column(bay) + offset, mark, role)
        for lane, lanes in ((0, block.sea_lanes), (block.bays + 1, block.land_lanes)):
            plain = " " if lanes and row not in lanes.rows else "┆"
            mark, role = self._ground.closure_mark(lane, row) or (plain, "faint")
            cells.put(self._scale.column(lane), mark, role)
        return cells

    def _stack(self, bay: int, row: int) -> list[Piece]:
        """Its height and then its flag. Where a bay has one column, a flag takes that."""
        ground = self._ground
        first, last = ground.bays_of(bay, row)
        height, role = ground.height(bay, row), self._role(bay, row)
        if bay > first:
            mark = LONG
        elif height:
            mark = str(height) if height < 10 else "+"
        else:
            mark = AREA[0] if ground.areas(bay, row) else EMPTY[0]
        flag = ground.closure_mark(bay, row)
        if flag is None and bay == first and ground.needs_digging(bay, row):
            flag = DIG
        if self._scale.per_bay == 1:
            return [flag or (mark, role)]
        return [(mark, role), flag or (LONG if bay < last else " ", role)]

    def _role(self, bay: int, row: int) -> str:
        block, height = self._block, self._ground.height(bay, row)
        if block.buffer[0] <= bay <= block.buffer[1]:
            return "buffer"
        if self._ground.areas(bay, row):
            return "area"
        if height == 0:
            return "faint"
        return "" if height * 2 > block.tiers else "dim"

    def _mark_tasks(self, cells: Cells, row: int, state: State) -> None:
        """Without an inventory there is little else to see, so all tasks are marked."""
        lifted = {crane.task for crane in state.cranes.values() if crane.loaded}
        for task in reversed(state.queue):
            is_active = task.status is TaskStatus.ACTIVE
            if state.inventory and not is_active:
                continue
            origin = None if task.id in lifted else task.origin
            for slot, mark in ((origin, "▲"), (task.destination, "▼")):
                if slot and slot.row == row:
                    cells.put(self._scale.column(slot.bay), mark, "strong" if is_active else "dim")
