"""A problem as arrays, for the kernels.

Places along the rail count in half bays. Move `m` owns four operations, `4 * m` plus one of
LIFT, PARK, FETCH and DELIVER. It is done as one leg, `4 * m + WHOLE`, or relayed as two,
`4 * m + FIRST` and `4 * m + SECOND`.
"""

from functools import lru_cache
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from scheduler.model.block import Block, Side, Slot, Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Move, Problem
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective

Array = Any
"""A numpy array. Kernels read the fields of a record as attributes, which no stub describes."""

SIDES = (Side.SEA, Side.LAND)
SEA, LAND = range(2)
LIFT, PARK, FETCH, DELIVER = range(4)
WHOLE, FIRST, SECOND = range(3)
NONE = -1
CLOSED = 2
LANDING = 0
"""The tier of a place at an end with lanes, whose handling includes the time for landing."""


def record(whole: str, real: str = "") -> np.dtype[np.void]:
    """A record type with these integer and these float fields."""
    fields = [(name, "f8") for name in real.split()] + [(name, "i4") for name in whole.split()]
    return np.dtype(fields, align=True)


PLACE = record("x row tier stacked below")
"""Where an operation is. One that is `stacked` shares its stack with relayed boxes; `below` is
then the pick of the box underneath. Nothing may be put on a box whose `stacked` is CLOSED."""
RULE = record("first_need last_need", "from_s")
"""An operation starts after `from_s`, and after those in `needs[first_need:last_need]`."""
NEED = record("op", "gap_s")
"""An operation that must have ended, and for how long."""
MOVE = record("direct relay aboard first_stack last_stack", "weight due_s longest_stay_s")
"""`direct` has a bit for each crane. A relay may use `stacks[first_stack:last_stack]`."""
CRANE = record("x row aboard heading", "free_s")
"""`heading` is where the plan in force sends the crane next."""
STACK = record("row x")
"""In another order than PLACE, or numba would take that for a subtype, and warn."""
SETTINGS = record(
    "tiers span turn_time", "now_s lateness_weight longest_clearance_s detour_price work_price"
)
DETOUR_S = 10.0
"""What a new plan must gain to send a crane elsewhere than it is heading."""
WORK_PRICE = 1.0
"""In a running twin, the turn time that a second of a crane's work costs the tasks yet to come."""


class Tables(NamedTuple):
    settings: Array
    cranes: Array
    moves: Array
    places: Array
    rules: Array
    needs: Array
    stacks: Array
    tops: Array
    """By bay and row: the pick of the top box of a buffer stack, at the start."""
    gantry_s: Array
    """By crane and distance."""
    trolley_s: Array
    handling_s: Array
    """By crane and tier. Each crane serves only the lanes at its own end."""
    clearance_s: Array
    """By `span` + sea place - land place: the time from the end of one crane's operation to the
    start of the other's. It is minus infinity where they can work at once."""


