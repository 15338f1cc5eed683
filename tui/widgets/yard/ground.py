"""What the map, the section and the caption all need to know of a piece of ground."""

from dataclasses import dataclass

from adapters.clients.yard_picture import YardPicture
from scheduler.model.areas import Area, Closure
from scheduler.model.block import Slot
from tui.drawing import Piece
from twin.view import BoxView, State

CLOSED: Piece = ("x", "warn")
CLOSING: Piece = ("/", "warn")
DIG: Piece = ("!", "strong")
AREA: Piece = (":", "area")
EMPTY: Piece = ("·", "faint")


@dataclass(frozen=True)
class YardScene:
    state: State
    yard: YardPicture

    def height(self, bay: int, row: int) -> int:
        heights = self.state.heights
        is_known = row <= len(heights) and bay <= len(heights[row - 1])
        return heights[row - 1][bay - 1] if is_known else 0

    def box(self, slot: Slot) -> BoxView | None:
        stack = self.yard.stack(slot.bay, slot.row)
        return next((box for box in stack if box.slot.tier == slot.tier), None)

    def areas(self, bay: int, row: int) -> list[Area]:
        return [area for area in self.state.block.areas if area.covers(bay, row)]

    def closures(self, bay: int, row: int) -> list[Closure]:
        return [closure for closure in self.state.closures if closure.covers(bay, row)]

    def closure_mark(self, bay: int, row: int) -> Piece | None:
        closures = self.closures(bay, row)
        if not all(closure.is_clear for closure in closures):
            return CLOSING
        return CLOSED if closures else None

    def needs_digging(self, bay: int, row: int) -> bool:
        return row in self.yard.digging_rows(bay)

    def bays_of(self, bay: int, row: int) -> tuple[int, int]:
        """The first and last bay of a stack, which differ if its boxes are 40 ft long."""
        if row in self.yard.long_rows(bay - 1):
            return bay - 1, bay
        return (bay, bay + 1) if row in self.yard.long_rows(bay) else (bay, bay)
