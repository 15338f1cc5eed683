"""A time before which no plan for a problem can end.

Both bounds leave out the cranes' conflicts. One takes each crane alone, with the legs that it
cannot avoid. The other shares out the work, and may split a move between its routes.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment, linprog
from scipy.sparse import coo_array

from scheduler.model.problem import Problem
from scheduler.search.tables import DELIVER, LAND, LIFT, NONE, SEA, Array, Tables, make_tables

MOST_LEGS = 2500
"""An assignment takes time with the cube of a crane's legs, so more than this go without."""


def lower_bound_s(problem: Problem) -> float:
    """A box that is already aboard is left out, which can only lower the bound."""
    tables, block = make_tables(problem), problem.situation.block
    pace = min(crane.pace.travel for crane in problem.situation.cranes.values())
    half_bay_s = block.bay_m / 2 / block.motion.gantry.mps * pace
    moves = np.flatnonzero(tables.moves["aboard"] == NONE)
    bounds = [problem.situation.now_s]
    if len(moves):
        handover_s = 2 * block.safety_bays * half_bay_s
        bounds += [_alone_s(tables, moves, side, handover_s) for side in (SEA, LAND)]
        bounds.append(_shared_s(tables, moves, half_bay_s))
    return math.floor(max(bounds) * 1e3 + 1e-4) / 1e3


def _travel_s(tables: Tables, side: int, here: Array, there: Array) -> Array:
    gantry_s = tables.gantry_s[side][abs(here["x"] - there["x"])]
    return np.maximum(gantry_s, tables.trolley_s[side][abs(here["row"] - there["row"])])


def _via_buffer_s(tables: Tables, side: int, places: Array) -> Array:
    """By place and buffer stack: a leg between them, with its pick and its drop."""
    handling_s = tables.handling_s[side][places["tier"]] + tables.handling_s[side].min()
    return handling_s[:, None] + _travel_s(tables, side, places[:, None], tables.stacks)


def _join(into_s: Array, onward_s: Array) -> Array:
    """From each row of one to each row of the other, by the best of the stacks in the columns."""
    least_s = np.full((len(into_s), len(onward_s)), np.inf)
    for one, other in zip(into_s.T, onward_s.T, strict=True):
        np.minimum(least_s, one[:, None] + other, out=least_s)
    return least_s


def _alone_s(tables: Tables, moves: Array, side: int, handover_s: float) -> float:
    """The cheapest way to give each leg a successor, with the crane's start as one more leg.

    An arc runs from the start of a pick outside the buffer, or from the end of a relay's last
    drop, to the next such moment.
    """
    direct, relay = tables.moves["direct"][moves], tables.moves["relay"][moves]
    whole = moves[(direct == 1 << side) & (relay == NONE)]
    first, second = (moves[(direct == 0) & (relay == s)] for s in (side, 1 - side))
    legs = np.concatenate([whole, first, second])
    if not 0 < len(legs) <= MOST_LEGS:
        return -np.inf
    lifts, drops, stacks = tables.places[LIFT::4], tables.places[DELIVER::4], tables.stacks
    handling_s, crane = tables.handling_s[side], tables.cranes[side : side + 1]
    wholes, firsts = slice(len(whole)), slice(len(whole), len(whole) + len(first))
    picks, seconds = slice(firsts.stop), slice(firsts.stop, len(legs))
    origins = lifts[legs[picks]]
    ends = np.concatenate([drops[legs][["x", "row"]], crane[["x", "row"]]])

    arcs_s = np.zeros((len(legs) + 1, len(legs) + 1))
    arcs_s[:, picks] = _travel_s(tables, side, ends[:, None], origins)
    to_stack_s = _travel_s(tables, side, ends[:, None], stacks)
    park_s = _via_buffer_s(tables, side, lifts[first])
    arcs_s[firsts, picks] = _join(park_s, _travel_s(tables, side, origins[:, None], stacks))
    # The stack on which a crane has just set a box down has no other box for it, for a while.
    between_s = _travel_s(tables, side, stacks[:, None], stacks)
    between_s[between_s == 0] = min(tables.handling_s.min(), tables.trolley_s[side, 1])
    to_stack_s[firsts] = _join(park_s, between_s)
    fetch_s = _via_buffer_s(tables, side, drops[second])
    arcs_s[:, seconds] = _join(to_stack_s, fetch_s)
    carry_s = _travel_s(tables, side, lifts[whole], drops[whole])
    carry_s += handling_s[lifts["tier"][whole]] + handling_s[drops["tier"][whole]]
    arcs_s[wholes] += carry_s[:, None]

    # A relay cannot come first without a wait for the other crane, nor last without its work.
    arcs_s[-1] += crane["free_s"]
    other = tables.cranes[1 - side : 2 - side]
    brought_s = other["free_s"] + _travel_s(tables, 1 - side, other, lifts[second]) + handover_s
    brought_s += _least(_via_buffer_s(tables, 1 - side, lifts[second]) + fetch_s)
    arcs_s[-1, seconds] = np.maximum(arcs_s[-1, seconds], brought_s)
    arcs_s[-1, picks] = np.maximum(arcs_s[-1, picks], tables.rules["from_s"][4 * legs[picks]])
    arcs_s[firsts, -1] = handover_s + _least(park_s + _via_buffer_s(tables, 1 - side, drops[first]))

    leg_of = np.full(len(tables.places), NONE)
    leg_of[4 * legs[picks] + LIFT] = np.arange(firsts.stop)
    for kind in (wholes, seconds):
        leg_of[4 * legs[kind] + DELIVER] = np.arange(len(legs))[kind]
    _forbid_disorder(tables, leg_of, arcs_s)
    return float(arcs_s[linear_sum_assignment(arcs_s)].sum())


