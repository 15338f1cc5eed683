"""Bay against time: where the cranes have been, and where the plan takes them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from adapters.mqtt.messages import StateMessage
from scheduler.model.block import Side
from tui.drawing import Cells, Line
from tui.widgets.parts.panel import Panel

WINDOWS_MIN = (15, 30, 60, 6)
PAST = 1 / 3
MARGIN = 8
_BRAILLE = 0x2800
_DOTS = ((0x01, 0x02, 0x04, 0x40), (0x08, 0x10, 0x20, 0x80))

Path = Sequence[tuple[float, float]]


class Dots:
    """A canvas of Braille characters, each two dots wide and four high."""

    def __init__(self, columns: int, rows: int) -> None:
        self.width, self.height = columns * 2, rows * 4
        self.cells: dict[tuple[int, int], int] = {}

    def trace(self, points: Iterable[tuple[float, float]], first: float, last: float) -> None:
        """Join points, given in dots, keeping what lies between two x."""
        for (x0, y0), (x1, y1) in pairwise(points):
            if x1 < first or x0 > last:
                continue
            if x1 > x0:
                slope = (y1 - y0) / (x1 - x0)
                y0, y1 = y0 + slope * max(first - x0, 0), y1 - slope * max(x1 - last, 0)
                x0, x1 = max(x0, first), min(x1, last)
            steps = int(min(max(x1 - x0, abs(y1 - y0)), self.width + self.height)) + 1
            for step in range(steps + 1):
                self._set(x0 + (x1 - x0) * step / steps, y0 + (y1 - y0) * step / steps)

    def _set(self, x: float, y: float) -> None:
        (column, across), (row, down) = divmod(round(x), 2), divmod(round(y), 4)
        if 0 <= x < self.width and 0 <= row < self.height // 4:
            self.cells[column, row] = self.cells.get((column, row), 0) | _DOTS[across][down]


class Chart(Panel, can_focus=True):
    _zoom = 0
    _drawn: tuple[object, list[Line]] = None, []

    def zoom(self) -> None:
        self._zoom = (self._zoom + 1) % len(WINDOWS_MIN)
        self.redraw()

    def picture(self, state: StateMessage) -> list[Line]:
        """It is costly to draw, so that waits until time has moved it on by a dot."""
        dot_s = WINDOWS_MIN[self._zoom] * 60 / (2 * self.size.width)
        key = self.size, self._zoom, state.time_s // dot_s, self.feed.plan, state.gap_m is None
        if key != self._drawn[0]:
            self._drawn = key, self._lines_at(state)
        return self._drawn[1]

    def _lines_at(self, state: StateMessage) -> list[Line]:
        width, rows = self.size.width, self.size.height - 1
        columns = width - MARGIN - 1
        if rows < 2 or columns < 12:
            return []
        dots, end = Dots(columns, rows), state.block.bays + 1
        per_s = dots.width / (WINDOWS_MIN[self._zoom] * 60)
        now = int(columns * PAST)

        def y(bay: float) -> float:
            return (1 - bay / end) * (dots.height - 1)

        def placed(path: Path) -> Iterable[tuple[float, float]]:
            return ((now * 2 + (time_s - state.time_s) * per_s, y(bay)) for time_s, bay in path)

        for side in Side:
            dots.trace(placed(self._past(side, state.time_s - now * 2 / per_s)), 0, now * 2)
            if plan := self.feed.plan:
                dots.trace(placed(plan.cranes[side].path), now * 2, dots.width - 1)
        lines = [Cells(width) for _ in range(rows)]
        for cells in lines:
            cells.put(MARGIN + now, "│", "faint")
        labels = {round(y(sum(state.block.buffer) / 2)) // 4: "buffer"}
        for row, label in (labels | {0: f"land {end}", rows - 1: "sea 0"}).items():
            lines[row].put(0, f"{label:>{MARGIN - 1}}", "dim")
        for (column, row), bits in dots.cells.items():
            role = "strong" if column < now else "live"
            lines[row].put(MARGIN + column, chr(_BRAILLE + bits), role)
        for side, crane in state.cranes.items():
            if crane.bay is not None and 0 <= (row := round(y(crane.bay)) // 4) < rows:
                lines[row].put(MARGIN + now, side[0].upper(), "chosen")
        return [*(cells.line() for cells in lines), self._axis(now)]

    def _past(self, side: Side, since_s: float) -> Path:
        track = [point for point in self.feed.track if point.time_s >= since_s - 60]
        return [(p.time_s, p.sea_bay if side is Side.SEA else p.land_bay) for p in track]

    def _axis(self, now: int) -> Line:
        width, minutes = self.size.width, WINDOWS_MIN[self._zoom]
        cells = Cells(width)
        cells.put(MARGIN, f"-{minutes * PAST:.0f} min", "dim")
        cells.put(MARGIN + now - 1, "now", "")
        cells.put(MARGIN + now + 4, "plan →", "live")
        cells.put(width, f"+{minutes * (1 - PAST):.0f} min ", "dim")
        return cells.line()
