"""The local search that improves each child: simulated annealing, in sweeps along the plan.

Most changes are turned down by the work that they add, with no timing at all. The others are
timed from where they begin, and only for as long as they look promising.
"""

from typing import NamedTuple

import numpy as np

from scheduler.search.compiler import helper, kernel, wide
from scheduler.search.genome import Genome, drop_of, pick_of, seat_legs
from scheduler.search.mutation import Change, Current, forget, propose, roll
from scheduler.search.tables import DELIVER, FETCH, LAND, NONE, PARK, SEA, Array, Tables, record
from scheduler.search.timing import (
    STARTS,
    Timeline,
    advance,
    cost_of,
    is_complete,
    latest,
    rewind,
    take_step,
    time_plan,
)

STATE = record("at length", "score best effort")
"""The sweep is `at` a step of the current plan, which has `length` steps."""
TRIAL = record("first last legs", "work_s")
"""For each crane, the legs that a change has rewritten, and the legs and work that it adds."""
STAY = 8
"""How many changes the sweep draws at a step, on average."""
DRIFT = 30
"""A change that gains nothing still has the rest of the plan timed, so in a plan of more steps
than this only some are made."""
STRIDE = 6
"""How many steps are timed between two looks at a change's promise."""
LOOK = 2
"""How many of a crane's next operations a change is trusted to rid of their waits."""
CLOSE_S = 60.0
"""A crane that ends this close to the other one counts towards the score as well."""
TRAVEL_PRICE = 0.15
"""What a second of travel adds to the score of a makespan, whichever crane it is."""


class Climb(NamedTuple):
    genome: Genome
    best: Genome
    line: Timeline
    now: Current
    change: Change
    trial: Array
    state: Array

    @classmethod
    def blank(cls, tables: Tables) -> "Climb":
        genome, line = Genome.blank(tables), Timeline.blank(tables)
        step_at = np.zeros((2, 2 * len(tables.moves) + 2), np.int32)
        step_at[LAND] = LAND
        now = Current(
            genome.legs.copy(), genome.count.copy(), line.steps.copy(), line.step_of.copy(), step_at
        )
        change = Change.blank(tables)
        return cls(genome, genome.copy(), line, now, change, np.zeros(2, TRIAL), np.zeros(1, STATE))

    def load(self, tables: Tables, genome: Genome, seed: int) -> bool:
        """Begin again from a genome. False if it deadlocks."""
        for own, best, given in zip(self.genome, self.best, genome, strict=True):
            own[:] = best[:] = given
        cost = time_plan(tables, self.genome, self.line)
        self.state["effort"], self.state["best"], self.change.dice[0] = 0, cost, seed
        return cost < np.inf


@kernel
def anneal(tables: Tables, climb: Climb, effort: float, heat: float, to_heat: float) -> None:
    """Go on until `state.effort` is `effort`. With none spent, begin from the timed genome."""
    genome, now, change, state = climb.genome, climb.now, climb.change, climb.state[0]
    if state.effort == 0:
        state.at, state.best = STARTS, np.inf
        _keep(tables, climb, STARTS)
    state.score = _score(tables, now.steps, state.length)
    cooling = (heat - to_heat) / (effort - state.effort)
    while state.effort < effort:
        state.effort += 1
        state.at += roll(change, STAY) == 0
        if state.at >= state.length:
            state.at = STARTS
        if propose(tables, genome, now, change, wide(state.at)):
            state.effort += 1
            heat = to_heat + cooling * (effort - state.effort)
            limit = state.score - heat * np.log((1 + roll(change, 4096)) / 4096)
            if _try(tables, climb, limit):
                continue
        forget(genome, change)


