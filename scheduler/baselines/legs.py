"""The paper's view of a problem, which its genetic algorithm and the ant colony share.

Each move's route and buffer stack are settled first. That leaves each crane's order of legs.
"""

from typing import NamedTuple

import numpy as np

from scheduler.model.problem import Step
from scheduler.search.compiler import helper
from scheduler.search.genome import Genome, drop_of, pick_of
from scheduler.search.rules import by_rule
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


class Bench(NamedTuple):
    """Where orders are tried out."""

    tables: Tables
    legs: Array
    """Each crane's legs in the order of the moves: `legs[side, :genome.count[side]]`."""
    genome: Genome
    line: Timeline
    end_s: Array
    """For each operation, roughly its end; infinite until its leg has a place in an order."""
    room: int
    """How many relays the buffer can hold without stacking."""

    @classmethod
    def set_up(cls, tables: Tables, random: np.random.Generator) -> "Bench":
        """Relay only what must be, through a random stack. The sea crane has the right of way."""
        genome, room = Genome.blank(tables), len(tables.stacks)
        genome.lead[SEA] = 1
        for m, move in enumerate(tables.moves):
            if move["direct"]:
                legs = [(_nearer_crane(tables, m), WHOLE)]
            else:
                legs = [(move["relay"], FIRST), (1 - move["relay"], SECOND)]
                genome.stack[m] = random.integers(move["first_stack"], move["last_stack"])
                room = min(room, int(move["last_stack"] - move["first_stack"]))
            for side, kind in legs:
                genome.legs[side, genome.count[side]] = 4 * m + kind
                genome.count[side] += 1
        end_s = np.zeros(len(tables.places))
        return cls(tables, genome.legs.copy(), genome, Timeline.blank(tables), end_s, room)

    def steps(self) -> list[Step]:
        """The genome's plan. If no order was found that a tight buffer allows, first come first."""
        if time_plan(self.tables, self.genome, self.line) == np.inf:
            by_rule(self.tables, self.line, nearest=False)
        return to_steps(self.line.timed())


def _nearer_crane(tables: Tables, m: int) -> int:
    """Where both cranes could do a move, it goes to the one in whose half its middle lies."""
    able = [side for side in (SEA, LAND) if tables.moves["direct"][m] >> side & 1]
    ends = tables.places["x"][4 * m + LIFT] + tables.places["x"][4 * m + DELIVER]
    return able[0] if ends <= tables.settings["span"][0] else able[-1]


@helper
def ready_s(bench: Bench, side: int, turn: int, leg: int) -> float:
    """When all that a leg waits for has ended, if it is to be a crane's leg number `turn`."""
    tables = bench.tables
    aboard = tables.cranes[side].aboard
    if turn == 0 and aboard != NONE and aboard != leg >> 2:
        return np.inf
    latest_s = bench.end_s[pick_of(leg) - 1] if leg & 3 == SECOND else 0.0
    for op in (pick_of(leg), drop_of(leg)):
        rule = tables.rules[op]
        latest_s = max(latest_s, rule.from_s)
        for need in range(rule.first_need, rule.last_need):
            latest_s = max(latest_s, bench.end_s[tables.needs[need]])
    return float(latest_s)


@helper
def forget_legs(bench: Bench) -> None:
    for op in range(len(bench.end_s)):
        bench.end_s[op] = np.inf
