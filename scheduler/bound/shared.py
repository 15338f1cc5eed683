"""The bound for both cranes sharing the work: a linear programme that chooses the routes.

It may split a move between its routes. Its equations say that every move is done, that each crane
leaves each place on the rail as often as it comes there, and that each crane's work, empty trips
and idle time add up to the makespan.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from scheduler.bound.travel import leg_s, travel_s
from scheduler.search.tables import DELIVER, LAND, LIFT, SEA, Array, Tables

Term = tuple[Array, Array]
"""For a group of unknowns: the equation that each appears in, and its coefficient there."""


class _Leg(NamedTuple):
    """One crane's part in a route, for many moves at once."""

    side: int
    from_x: Array
    to_x: Array
    work_s: Array


class _Programme:
    """Linear equations over unknowns that are never negative."""

    def __init__(self, equations: int) -> None:
        self.right_sides = np.zeros(equations)
        self._entries: list[Array] = []
        self._unknowns = 0

    def add_unknowns(self, count: int, *terms: Term) -> None:
        columns = self._unknowns + np.arange(count)
        self._entries += [np.broadcast_arrays(values, rows, columns) for rows, values in terms]
        self._unknowns += count

    def least_of_first_unknown(self) -> float:
        """Minus infinity if the solver fails, which bounds nothing."""
        values, rows, columns = map(np.concatenate, zip(*self._entries, strict=True))
        shape = (len(self.right_sides), self._unknowns)
        matrix: Array = coo_array((values, (rows, columns)), shape=shape)
        result = linprog(np.arange(self._unknowns) == 0, A_eq=matrix, b_eq=self.right_sides)
        return float(result.x[0]) if result.success and result.x is not None else -np.inf


def shared_s(tables: Tables, moves: Array, half_bay_s: float) -> float:
    # The equations: one for each move, then each crane's places, then each crane's time.
    lowest_x = min(0, *tables.cranes["x"])
    places = tables.settings["span"][0] + 1
    first_place = [len(tables.moves) + side * places for side in (SEA, LAND)]
    place_zero = [first - lowest_x for first in first_place]
    time_of = [len(tables.moves) + 2 * places + side for side in (SEA, LAND)]
    programme = _Programme(equations=time_of[LAND] + 1)

    programme.add_unknowns(1, (time_of[SEA], -1), (time_of[LAND], -1))  # The makespan.
    examples, counts = _kinds_of_move(tables, moves)
    programme.right_sides[examples] = counts
    for able, legs in _routes(tables, examples):
        terms: list[Term] = [(able, 1)]
        for side, from_x, to_x, work_s in legs:
            terms += [(place_zero[side] + from_x, 1), (place_zero[side] + to_x, -1)]
            terms.append((time_of[side], work_s))
        programme.add_unknowns(len(able), *terms)  # How many of each kind take this route.
    for side, crane in enumerate(tables.cranes):
        rail = first_place[side] + np.arange(places)
        for way in (1, -1):  # Empty trips of half a bay, in either direction.
            trip = (rail[1:], way), (rail[:-1], -way), (time_of[side], half_bay_s)
            programme.add_unknowns(places - 1, *trip)
        programme.add_unknowns(places, (rail, 1))  # Where the crane ends.
        programme.add_unknowns(1, (time_of[side], 1))  # Its idle time.
        programme.right_sides[place_zero[side] + crane["x"]] = 1  # Where it starts.
    return float(tables.cranes["free_s"].min() + programme.least_of_first_unknown())


def _kinds_of_move(tables: Tables, moves: Array) -> tuple[Array, Array]:
    """One of each kind of move that `_routes` can tell apart, and how many there are of it."""
    lifts, drops = tables.places[4 * moves + LIFT], tables.places[4 * moves + DELIVER]
    traits = [tables.moves[choice][moves] for choice in ("direct", "relay")]
    traits += [lifts["x"], drops["x"], travel_s(tables, SEA, lifts, drops)]
    traits += [tables.handling_s[SEA][ends["tier"]] for ends in (lifts, drops)]
    _, firsts, counts = np.unique(traits, axis=1, return_index=True, return_counts=True)
    return moves[firsts], counts


def _routes(tables: Tables, moves: Array) -> Iterator[tuple[Array, list[_Leg]]]:
    """Each route, with the moves that may take it. Relays differ only in their bay."""
    lifts, drops = tables.places[LIFT::4], tables.places[DELIVER::4]

    def buffer_leg_s(side: int, ends: Array, x: int) -> Array:
        handling_s = tables.handling_s[side]
        gantry_s = tables.gantry_s[side][abs(ends["x"] - x)]
        return handling_s[ends["tier"]] + handling_s.min() + gantry_s

    for side in (SEA, LAND):
        direct = moves[tables.moves["direct"][moves] & (1 << side) != 0]
        lift, drop = lifts[direct], drops[direct]
        yield direct, [_Leg(side, lift["x"], drop["x"], leg_s(tables, side, lift, drop))]
        relayed = moves[tables.moves["relay"][moves] == side]
        lift, drop = lifts[relayed], drops[relayed]
        for x in np.unique(tables.stacks["x"]):
            first = _Leg(side, lift["x"], x, buffer_leg_s(side, lift, x))
            second = _Leg(1 - side, x, drop["x"], buffer_leg_s(1 - side, drop, x))
            yield relayed, [first, second]
