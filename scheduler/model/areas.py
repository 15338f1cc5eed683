"""Parts of a block: those that the site sets aside for some boxes, and those that are closed."""

from dataclasses import dataclass

Range = tuple[int, int]
"""A first and a last bay or row."""


def _within(number: int, limits: Range | None) -> bool:
    return limits is None or limits[0] <= number <= limits[1]


@dataclass(frozen=True)
class Area:
    """A box of a kind that any area takes stands only in such an area."""

    name: str
    bays: Range
    takes: frozenset[str] = frozenset()
    rows: Range | None = None
    """None stands for all of them."""
    tiers: int | None = None
    """The highest tier for the boxes that it takes."""
    only: bool = False
    """It takes no other box."""

    def covers(self, bay: int, row: int) -> bool:
        return _within(bay, self.bays) and _within(row, self.rows)


@dataclass(frozen=True)
class Closure:
    """An operator has closed these stacks or lanes: nothing is picked or set down there."""

    name: str
    bays: Range
    rows: Range | None = None
    people: bool = False
    """No crane may come within the safety distance of these bays, in any row."""
    is_clear: bool = False
    """Work there has ended and the cranes have left. Until then it is only closing."""
    bays_before: Range | None = None
    """While it is being widened: the bays that people were told are clear."""

    @property
    def entered_bays(self) -> Range | None:
        """Those that people may be in."""
        return self.bays if self.people and self.is_clear else self.bays_before

    def covers(self, bay: int, row: int) -> bool:
        return _within(bay, self.bays) and _within(row, self.rows)