def _forbid_disorder(tables: Tables, leg_of: Array, arcs_s: Array) -> None:
    """No leg leads to itself, or to one that it waits for. `leg_of` is by operation."""
    np.fill_diagonal(arcs_s, np.inf)
    counts = tables.rules["last_need"] - tables.rules["first_need"]
    later, earlier = np.repeat(leg_of, counts), leg_of[tables.needs]
    ours = (later != NONE) & (earlier != NONE)
    later, earlier = later[ours], earlier[ours]
    arcs_s[later, earlier] = arcs_s[-1, later] = arcs_s[earlier, -1] = np.inf


def _least(by_stack_s: Array) -> Array:
    return by_stack_s.min(axis=1, initial=np.inf)


class _Leg(NamedTuple):
    """One crane's part in a route, for many moves at once."""

    side: int
    from_x: Array
    to_x: Array
    work_s: Array


def _kinds(tables: Tables, moves: Array) -> tuple[Array, Array]:
    """One of each kind of move that `_routes` can tell apart, and how many there are of it."""
    lifts, drops = tables.places[4 * moves + LIFT], tables.places[4 * moves + DELIVER]
    marks = [tables.moves[choice][moves] for choice in ("direct", "relay")]
    marks += [lifts["x"], drops["x"], _travel_s(tables, SEA, lifts, drops)]
    marks += [tables.handling_s[SEA][ends["tier"]] for ends in (lifts, drops)]
    _, firsts, counts = np.unique(marks, axis=1, return_index=True, return_counts=True)
    return moves[firsts], counts


def _routes(tables: Tables, moves: Array) -> Iterator[tuple[Array, list[_Leg]]]:
    """Each route, with the moves that may take it. Relays differ only in their bay."""
    lifts, drops = tables.places[LIFT::4], tables.places[DELIVER::4]

    def buffer_leg_s(side: int, ends: Array, x: int) -> Array:
        handling_s = tables.handling_s[side]
        return (
            handling_s[ends["tier"]] + handling_s.min() + tables.gantry_s[side][abs(ends["x"] - x)]
        )

    for side, handling_s in enumerate(tables.handling_s):
        able = moves[tables.moves["direct"][moves] >> side & 1 == 1]
        lift, drop = lifts[able], drops[able]
        work_s = _travel_s(tables, side, lift, drop)
        work_s += handling_s[lift["tier"]] + handling_s[drop["tier"]]
        yield able, [_Leg(side, lift["x"], drop["x"], work_s)]
        able = moves[tables.moves["relay"][moves] == side]
        lift, drop = lifts[able], drops[able]
        for x in np.unique(tables.stacks["x"]):
            first = _Leg(side, lift["x"], x, buffer_leg_s(side, lift, x))
            yield able, [first, _Leg(1 - side, x, drop["x"], buffer_leg_s(1 - side, drop, x))]


def _shared_s(tables: Tables, moves: Array, half_bay_s: float) -> float:
    """A linear programme: each crane leaves each place on the rail as often as it comes there.

    Its rows are the kinds of move, each crane's places, and each crane's time. Its columns are the
    makespan, the routes, and each crane's empty trips, last place and idle time.
    """
    low = min(0, *tables.cranes["x"])
    places = np.arange(tables.settings["span"][0] + 1)
    place_row = [len(tables.moves) + side * len(places) - low for side in (SEA, LAND)]
    time_row = [len(tables.moves) + 2 * len(places) + side for side in (SEA, LAND)]
    totals = np.zeros(time_row[LAND] + 1)
    moves, counts = _kinds(tables, moves)
    totals[moves] = counts
    columns: list[list[tuple[Array, Array]]] = [[(np.array([row]), -1) for row in time_row]]
    for able, legs in _routes(tables, moves):
        columns.append([(able, 1)])
        for side, from_x, to_x, work_s in legs:
            columns[-1] += [(place_row[side] + from_x, 1), (place_row[side] + to_x, -1)]
            columns[-1].append((time_row[side], work_s))
    start_s = tables.cranes["free_s"].min()
    for side, crane in enumerate(tables.cranes):
        rows, trip = place_row[side] + low + places, (time_row[side], half_bay_s)
        columns += [[(rows[1:], way), (rows[:-1], -way), trip] for way in (1, -1)]
        columns += [[(rows, 1)], [(np.array([time_row[side]]), 1)]]
        totals[place_row[side] + crane["x"]] = 1
    entries, width = [], 0
    for group in columns:
        indices = width + np.arange(len(group[0][0]))
        entries += [np.broadcast_arrays(values, rows, indices) for rows, values in group]
        width += len(indices)
    values, rows, indices = map(np.concatenate, zip(*entries, strict=True))
    matrix: Array = coo_array((values, (rows, indices)), shape=(len(totals), width))
    result = linprog(np.arange(width) == 0, A_eq=matrix, b_eq=totals)
    return float(start_s + result.x[0]) if result.success and result.x is not None else -np.inf