@helper
def _try(tables: Tables, climb: Climb, limit: float) -> bool:
    """Make the change if the plan then scores below `limit`."""
    now, line, state = climb.now, climb.line, climb.state[0]
    first, last = wide(state.length), wide(0)
    for side in range(2):
        climb.trial[side].legs, climb.trial[side].work_s = 0, 0.0
        for index in range(climb.change.cut_count[side]):
            cut = climb.change.cuts[side, index]
            first = min(first, max(now.step_at[side, 2 * cut.first] + 1, STARTS))
            last = max(last, now.step_at[side, min(2 * cut.last + 1, 2 * now.count[side])])
            climb.trial[side].legs += cut.size - cut.last + cut.first
            climb.trial[side].work_s += _added_work_s(tables, climb, side, cut)
    turn_time = tables.settings[0].turn_time
    if not turn_time:
        outlook = _outlook(tables, climb, now.steps, first, LOOK)
        idle = abs(outlook - state.score) < 1e-6 and roll(climb.change, state.length) > DRIFT
        if outlook > limit or idle:
            return False
    _seek(climb, first)
    _rewrite(climb)
    hopeful = True
    added = tables.settings[0].work_price * (climb.trial[SEA].work_s + climb.trial[LAND].work_s)
    while hopeful and not is_complete(climb.genome, line):
        length = line.length[0]
        hopeful = advance(tables, climb.genome, line, length + STRIDE)
        if turn_time:
            added += _added_cost(climb, length)
            hopeful &= length < last or state.score + added < limit or _is_ahead(climb)
        else:
            look = LOOK if length < last + STRIDE else 0
            hopeful &= _outlook(tables, climb, line.steps, line.length[0], look) <= limit
    state.effort += 4 + line.length[0] - first
    if hopeful and _score(tables, line.steps, line.length[0]) <= limit:
        _keep(tables, climb, first)
        return True
    rewind(line, first)
    _restore(climb)
    return False


@helper
def _blend(sea_s: float, land_s: float, travel_s: float) -> float:
    """The makespan, rounded off so that a gain counts for a crane that is nearly the last."""
    close_s = max(0.0, CLOSE_S - abs(sea_s - land_s))
    return max(sea_s, land_s) + close_s * close_s / (4 * CLOSE_S) + TRAVEL_PRICE * travel_s


@helper
def _score(tables: Tables, steps: Array, length: int) -> float:
    one = steps[length - 1]
    other = steps[one.other]
    work_s = one.end_s - one.waited_s + other.end_s - other.waited_s
    if tables.settings[0].turn_time:
        return float(one.cost + tables.settings[0].work_price * work_s)
    travel_s = work_s - (one.turn + other.turn) * tables.handling_s[SEA, 1]
    return _blend(one.end_s, other.end_s, travel_s) + float(one.cost)


@helper
def _outlook(tables: Tables, climb: Climb, steps: Array, length: int, look: int) -> float:
    """The score if the waits of each crane's next `look` turns vanish, and later ones stay."""
    now, step = climb.now, steps[length - 1]
    one_s = other_s = travel_s = 0.0
    for _ in range(2):
        side, turns = step.side, 2 * now.count[step.side]
        turn = step.turn + look + turns - 2 * climb.genome.count[side]
        then, end = now.steps[now.step_at[side, max(0, min(turn, turns))]], now.step_at[side, turns]
        end_s = now.steps[end].end_s + climb.trial[side].work_s
        one_s, other_s = other_s, end_s + step.waited_s - then.waited_s
        handling_s = (turns + 2 * climb.trial[side].legs) * tables.handling_s[SEA, 1]
        travel_s += end_s - now.steps[end].waited_s - handling_s
        step = steps[step.other]
    return _blend(one_s, other_s, travel_s) + float(steps[length - 1].cost)


@helper
def _added_work_s(tables: Tables, climb: Climb, side: int, cut: Array) -> float:
    """The travel and handling that a cut adds, up to the start of the pick after it."""
    now = climb.now
    before = now.steps[now.step_at[side, 2 * cut.first]]
    x, row, work_s = before.x, before.row, before.end_s - before.waited_s
    for turn in range(before.turn & 1, 2 * cut.size):
        leg = climb.change.legs[cut.start + (turn >> 1)]
        op = drop_of(leg) if turn & 1 else pick_of(leg)
        place = tables.places[op]
        to_x, to_row = place.x, place.row
        if PARK <= op & 3 <= FETCH:
            stack = tables.stacks[climb.genome.stack[op >> 2]]
            to_x, to_row = stack.x, stack.row
        work_s += _way_s(tables, side, to_x - x, to_row - row) + tables.handling_s[side, place.tier]
        x, row = to_x, to_row
    if cut.last == now.count[side]:
        after = now.steps[now.step_at[side, 2 * cut.last]]
        return float(work_s - after.end_s + after.waited_s)
    after = now.steps[now.step_at[side, 2 * cut.last + 1]]
    work_s += _way_s(tables, side, after.x - x, after.row - row)
    return float(work_s - after.start_s + after.waited_s)


