"""From a genome to times: each operation starts as early as the rules let it."""

from typing import NamedTuple

import numpy as np

from scheduler.model.block import Slot
from scheduler.model.plan import Action
from scheduler.model.problem import Step
from scheduler.search.compiler import helper, kernel, wide
from scheduler.search.genome import Genome, drop_of, pick_of, seat_legs
from scheduler.search.tables import (
    CLOSED,
    DELIVER,
    FETCH,
    LAND,
    NONE,
    PARK,
    SEA,
    SIDES,
    Array,
    Tables,
    record,
)

STEP = record("op side x row tier stack turn previous other", "start_s end_s waited_s cost")
"""A timed operation. `turn` counts its crane's picks and drops so far, `waited_s` the time in
which it has not worked, and `cost` the turn time and detours of both. `previous` and `other` are
the latest earlier steps of its own crane and of the other."""
STARTS = 2
"""The first two steps are the cranes' starts."""
STACKING_S, CROSSING_S = 1e3, 1e6
"""What a relay that cannot have its own stack would give to find an empty one, and to keep off
a box that travels the other way."""
OVERSTAY_PRICE = 1e4
"""The cost of each second that a box stays in the buffer for longer than it may."""


class Timeline(NamedTuple):
    """A plan as far as it has been timed, and the buffer at that point."""

    steps: Array
    length: Array
    step_of: Array
    """For each operation, its step, or NONE."""
    places: Array
    tops: Array

    @classmethod
    def blank(cls, tables: Tables) -> "Timeline":
        steps = np.zeros(len(tables.places) + STARTS, STEP)
        for side, (free_s, x, row, aboard, _) in enumerate(tables.cranes.tolist()):
            times = (free_s, free_s, free_s, 0)
            steps[side] = (*times, NONE, side, x, row, 0, 0, aboard != NONE, NONE, 1 - side)
        step_of = np.full(len(tables.places), NONE, np.int32)
        return cls(steps, np.array([STARTS]), step_of, tables.places.copy(), tables.tops.copy())

    def timed(self) -> Array:
        return self.steps[: self.length[0]].copy()


