"""The boxes of a block, as a client has them from the topics of its bays."""

from collections.abc import Iterator

from twin.view import BayView, BoxView, State

TOO_OLD = "this twin's release does not tell which boxes it has; upgrade it"
NOT_ARRIVING = (
    "the boxes do not arrive; the broker's ACL must let the twin write, and you read, "
    "armg/v1/+/yard/+"
)


class YardPicture:
    def __init__(self) -> None:
        self._bays: dict[int, BayView] = {}
        self.version = 0
        """Counts the changes."""

    def take(self, bay: BayView) -> None:
        known = self._bays.get(bay.bay)
        if known is None or known.checksum != bay.checksum:
            self._bays[bay.bay] = bay
            self.version += 1

    def clear(self) -> None:
        self._bays.clear()
        self.version += 1

    def agrees_with(self, state: State) -> bool:
        """Whether it is the whole yard, as it was when the state was sent."""
        return sum(bay.checksum for bay in self._within(state)) == state.yard_checksum

    def boxes(self, state: State) -> Iterator[BoxView]:
        return (box for bay in self._within(state) for box in bay.boxes)

    def stack(self, bay: int, row: int) -> list[BoxView]:
        """From the bottom up. A 40 ft box is in the stacks of both its bays."""
        own = [box for box in self._boxes_in(bay) if box.slot.row == row]
        neighbours = (box for box in self._boxes_in(bay - 1) if box.slot.row == row)
        reaching_over = [box for box in neighbours if box.length_ft == 40]
        return sorted(own + reaching_over, key=lambda box: box.slot.tier)

    def above(self, box: BoxView) -> list[BoxView]:
        """From the top down."""
        stack = self.stack(box.slot.bay, box.slot.row)
        return [other for other in reversed(stack) if other.slot.tier > box.slot.tier]

    def long_rows(self, bay: int) -> set[int]:
        """The rows in which 40 ft boxes begin in this bay."""
        return {box.slot.row for box in self._boxes_in(bay) if box.length_ft == 40}

    def digging_rows(self, bay: int) -> tuple[int, ...]:
        return self._bays[bay].digging if bay in self._bays else ()

    def _boxes_in(self, bay: int) -> tuple[BoxView, ...]:
        return self._bays[bay].boxes if bay in self._bays else ()

    def _within(self, state: State) -> Iterator[BayView]:
        """A broker may still retain the bays of a block that has since been shortened."""
        return (bay for number, bay in self._bays.items() if number <= state.block.bays)
