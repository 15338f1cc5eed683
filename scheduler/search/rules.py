"""The dispatching rules that terminals use. They also give the search its first plans."""

from typing import NamedTuple

import numpy as np

from scheduler.model.errors import JobError
from scheduler.model.problem import Budget, Problem, Step
from scheduler.search.compiler import helper, kernel, wide
from scheduler.search.genome import Genome, drop_of, pick_of
from scheduler.search.tables import (
    DELIVER,
    FIRST,
    LIFT,
    NONE,
    SECOND,
    WHOLE,
    Array,
    Tables,
    make_tables,
)
from scheduler.search.timing import Timeline, time_plan, to_steps, travel_s

SIGHT = 2000
"""How far down the list of moves the nearest leg is looked for."""


def fifo(problem: Problem, budget: Budget) -> list[Step]:
    """First come, first served, by the crane that can be there sooner."""
    return _follow(make_tables(problem), nearest=False)


def nearest(problem: Problem, budget: Budget) -> list[Step]:
    """A crane that falls free takes the leg that it can start soonest."""
    return _follow(make_tables(problem), nearest=True)


def _follow(tables: Tables, nearest: bool) -> list[Step]:
    line = Timeline.blank(tables)
    by_rule(tables, line, nearest)
    return to_steps(line.timed())


def by_rule(tables: Tables, line: Timeline, nearest: bool) -> Genome:
    """A genome that works, timed on `line`. A tight buffer gets one relay at a time."""
    stacks = tables.moves["last_stack"] - tables.moves["first_stack"]
    room = int(stacks[stacks > 0].min(initial=len(tables.stacks)))
    for greedy, relays in ((nearest, room), (nearest, 1), (False, 1), (True, 0)):
        genome = Genome.blank(tables)
        dispatch(tables, genome, Board.blank(tables), greedy, relays)
        if time_plan(tables, genome, line) < np.inf:
            return genome
    # A box that cannot wait may need the very stack that the other crane's box has taken.
    aboard = [m for m in tables.cranes["aboard"] if m != NONE]
    for m in aboard:
        for stack in range(tables.moves["first_stack"][m], tables.moves["last_stack"][m]):
            genome.stack[m] = stack
            if time_plan(tables, genome, line) < np.inf:
                return genome
    raise JobError("the buffer has no room for the relays that must come first: clear a stack")


class Board(NamedTuple):
    """What a dispatcher knows. It does not foresee the cranes' conflicts."""

    cranes: Array
    places: Array
    end_s: Array
    """For each operation; infinite until it is given out."""

    @classmethod
    def blank(cls, tables: Tables) -> "Board":
        return cls(tables.cranes.copy(), tables.places.copy(), np.full(len(tables.places), np.inf))


@kernel
def dispatch(tables: Tables, genome: Genome, board: Board, nearest: bool, room: int) -> None:
    """Give out all legs, with over `room` relays under way only if nothing else can go."""
    moves, oldest = tables.moves, 0
    for side in range(2):
        m = tables.cranes[side].aboard
        if m != NONE:
            leg = 4 * m + (WHOLE if moves[m].direct else FIRST)
            _give(tables, genome, board, side, leg, board.cranes[side].free_s)
            room -= leg & 1
    while oldest < len(moves):
        if board.end_s[4 * oldest + DELIVER] < np.inf:
            oldest += 1
            continue
        best_leg, best_side, best_s = NONE, NONE, np.inf
        for m in range(oldest, min(len(moves), oldest + (SIGHT if nearest else 1))):
            for side in range(2):
                leg = _open_leg(tables, board, m, side)
                if leg == NONE or (leg & 3 == FIRST and room <= 0):
                    continue
                start_s = _start_s(tables, board, side, leg)
                if start_s < best_s:
                    best_leg, best_side, best_s = leg, side, start_s
        if best_leg == NONE:
            best_leg, best_side = 4 * oldest + FIRST, wide(moves[oldest].relay)
            best_s = _start_s(tables, board, best_side, best_leg)
        _give(tables, genome, board, best_side, best_leg, best_s)
        room += (best_leg & 3 == SECOND) - (best_leg & 3 == FIRST)


@helper
def _open_leg(tables: Tables, board: Board, m: int, side: int) -> int:
    """The leg of a move that a crane could take. A rule relays only what it has to."""
    move = tables.moves[m]
    if board.end_s[4 * m + DELIVER] < np.inf:
        return NONE
    if board.end_s[4 * m + LIFT] < np.inf:
        return 4 * m + SECOND if side != move.relay else NONE
    if move.direct:
        return 4 * m + WHOLE if move.direct >> side & 1 else NONE
    return 4 * m + FIRST if side == move.relay else NONE


@helper
def _start_s(tables: Tables, board: Board, side: int, leg: int) -> float:
    crane, pick, deliver = board.cranes[side], pick_of(leg), leg | DELIVER
    place = board.places[pick]
    start_s = max(crane.free_s + travel_s(tables, side, crane, place), tables.rules[pick].from_s)
    if leg & 3 == SECOND:
        start_s = max(start_s, board.end_s[pick - 1])
    carry_s = tables.handling_s[side, place.tier] + travel_s(
        tables, side, place, board.places[deliver]
    )
    start_s = max(start_s, tables.rules[deliver].from_s - carry_s)
    for op in (pick, deliver):
        start_s = max(start_s, needs_met_s(tables, board.end_s, op) - (op == deliver) * carry_s)
    return float(start_s)


@helper
def needs_met_s(tables: Tables, end_s: Array, op: int) -> float:
    """When other moves let an operation start, if their operations end at these times."""
    met_s = -np.inf
    for index in range(tables.rules[op].first_need, tables.rules[op].last_need):
        need = tables.needs[index]
        if need.op >> 2 != op >> 2:
            met_s = max(met_s, end_s[need.op] + need.gap_s)
    return float(met_s)


@helper
def _give(
    tables: Tables, genome: Genome, board: Board, side: int, leg: int, start_s: float
) -> None:
    crane, move = board.cranes[side], tables.moves[leg >> 2]
    genome.legs[side, genome.count[side]] = leg
    genome.count[side] += 1
    pick, drop = board.places[pick_of(leg)], board.places[drop_of(leg)]
    if leg & 3 == FIRST:
        least_s, goal = np.inf, board.places[leg | DELIVER]
        for stack in range(move.first_stack, move.last_stack):
            spot = tables.stacks[stack]
            way_s = travel_s(tables, side, pick, spot) + travel_s(tables, 1 - side, spot, goal)
            if way_s < least_s:
                least_s, genome.stack[leg >> 2] = way_s, stack
                drop.x, drop.row = spot.x, spot.row
        board.places[leg + 1] = drop
    if leg & 3 == SECOND or move.aboard == NONE:
        start_s += tables.handling_s[side, pick.tier]
    board.end_s[pick_of(leg)] = start_s
    crane.free_s = start_s + travel_s(tables, side, pick, drop) + tables.handling_s[side, drop.tier]
    crane.x, crane.row, board.end_s[drop_of(leg)] = drop.x, drop.row, crane.free_s
