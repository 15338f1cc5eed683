"""The choices that make a plan."""

from typing import NamedTuple

import numpy as np

from scheduler.search.compiler import helper
from scheduler.search.tables import DELIVER, FIRST, Array, Tables, record

SEAT = record("side index")
URGENT = 2
"""The urge that outweighs the other crane's lead."""


class Genome(NamedTuple):
    legs: Array
    """Each crane's legs in order: `legs[side, :count[side]]`. A box aboard comes first."""
    count: Array
    stack: Array
    """For each move, the buffer stack that a relay takes if it can, as an index of `stacks`."""
    urge: Array
    """For each operation. With its crane's `lead` added, the greater has the right of way."""
    lead: Array
    seats: Array
    """For each pick, where its leg is in `legs`. `time_plan` works it out."""

    @classmethod
    def blank(cls, tables: Tables) -> "Genome":
        moves = len(tables.moves)
        return cls(
            legs=np.zeros((2, moves + 1), np.int32),
            count=np.zeros(2, np.int32),
            stack=tables.moves["first_stack"].copy(),
            urge=np.zeros(4 * moves, np.int8),
            lead=np.zeros(2, np.int8),
            seats=np.zeros(4 * moves, SEAT),
        )

    def copy(self) -> "Genome":
        return Genome(*(genes.copy() for genes in self))

    def with_lead(self, lead: tuple[int, int]) -> "Genome":
        """It shares its other genes with this one."""
        return self._replace(lead=np.array(lead, np.int8))


@helper
def pick_of(leg: int) -> int:
    return leg & ~1


@helper
def drop_of(leg: int) -> int:
    return leg if leg & 3 == FIRST else leg | DELIVER


@helper
def seat_legs(genome: Genome, side: int, first: int, last: int) -> None:
    for index in range(first, last):
        seat = genome.seats[pick_of(genome.legs[side, index])]
        seat.side, seat.index = side, index