def to_steps(timed: Array) -> list[Step]:
    """A solver's answer, from `Timeline.timed`."""
    columns = timed[STARTS:][["op", "side", "x", "row", "tier", "start_s", "end_s"]].tolist()
    actions = (Action.PICK, Action.DROP)
    return [
        Step(op // 4, SIDES[side], actions[op % 2], Slot(x // 2, row, tier or 1), start_s, end_s)
        for op, side, x, row, tier, start_s, end_s in columns
    ]


@kernel
def time_plan(tables: Tables, genome: Genome, line: Timeline) -> float:
    """Time a whole genome. Returns its cost, which is infinite if its orders deadlock."""
    for side in range(2):
        seat_legs(genome, side, wide(0), genome.count[side])
    rewind(line, STARTS)
    if not advance(tables, genome, line, len(line.steps)) or not is_complete(genome, line):
        return np.inf
    return cost_of(tables, line)


@helper
def cost_of(tables: Tables, line: Timeline) -> float:
    """The objective: the weighted turn time from now on, or else the end of the last operation."""
    one = line.steps[line.length[0] - 1]
    other = line.steps[one.other]
    if tables.settings[0].turn_time:
        work_s = one.end_s - one.waited_s + other.end_s - other.waited_s
        return float(one.cost + tables.settings[0].work_price * work_s)
    return float(one.cost + max(one.end_s, other.end_s))


@helper
def latest(line: Timeline, side: int) -> int:
    """A crane's latest step."""
    last = line.length[0] - 1
    return int(last if line.steps[last].side == side else line.steps[last].other)


@helper
def is_complete(genome: Genome, line: Timeline) -> bool:
    turns = line.steps[latest(line, SEA)].turn + line.steps[latest(line, LAND)].turn
    return bool(turns == 2 * (genome.count[SEA] + genome.count[LAND]))


@helper
def travel_s(tables: Tables, side: int, here: Array, there: Array) -> float:
    gantry_s = tables.gantry_s[side, np.uint32(abs(here.x - there.x))]
    return float(max(gantry_s, tables.trolley_s[side, np.uint32(abs(here.row - there.row))]))


@helper
def _clearance_s(tables: Tables, side: int, x: int, other_x: int) -> float:
    ahead = x - other_x if side == SEA else other_x - x
    return float(tables.clearance_s[np.uint32(tables.settings[0].span + ahead)])


@kernel
def advance(tables: Tables, genome: Genome, line: Timeline, length: int) -> bool:
    """Time operations until the line has this length or is complete. False on a deadlock."""
    sea, land = latest(line, SEA), latest(line, LAND)
    while line.length[0] < length:
        sea_op, sea_stack, sea_s = _next(tables, genome, line, SEA, sea, land)
        land_op, land_stack, land_s = _next(tables, genome, line, LAND, land, sea)
        if sea_s == np.inf and land_s == np.inf:
            return sea_op == NONE and land_op == NONE
        if _sea_goes_first(tables, genome, line, sea_op, sea_s, land_op, land_s):
            sea = _commit(tables, line, SEA, sea_op, sea_stack, sea_s, sea, land)
        else:
            land = _commit(tables, line, LAND, land_op, land_stack, land_s, land, sea)
    return True


@helper
def _sea_goes_first(
    tables: Tables,
    genome: Genome,
    line: Timeline,
    sea_op: int,
    sea_s: float,
    land_op: int,
    land_s: float,
) -> bool:
    """The earlier one goes first, unless it would delay one with the right of way."""
    if sea_s == np.inf or land_s == np.inf:
        return land_s == np.inf
    sea, land = line.places[sea_op], line.places[land_op]
    urge = genome.urge[sea_op] + genome.lead[SEA] - genome.urge[land_op] - genome.lead[LAND]
    clearance_s = _clearance_s(tables, SEA, sea.x, land.x)
    if urge > 0 and land_s + tables.handling_s[LAND, land.tier] + clearance_s > sea_s:
        return True
    if urge < 0 and sea_s + tables.handling_s[SEA, sea.tier] + clearance_s > land_s:
        return False
    return sea_s <= land_s


@helper
def _next(
    tables: Tables, genome: Genome, line: Timeline, side: int, own: int, other: int
) -> tuple[int, int, float]:
    """A crane's next operation, its buffer stack, and its start: infinite while it is blocked."""
    here = line.steps[own]
    if here.turn == 2 * genome.count[side]:
        return NONE, NONE, np.inf
    leg = genome.legs[side, here.turn >> 1]
    op, stack = drop_of(leg) if here.turn & 1 else pick_of(leg), NONE
    place = line.places[op]
    if op & 3 == PARK:
        stack = _choose_stack(tables, genome, line, side, op)
        if stack == NONE:
            return op, stack, np.inf
    elif place.stacked and not _is_top(line, place, op):
        return op, stack, np.inf
    rule = tables.rules[op]
    start_s = max(here.end_s + travel_s(tables, side, here, place), rule.from_s)
    for need in range(rule.first_need, rule.last_need):
        step = line.step_of[tables.needs[need].op]
        if step == NONE:
            return op, stack, np.inf
        start_s = max(start_s, line.steps[step].end_s + tables.needs[need].gap_s)
    vehicle_s = tables.rules[drop_of(leg)].from_s
    if vehicle_s > start_s and not here.turn & 1:  # fetch a box no sooner than it can be set down
        carry_s = travel_s(tables, side, place, line.places[drop_of(leg)])
        start_s = max(start_s, vehicle_s - carry_s - tables.handling_s[side, place.tier])
    longest_s = tables.settings[0].longest_clearance_s
    while other != NONE and line.steps[other].end_s + longest_s > start_s:
        step = line.steps[other]
        start_s = max(start_s, step.end_s + _clearance_s(tables, side, place.x, step.x))
        other = step.previous
    return op, stack, start_s


@helper
def _choose_stack(tables: Tables, genome: Genome, line: Timeline, side: int, op: int) -> int:
    """The genome's stack, or else the nearest one that will do. It is noted in `places`."""
    best = wanted = genome.stack[op >> 2]
    if _reluctance_s(tables, genome, line, op, tables.stacks[wanted]) > STACKING_S:
        best, least_s, move = NONE, np.inf, tables.moves[op >> 2]
        for stack in range(move.first_stack, move.last_stack):
            cost_s = _reluctance_s(tables, genome, line, op, tables.stacks[stack])
            cost_s += travel_s(tables, side, tables.stacks[wanted], tables.stacks[stack])
            if cost_s < least_s:
                best, least_s = stack, cost_s
    if best != NONE:
        place, spot = line.places[op], tables.stacks[best]
        top = line.tops[spot.x >> 1, spot.row]
        place.x, place.row = spot.x, spot.row
        place.tier = 1 if top == NONE else line.places[top].tier + 1
    return int(best)


@helper
def _reluctance_s(tables: Tables, genome: Genome, line: Timeline, op: int, spot: Array) -> float:
    top = line.tops[spot.x >> 1, spot.row]
    if top != line.tops[(spot.x + 1) >> 1, spot.row]:
        return np.inf
    if top == NONE:
        return 0.0
    under = line.places[top]
    if under.x != spot.x or under.tier >= tables.settings[0].tiers or under.stacked == CLOSED:
        return np.inf
    ours, theirs = genome.seats[op + 1], genome.seats[top]
    if ours.side != theirs.side:
        return CROSSING_S
    return STACKING_S if ours.index < theirs.index else np.inf


@helper
def _commit(
    tables: Tables,
    line: Timeline,
    side: int,
    op: int,
    stack: int,
    start_s: float,
    own: int,
    other: int,
) -> int:
    at = line.length[0]
    step, here, place = line.steps[at], line.steps[own], line.places[op]
    step.op, step.side, step.stack, step.turn = op, side, stack, here.turn + 1
    step.x, step.row, step.tier = place.x, place.row, place.tier
    step.previous, step.other = own, other
    step.start_s, step.end_s = start_s, start_s + tables.handling_s[side, place.tier]
    step.waited_s = here.waited_s + start_s - here.end_s - travel_s(tables, side, here, place)
    step.cost = line.steps[at - 1].cost
    if own < STARTS and NONE != tables.cranes[side].heading != place.x:
        step.cost += tables.settings[0].detour_price
    if op & 3 == DELIVER and tables.settings[0].turn_time:
        move, settings = tables.moves[op >> 2], tables.settings[0]
        late_s = max(0.0, step.end_s - move.due_s)
        step.cost += move.weight * (step.end_s - settings.now_s + settings.lateness_weight * late_s)
    if op & 3 == DELIVER:
        step.cost += OVERSTAY_PRICE * _overstay_s(tables, line, op >> 2)
    take_step(line)
    return int(at)


@helper
def _overstay_s(tables: Tables, line: Timeline, m: int) -> float:
    parked, fetched = line.step_of[4 * m + PARK], line.step_of[4 * m + FETCH]
    if parked == NONE:
        return 0.0
    stay_s = line.steps[fetched].start_s - line.steps[parked].end_s
    return float(max(0.0, stay_s - tables.moves[m].longest_stay_s))


@helper
def take_step(line: Timeline) -> None:
    """Lengthen the line by the step that is written just past its end."""
    step = line.steps[line.length[0]]
    line.step_of[step.op] = line.length[0]
    line.length[0] += 1
    if step.op & 3 == PARK:
        box = line.places[step.op + 1]
        box.x, box.row, box.tier = step.x, step.row, step.tier
        box.below = line.tops[step.x >> 1, step.row]
        _replace_top(line, step, box.below, step.op + 1)
    elif line.places[step.op].stacked:
        _replace_top(line, step, step.op, line.places[step.op].below)


@helper
def rewind(line: Timeline, length: int) -> None:
    """Take back steps until the line has this length."""
    while line.length[0] > length:
        line.length[0] -= 1
        step = line.steps[line.length[0]]
        line.step_of[step.op] = NONE
        if step.op & 3 == PARK:
            _replace_top(line, step, step.op + 1, line.places[step.op + 1].below)
        elif line.places[step.op].stacked:
            _replace_top(line, step, line.places[step.op].below, step.op)


@helper
def _is_top(line: Timeline, spot: Array, pick: int) -> bool:
    left, right = line.tops[spot.x >> 1, spot.row], line.tops[(spot.x + 1) >> 1, spot.row]
    return bool(left == pick or right == pick)


@helper
def _replace_top(line: Timeline, spot: Array, old: int, new: int) -> None:
    """One of a long box's two stacks may stay closed for a box that comes later."""
    for bay in range(spot.x >> 1, ((spot.x + 1) >> 1) + 1):
        if line.tops[bay, spot.row] == old:
            line.tops[bay, spot.row] = new