@helper
def _way_s(tables: Tables, side: int, x: int, rows: int) -> float:
    return float(
        max(tables.gantry_s[side, np.uint32(abs(x))], tables.trolley_s[side, np.uint32(abs(rows))])
    )


@helper
def _added_cost(climb: Climb, first: int) -> float:
    """How much more the deliveries from step `first` on cost than they did."""
    now, line = climb.now, climb.line
    added = line.steps[line.length[0] - 1].cost - line.steps[first - 1].cost
    for at in range(first, line.length[0]):
        if line.steps[at].op & 3 == DELIVER:
            was = now.step_of[line.steps[at].op]
            added -= now.steps[was].cost - now.steps[was - 1].cost
    return float(added)


@helper
def _is_ahead(climb: Climb) -> bool:
    """Whether either crane has got to its latest step sooner than it did."""
    now, ahead = climb.now, False
    for side in range(2):
        step = climb.line.steps[latest(climb.line, side)]
        turn = max(0, step.turn + 2 * (now.count[side] - climb.genome.count[side]))
        ahead |= step.end_s < now.steps[now.step_at[side, turn]].end_s
    return ahead


@helper
def _seek(climb: Climb, length: int) -> None:
    """Make the line the current plan's first steps."""
    line = climb.line
    climb.state[0].effort += abs(line.length[0] - length) / 4
    rewind(line, length)
    while line.length[0] < length:
        line.steps[line.length[0]] = climb.now.steps[line.length[0]]
        take_step(line)


@helper
def _rewrite(climb: Climb) -> None:
    """Make the change's cuts in the genome."""
    genome, now, change = climb.genome, climb.now, climb.change
    for side in range(2):
        cuts, trial = change.cut_count[side], climb.trial[side]
        trial.first = read = write = wide(change.cuts[side, 0].first if cuts else 0)
        for index in range(cuts):
            cut = change.cuts[side, index]
            for i in range(read, cut.first):
                genome.legs[side, write + i - read] = now.legs[side, i]
            write += cut.first - read
            for i in range(cut.size):
                genome.legs[side, write + i] = change.legs[cut.start + i]
            read, write = wide(cut.last), write + cut.size
        if read != write:
            for i in range(read, now.count[side]):
                genome.legs[side, write + i - read] = now.legs[side, i]
            genome.count[side] = write = write + now.count[side] - read
            read = wide(now.count[side])
        trial.last = read
        seat_legs(genome, side, wide(trial.first), write)
        climb.state[0].effort += (write - trial.first) / 16


@helper
def _restore(climb: Climb) -> None:
    genome, now = climb.genome, climb.now
    for side in range(2):
        first, last = wide(climb.trial[side].first), wide(climb.trial[side].last)
        for i in range(first, last):
            genome.legs[side, i] = now.legs[side, i]
        genome.count[side] = now.count[side]
        seat_legs(genome, side, first, last)


@helper
def _keep(tables: Tables, climb: Climb, first: int) -> None:
    """Make the line, which is new from step `first` on, the current plan."""
    genome, now, line, state = climb.genome, climb.now, climb.line, climb.state[0]
    for at in range(first, line.length[0]):
        step = now.steps[at] = line.steps[at]
        now.step_of[step.op] = now.step_at[step.side, step.turn] = at
        now.legs[step.side, (step.turn - 1) >> 1] = genome.legs[step.side, (step.turn - 1) >> 1]
        if step.stack != NONE:
            genome.stack[step.op >> 2] = step.stack
    now.count[SEA], now.count[LAND] = genome.count[SEA], genome.count[LAND]
    state.length, state.score = line.length[0], _score(tables, line.steps, line.length[0])
    state.effort += (state.length - first) / 4
    merit = cost_of(tables, line) + 1e-9 * state.score
    if merit < state.best:
        state.best = merit
        _copy(genome, climb.best)


@helper
def _copy(genome: Genome, to: Genome) -> None:
    for side in range(2):
        to.count[side], to.lead[side] = genome.count[side], genome.lead[side]
        for i in range(genome.count[side]):
            to.legs[side, i] = genome.legs[side, i]
    for m in range(len(genome.stack)):
        to.stack[m] = genome.stack[m]
    for op in range(len(genome.urge)):
        to.urge[op] = genome.urge[op]
