"""The block from above: each stack's height, the buffer, and both cranes."""

from typing import ClassVar

from textual.binding import BindingType
from textual.geometry import Size

from adapters.mqtt.messages import StateMessage
from tui.drawing import Cells, Line, Scale
from tui.widgets.panel import Panel
from twin.view import TaskStatus

LEGEND = ("digit: stack height", "▲ to pick  ▼ to drop", "S sea  L land")


class Yard(Panel, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [("up", "move(-1)"), ("down", "move(1)")]
    _top = 0

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        return self.feed.state.block.rows + 1 if self.feed.state else 1

    def action_move(self, rows: int) -> None:
        self._top += rows
        self.redraw()

    def picture(self, state: StateMessage) -> list[Line]:
        block, (width, height) = state.block, self.size
        scale = Scale.across(block, width, whole_from=1)
        room = max(height - 1, 1)
        self._top = max(min(self._top, block.rows - room), 0)
        rows = range(self._top + 1, min(self._top + room, block.rows) + 1)
        lines = [self._row(state, scale, row) for row in rows]
        notes = [*LEGEND, "↑↓ more rows" * (len(rows) < block.rows)]
        if not state.inventory:
            notes += ["no inventory: only the", "buffer is counted"]
        beside = scale.column(block.bays + 1) + 3
        if width - beside >= max(map(len, notes)):
            for cells, note in zip(lines, notes, strict=False):
                cells.put(beside, note, "dim")
        return [*(cells.line() for cells in lines), scale.axis(width)]

    def _row(self, state: StateMessage, scale: Scale, row: int) -> Cells:
        block, cells = state.block, Cells(self.size.width)
        cells.put(0, f"{row:2}", "dim")
        buffer = range(block.buffer[0], block.buffer[1] + 1)
        cells.fill(scale.column(buffer[0]), scale.column(buffer[-1]), " ", "buffer")
        heights = state.heights[row - 1] if row <= len(state.heights) else ()
        # Where bays share a column, the highest stack is drawn last.
        for bay, height in sorted(enumerate(heights, 1), key=lambda stack: stack[1]):
            role = "" if height * 2 > block.tiers else "dim" if height else "faint"
            mark = "+" if height > 9 else str(height or "·")
            cells.put(scale.column(bay), mark, "buffer" if bay in buffer else role)
        for lane in (0, block.bays + 1):
            cells.put(scale.column(lane), "┆", "faint")
        lifted = {crane.container for crane in state.cranes.values() if crane.loaded} - {None}
        for task in reversed(state.queue):
            active = task.status is TaskStatus.ACTIVE
            origin = None if task.container in lifted else task.origin
            for slot, mark in ((origin, "▲"), (task.destination, "▼")):
                if slot and slot.row == row and (active or not state.inventory):
                    cells.put(scale.column(slot.bay), mark, "strong" if active else "dim")
        for side, crane in state.cranes.items():
            if crane.bay is not None:
                trolley = crane.row is not None and round(crane.row) == row
                mark, role = (side[0].upper(), "chosen") if trolley else ("┃", "live")
                cells.put(scale.column(crane.bay), mark, role)
        return cells
