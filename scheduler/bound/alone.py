"""The bound for one crane by itself: the cheapest way to give each of its legs a successor.

That is an assignment problem. Its matrix has a row and a column for each leg, and a last pair for
the crane's start and finish. An entry is the least time from one leg's checkpoint to the next
one's. The checkpoint is the start of the leg's pick; but for a relay's second leg, whose pick may
be at any stack of the buffer, it is the end of the drop.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from scheduler.bound.travel import leg_s, travel_s
from scheduler.search.tables import DELIVER, LIFT, NONE, Array, Tables

MOST_LEGS = 2500
"""An assignment takes time with the cube of a crane's legs, so more than this go without."""
_START = _FINISH = -1


def alone_s(tables: Tables, moves: Array, side: int, handover_s: float) -> float:
    """`handover_s` is the least time from a drop in the buffer to the other crane's pick."""
    legs = _UnavoidableLegs(tables, moves, side)
    if not 0 < len(legs.moves) <= MOST_LEGS:
        return -np.inf
    arcs_s = legs.arcs_s()
    legs.add_start_and_finish(arcs_s, handover_s)
    legs.forbid_disorder(arcs_s)
    return float(arcs_s[linear_sum_assignment(arcs_s)].sum())


class _UnavoidableLegs:
    """Whole moves come first, then first legs of relays, then second legs."""

    def __init__(self, tables: Tables, moves: Array, side: int) -> None:
        self.tables, self.side = tables, side
        direct, relay = tables.moves["direct"][moves], tables.moves["relay"][moves]
        whole = moves[(direct == 1 << side) & (relay == NONE)]
        first = moves[(direct == 0) & (relay == side)]
        second = moves[(direct == 0) & (relay == 1 - side)]
        self.moves = np.concatenate([whole, first, second])
        self.origins = tables.places[4 * self.moves + LIFT]
        self.destinations = tables.places[4 * self.moves + DELIVER]
        self.wholes = slice(len(whole))
        self.firsts = slice(len(whole), len(whole) + len(first))
        self.seconds = slice(self.firsts.stop, len(self.moves))
        self.from_origin = slice(self.firsts.stop)
        """The legs that begin at their move's origin: all but the second legs."""

    def arcs_s(self) -> Array:
        tables, side, stacks = self.tables, self.side, self.tables.stacks
        crane = tables.cranes[side : side + 1]
        ends = np.concatenate([self.destinations[["x", "row"]], crane[["x", "row"]]])
        origins = self.origins[self.from_origin]
        park_s = self._via_buffer_s(side, self.origins[self.firsts])
        fetch_s = self._via_buffer_s(side, self.destinations[self.seconds])
        arcs_s = np.zeros((len(ends), len(ends)))

        # Into a leg that begins at its origin.
        arcs_s[:, self.from_origin] = travel_s(tables, side, ends[:, None], origins)
        from_stack_s = travel_s(tables, side, origins[:, None], stacks)
        arcs_s[self.firsts, self.from_origin] = _by_best_stack(park_s, from_stack_s)

        # Into a second leg. The stack on which the crane has just parked a box has no other box
        # for it, for a while.
        between_s = travel_s(tables, side, stacks[:, None], stacks)
        between_s[between_s == 0] = min(tables.handling_s.min(), tables.trolley_s[side, 1])
        to_stack_s = travel_s(tables, side, ends[:, None], stacks)
        to_stack_s[self.firsts] = _by_best_stack(park_s, between_s)
        arcs_s[:, self.seconds] = _by_best_stack(to_stack_s, fetch_s)

        # Out of a whole move, which must itself be done first.
        carry_s = leg_s(tables, side, self.origins[self.wholes], self.destinations[self.wholes])
        arcs_s[self.wholes] += carry_s[:, None]
        return arcs_s

    def add_start_and_finish(self, arcs_s: Array, handover_s: float) -> None:
        """A relay at the start waits for the other crane; one at the end leaves it work."""
        tables, other = self.tables, 1 - self.side
        arcs_s[_START] += tables.cranes["free_s"][self.side]

        other_crane = tables.cranes[other : other + 1]
        fetched_s = travel_s(tables, other, other_crane, self.origins[self.seconds])
        fetched_s = other_crane["free_s"] + fetched_s + handover_s
        fetched_s += self._relay_s(other, self.seconds)
        arcs_s[_START, self.seconds] = np.maximum(arcs_s[_START, self.seconds], fetched_s)

        release_s = tables.rules["from_s"][4 * self.moves[self.from_origin] + LIFT]
        arcs_s[_START, self.from_origin] = np.maximum(arcs_s[_START, self.from_origin], release_s)
        arcs_s[self.firsts, _FINISH] = handover_s + self._relay_s(self.side, self.firsts)

    def forbid_disorder(self, arcs_s: Array) -> None:
        """No leg leads to itself, or to one that it waits for."""
        rules = self.tables.rules
        indexes = np.arange(len(self.moves))
        leg_of_operation = np.full(len(self.tables.places), NONE)
        leg_of_operation[4 * self.moves[self.from_origin] + LIFT] = indexes[self.from_origin]
        for delivering in (self.wholes, self.seconds):
            leg_of_operation[4 * self.moves[delivering] + DELIVER] = indexes[delivering]
        later = np.repeat(leg_of_operation, rules["last_need"] - rules["first_need"])
        earlier = leg_of_operation[self.tables.needs["op"]]
        both_ours = (later != NONE) & (earlier != NONE) & (later != earlier)
        later, earlier = later[both_ours], earlier[both_ours]
        np.fill_diagonal(arcs_s, np.inf)
        arcs_s[later, earlier] = np.inf
        arcs_s[_START, later] = np.inf
        arcs_s[earlier, _FINISH] = np.inf

    def _via_buffer_s(self, side: int, places: Array) -> Array:
        """By place and buffer stack: a leg between them, with its pick and its drop."""
        tables = self.tables
        handling_s = tables.handling_s[side][places["tier"]] + tables.handling_s[side].min()
        return handling_s[:, None] + travel_s(tables, side, places[:, None], tables.stacks)

    def _relay_s(self, first_side: int, legs: slice) -> Array:
        """Both cranes' work on each of these relays, through the best stack for it."""
        park_s = self._via_buffer_s(first_side, self.origins[legs])
        fetch_s = self._via_buffer_s(1 - first_side, self.destinations[legs])
        return (park_s + fetch_s).min(axis=1, initial=np.inf)


def _by_best_stack(into_s: Array, onward_s: Array) -> Array:
    """From each row of one to each row of the other, by the best of the stacks in the columns."""
    least_s = np.full((len(into_s), len(onward_s)), np.inf)
    for into_stack_s, from_stack_s in zip(into_s.T, onward_s.T, strict=True):
        np.minimum(least_s, into_stack_s[:, None] + from_stack_s, out=least_s)
    return least_s