def make_tables(problem: Problem) -> Tables:
    situation, block = problem.situation, problem.situation.block
    cranes = [situation.cranes[side] for side in SIDES]
    starts = [round(2 * crane.bay) for crane in cranes]
    span = max(2 * block.bays + 2, *starts) - min(0, *starts)
    rows = max(block.rows, *(crane.row for crane in cranes)) + 1
    gantry_s, trolley_s, handling_s = _set_times(block, span, rows)
    travel_paces = np.array([[crane.pace.travel] for crane in cranes])
    handling_paces = np.array([[crane.pace.handling] for crane in cranes])
    clearance_s = _clearances(problem, span) * travel_paces.max()
    turn_time = situation.objective is Objective.TURN_TIME
    second = second_cost(problem)
    prices = (DETOUR_S * second, WORK_PRICE * second if situation.horizon else 0.0)
    settings = (situation.now_s, situation.lateness_weight, clearance_s.max(), *prices)
    places = np.array([p for move in problem.moves for p in _places(situation, move)], PLACE)
    rules, needs = _rules(problem)
    return Tables(
        settings=np.array([(*settings, block.tiers, span, turn_time)], SETTINGS),
        cranes=np.array([_crane(problem, side) for side in SIDES], CRANE),
        moves=np.array([_move(problem, move) for move in problem.moves], MOVE),
        places=places,
        rules=rules,
        needs=needs,
        stacks=np.array(
            [(row, 2 * bay + ft // 40) for ft in (20, 40) for bay, row in problem.buffer[ft]], STACK
        ),
        tops=_stock_buffer(problem, places),
        gantry_s=travel_paces * gantry_s,
        trolley_s=travel_paces * trolley_s,
        handling_s=handling_paces * handling_s,
        clearance_s=clearance_s,
    )


def second_cost(problem: Problem) -> float:
    """What a second costs: of the makespan, or of a typical task's turn time."""
    if problem.situation.objective is not Objective.TURN_TIME:
        return 1.0
    weights = [move.weight for move in problem.moves if move.weight and not move.housekeeping]
    return median(weights) if weights else 1.0


@lru_cache(maxsize=16)
def _set_times(block: Block, span: int, rows: int) -> tuple[Array, Array, Array]:
    """At the set pace: the gantry's by half bays, the trolley's by rows, and handling."""
    stacks_s = [block.handling_s(tier) for tier in range(1, block.tiers + 1)]
    lanes_s = [block.handling_at_s(block.lane_slot(side, 1)) for side in SIDES]
    return (
        np.array([block.travel_s(x / 2) for x in range(span + 1)], float),
        np.array([block.travel_s(0, row) for row in range(rows)], float),
        np.array([[lane_s, *stacks_s] for lane_s in lanes_s], float),
    )


def _clearances(problem: Problem, span: int) -> Array:
    """At the set pace. A crane that works alone has nobody to clear."""
    if any(crane.fixed for crane in problem.situation.cranes.values()):
        return np.full(2 * span + 1, -np.inf)
    has_long_boxes = any(move.length_ft == 40 for move in problem.moves)
    return _shared_clearances(problem.situation.block, span, has_long_boxes)


@lru_cache(maxsize=16)
def _shared_clearances(block: Block, span: int, has_long_boxes: bool) -> Array:
    clearance_s = np.full(2 * span + 1, -np.inf)
    for ahead in range(-span, span + 1):
        overlap = ahead / 2 + block.safety_bays
        same_ground = ahead >= (-2 if has_long_boxes else 0)
        if overlap > 1e-9 or same_ground:
            clearance_s[span + ahead] = block.travel_s(max(overlap, 0))
    return clearance_s


def _crane(problem: Problem, side: Side) -> tuple[float, ...]:
    situation = problem.situation
    crane = situation.cranes[side]
    aboard = next((m for m, move in enumerate(problem.moves) if move.aboard is side), NONE)
    ahead = (
        situation.block.gantry_bay(o.slot, o.length_ft)
        for o in situation.previous
        if o.side is side
    )
    heading = round(2 * next(ahead, NONE / 2))
    return max(crane.free_s, situation.now_s), round(2 * crane.bay), crane.row, aboard, heading


def _move(problem: Problem, move: Move) -> tuple[float, ...]:
    first_stack = len(problem.buffer[20]) if move.length_ft == 40 else 0
    return (
        move.weight,
        np.inf if move.due_s is None else move.due_s,
        move.longest_stay_s,
        sum(1 << SIDES.index(side) for side in move.direct),
        SIDES.index(move.relay) if move.relay else NONE,
        SIDES.index(move.aboard) if move.aboard else NONE,
        first_stack,
        first_stack + len(problem.buffer[move.length_ft]),
    )


def _places(situation: Situation, move: Move) -> list[tuple[int, ...]]:
    """A box that is aboard counts as lifted where its crane starts."""

    def place(slot: Slot) -> tuple[int, ...]:
        x = round(2 * situation.block.gantry_bay(slot, move.length_ft))
        return x, slot.row, LANDING if situation.block.lanes_at(slot) else slot.tier, False, NONE

    origin = place(move.origin)
    in_buffer = (0, 0, 1, True if move.may_be_covered else CLOSED, NONE)
    if move.aboard:
        crane = situation.cranes[move.aboard]
        origin = (round(2 * crane.bay), crane.row, 1, False, NONE)
    return [origin, in_buffer, in_buffer, place(move.destination)]


def _rules(problem: Problem) -> tuple[Array, Array]:
    ends = {Action.PICK: LIFT, Action.DROP: DELIVER}
    pairs = sorted(
        (4 * p.after + ends[p.after_action], 4 * p.before + ends[p.before_action], p.gap_s)
        for p in problem.order
    )
    afters = np.array([after for after, _, _ in pairs], np.int32)
    rules = np.zeros(4 * len(problem.moves), RULE)
    rules["first_need"] = afters.searchsorted(np.arange(len(rules)))
    rules["last_need"] = afters.searchsorted(np.arange(len(rules)), side="right")
    rules["from_s"] = -np.inf
    rules["from_s"][LIFT::4] = [_lift_from_s(move) for move in problem.moves]
    rules["from_s"][DELIVER::4] = [move.drop_from_s for move in problem.moves]
    return rules, np.array([(gap_s, before) for _, before, gap_s in pairs], NEED)


def _lift_from_s(move: Move) -> float:
    """A box that must be relayed, and may not stay long, sets off only when its vehicle is near."""
    if move.direct:
        return move.pick_from_s
    return max(move.pick_from_s, move.drop_from_s - move.longest_stay_s / 2)


def _stock_buffer(problem: Problem, places: Array) -> Array:
    """Note in `places` the boxes that stand in the way of relays, and return the top ones."""
    block = problem.situation.block
    tops = np.full((block.bays + 2, block.rows + 1), NONE, np.int32)
    ground = {
        part
        for length_ft, stacks in problem.buffer.items()
        for stack in stacks
        for part in block.stacks(Slot(*stack, 1), length_ft)
    }
    visited: set[Stack] = set()
    for move in problem.moves:
        visited.update(ground.intersection(block.stacks(move.destination, move.length_ft)))
    for m, move in reversed(list(enumerate(problem.moves))):
        stacks = () if move.aboard else block.stacks(move.origin, move.length_ft)
        if not ground.intersection(stacks):
            continue
        # Where a box is set aside for a while, relays keep off until the last one has left.
        closed = not visited.isdisjoint(stacks)
        if own := [stack for stack in stacks if not closed or tops[stack] == NONE]:
            places["stacked"][4 * m] = CLOSED if closed or not move.may_be_covered else True
            places["below"][4 * m] = tops[own[0]]
            for stack in own:
                tops[stack] = 4 * m
    return tops
