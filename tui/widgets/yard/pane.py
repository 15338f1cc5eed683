"""The yard's pane: it lays out the map and the section, and moves the cursor."""

from itertools import zip_longest
from typing import ClassVar, NamedTuple

from textual import events
from textual.binding import Binding, BindingType
from textual.geometry import Size

from adapters.clients.finding import facts_text, task_text
from adapters.mqtt.messages import StateMessage
from scheduler.model.block import Slot
from tui.drawing import MARGIN, SECTION_WIDTH, Line, Scale, window
from tui.widgets.parts.panel import Panel
from tui.widgets.yard import caption
from tui.widgets.yard.ground import YardScene
from tui.widgets.yard.map import Map
from tui.widgets.yard.section import FRAME, Section
from twin.view import BoxView

MAP_FRAME = 2
"""The lines of the map that are no row: the areas' names, and the bays' numbers."""


class _Layout(NamedTuple):
    """Where things were last drawn, which tells what a click means."""

    scale: Scale
    map_width: int
    hidden_columns: int
    """How far the map is scrolled to the right."""
    rows: range
    section: Section


class Yard(Panel, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("left", "move(-1, 0)"),
        Binding("right", "move(1, 0)"),
        Binding("up", "move(0, -1)"),
        Binding("down", "move(0, 1)"),
        Binding("shift+left", "move(-10, 0)"),
        Binding("shift+right", "move(10, 0)"),
        Binding("pageup", "climb(1)"),
        Binding("pagedown", "climb(-1)"),
    ]
    _stack = (1, 1)
    _tier: int | None = None
    """Until a tier is chosen, the cursor is on the stack's top box."""
    _layout: _Layout | None = None
    _map: tuple[object, Map] | None = None

    @property
    def ground(self) -> YardScene:
        assert self.feed.state
        return YardScene(self.feed.state, self.feed.yard)

    @property
    def cursor(self) -> Slot:
        block = self.ground.state.block
        bay, row = _clip(self._stack[0], block.bays), _clip(self._stack[1], block.rows)
        tier = self.ground.height(bay, row) if self._tier is None else self._tier
        return Slot(bay, row, _clip(tier, block.tiers))

    @property
    def box(self) -> BoxView | None:
        return self.ground.box(self.cursor)

    def at_cursor(self) -> list[str]:
        """A heading, and then every box of the stack with its tasks."""
        state, (bay, row, _) = self.ground.state, self.cursor
        lines = []
        for box in reversed(self.feed.yard.stack(bay, row)):
            lines.append(f"{box.slot.tier:2}  {box.container}, {facts_text(box, state.time_s)}")
            lines += [f"    {task_text(task, state)}" for task in box.tasks]
        if problem := self.feed.yard_problem:
            lines.append(f"This may be wrong: {problem}.")
        heading = f"The stack at bay {bay}, row {row}, from the top"
        return [heading, *(lines or ["No box is known here."])]

    def go_to(self, bay: int, row: int, tier: int | None = None) -> None:
        self._stack, self._tier = (bay, row), tier
        self.redraw()

    def action_move(self, bays: int, rows: int) -> None:
        if self.feed.state:
            self.go_to(self.cursor.bay + bays, self.cursor.row + rows)

    def action_climb(self, tiers: int) -> None:
        if self.feed.state:
            bay, row, tier = self.cursor
            self.go_to(bay, row, tier + tiers)

    def on_click(self, event: events.Click) -> None:
        layout, offset = self._layout, event.get_content_offset(self)
        if layout is None or offset is None:
            return
        x, y = offset
        if x >= layout.map_width:
            if slot := layout.section.slot_at(x - layout.map_width, y):
                self.go_to(*slot)
        elif x >= MARGIN and 1 <= y <= len(layout.rows):
            self.go_to(layout.scale.bay_at(x + layout.hidden_columns), layout.rows[y - 1])

    def on_mouse_scroll_up(self) -> None:
        self.action_climb(1)

    def on_mouse_scroll_down(self) -> None:
        self.action_climb(-1)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        if self.feed.state is None:
            return 1
        block = self.feed.state.block
        drawing = max(block.rows + MAP_FRAME, block.tiers + FRAME)
        return drawing + caption.HEIGHT + len(caption.legend(width))

    def picture(self, state: StateMessage) -> list[Line]:
        width, height = self.size
        cursor, scale = self.cursor, Scale.beside_section(state.block, width)
        words = caption.caption(self.ground, cursor, self.feed.yard_problem, width)
        words += caption.legend(width)
        room = max(height - len(words), 0)
        whole_map = self._whole_map(state, scale)
        map_width = min(whole_map.width, max(width - SECTION_WIDTH, width // 2))
        columns = window(scale.column(cursor.bay), whole_map.width - MARGIN, map_width - MARGIN)
        rows = window(cursor.row, state.block.rows, room - MAP_FRAME)
        section = Section(self.ground, cursor, width - map_width, room)
        self._layout = _Layout(scale, map_width, columns.start - 1, rows, section)

        drawn = [whole_map.row(row, state, cursor) for row in rows]
        drawn = [whole_map.band(), *drawn, whole_map.axis(cursor)]
        if rows[0] > 1:
            drawn[0].put(0, "..", "dim")
        if rows[-1] < state.block.rows:
            drawn[-1].put(0, "..", "dim")
        left = [cells.scrolled(columns.start - 1, map_width).line() for cells in drawn]
        blank = [(" " * map_width, "")]
        lines = [(a or blank) + (b or []) for a, b in zip_longest(left, section.lines())]
        return lines[:room] + words

    def _whole_map(self, state: StateMessage, scale: Scale) -> Map:
        key = scale, state.heights, state.closures, self.feed.yard.version
        if self._map is None or self._map[0] != key:
            self._map = key, Map(self.ground, scale)
        return self._map[1]


def _clip(number: int, last: int) -> int:
    return min(max(number, 1), last)
