"""The paper's view of a problem, which its genetic algorithm and the ant colony share.

Each move's route and buffer stack are settled first. That leaves each crane's order of legs.
"""

from typing import NamedTuple

import numpy as np

from scheduler.model.problem import Step
from scheduler.search.compiler import helper
from scheduler.search.genome import Genome, drop_of, pick_of
from scheduler.search.rules import by_rule, needs_met_s
from scheduler.search.tables import (
    DELIVER,
    FIRST,
    LAND,
    LIFT,
    NONE,
    SEA,
    SECOND,
    WHOLE,
    Array,
    Tables,
)
from scheduler.search.timing import Timeline, time_plan, to_steps


class Workspace(NamedTuple):
    """The arrays in which a solver tries out orders of legs."""

    tables: Tables
    legs: Array
    """Each crane's legs in the order of the moves: `legs[side, :genome.count[side]]`."""
    genome: Genome
    timeline: Timeline
    end_s: Array
    """For each operation, roughly its end; infinite until its leg has a place in an order."""
    room: int
    """How many relays the buffer can hold without stacking."""

    @classmethod
    def set_up(cls, tables: Tables, random: np.random.Generator) -> "Workspace":
        """Relay only what must be, through a random stack. The sea crane has the right of way."""
        genome, room = Genome.blank(tables), len(tables.stacks)
        genome.lead[SEA] = 1
        for index, move in enumerate(tables.moves):
            if move["direct"]:
                legs = [(_nearer_crane(tables, index), WHOLE)]
            else:
                legs = [(move["relay"], FIRST), (1 - move["relay"], SECOND)]
                genome.stack[index] = random.integers(move["first_stack"], move["last_stack"])
                room = min(room, int(move["last_stack"] - move["first_stack"]))
            for side, kind in legs:
                genome.legs[side, genome.count[side]] = 4 * index + kind
                genome.count[side] += 1
        end_s = np.zeros(len(tables.places))
        return cls(tables, genome.legs.copy(), genome, Timeline.blank(tables), end_s, room)

    def steps(self) -> list[Step]:
        """The genome's plan. If a tight buffer allowed no order that was tried, the `fifo` plan."""
        if time_plan(self.tables, self.genome, self.timeline) == np.inf:
            by_rule(self.tables, self.timeline, nearest=False)
        return to_steps(self.timeline.timed())


def _nearer_crane(tables: Tables, index: int) -> int:
    """Where both cranes could do a move, it goes to the one in whose half its middle lies."""
    able = [side for side in (SEA, LAND) if tables.moves["direct"][index] >> side & 1]
    from_x, to_x = tables.places["x"][[4 * index + LIFT, 4 * index + DELIVER]]
    is_in_sea_half = from_x + to_x <= tables.settings["span"][0]
    return able[0] if is_in_sea_half else able[-1]


@helper
def move_of(leg: int) -> int:
    return leg >> 2


@helper
def kind_of(leg: int) -> int:
    """WHOLE, FIRST or SECOND."""
    return leg & 3


@helper
def room_after(leg: int, room: int) -> int:
    """A relay's first leg takes up a place in the buffer, and its second leg frees it."""
    if kind_of(leg) == FIRST:
        return room - 1
    if kind_of(leg) == SECOND:
        return room + 1
    return room


@helper
def ready_s(space: Workspace, side: int, turn: int, leg: int) -> float:
    """When all that a leg waits for has ended, if it is to be a crane's leg number `turn`."""
    tables = space.tables
    aboard = tables.cranes[side].aboard
    if turn == 0 and aboard != NONE and aboard != move_of(leg):
        return np.inf  # The box that the crane carries must go first.
    latest_s = space.end_s[pick_of(leg) - 1] if kind_of(leg) == SECOND else 0.0
    for operation in (pick_of(leg), drop_of(leg)):
        from_s = tables.rules[operation].from_s
        latest_s = max(latest_s, from_s, needs_met_s(tables, space.end_s, operation))
    return float(latest_s)


@helper
def forget_legs(space: Workspace) -> None:
    for operation in range(len(space.end_s)):
        space.end_s[operation] = np.inf
