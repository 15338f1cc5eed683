"""An ant colony. The paper describes none, so this is a MAX-MIN Ant System with usual settings.

It has the freedom of the paper's genetic algorithm, no more and no less: the order of the legs.
"""

from typing import NamedTuple

import numpy as np

from scheduler.baselines.legs import Bench, forget_legs, ready_s
from scheduler.model.errors import InputError
from scheduler.model.problem import Budget, Problem, Step
from scheduler.search.compiler import helper, kernel
from scheduler.search.genome import drop_of, pick_of
from scheduler.search.tables import FIRST, LAND, SEA, SECOND, Array, make_tables
from scheduler.search.timing import time_plan, travel_s
from scheduler.search.watch import Watch

ANTS = 20
BETA = 2
"""An ant takes a leg in proportion to its trail over (1 s + the delay to its pick) ** BETA."""
EVAPORATION = 0.1
ROUNDS = 10_000
PATIENCE = 500
"""The search ends after this many rounds without gain, like the genetic algorithm."""
MOST_MOVES = 5000
"""The trails grow with the square of the moves."""


class Colony(NamedTuple):
    trails: Array
    """By crane, the leg before (last: none) and the leg after, as indexes of `Bench.legs`."""
    places: Array
    """Those of the tables, with each relay's stack."""
    cranes: Array
    tour: Array
    """Each crane's order, as indexes of `Bench.legs`. An ant chooses from the rest of it."""
    appeal: Array


def aco(problem: Problem, budget: Budget) -> list[Step]:
    if len(problem.moves) > MOST_MOVES:
        raise InputError(f"solver: aco takes up to {MOST_MOVES} moves; use ga")
    watch, random = Watch(budget), np.random.default_rng(budget.seed)
    bench = Bench.set_up(make_tables(problem), random)
    colony = _found(bench)
    size = colony.tour.shape[1]
    flock = ANTS if size < 300 else 1  # The ants that walk between looks at the clock.
    best, leader = colony.tour.copy(), colony.tour.copy()
    best_cost, lead_cost, ants, gained = np.inf, np.inf, 0, 0
    while ants < ANTS * min(gained + PATIENCE, ROUNDS):
        lead_cost = send(bench, colony, flock, leader, lead_cost, int(random.integers(2**31)))
        ants += flock
        if lead_cost < best_cost:
            best, best_cost, gained = leader.copy(), lead_cost, ants // ANTS
        if not watch.goes_on(best_cost, ants):
            break
        if ants % ANTS == 0:  # The round's best ant and the best of all take turns.
            _lay_trail(bench, colony, best if ants // ANTS % 2 else leader)
            lead_cost = np.inf
    bench.genome.legs[:, :size] = np.take_along_axis(bench.legs, best, axis=1)
    return bench.steps()


def _found(bench: Bench) -> Colony:
    tables, size = bench.tables, int(bench.genome.count.max())
    places = tables.places.copy()
    for leg in bench.legs[bench.legs & 3 == FIRST]:
        for axis in ("x", "row"):
            places[axis][leg : leg + 2] = tables.stacks[axis][bench.genome.stack[leg >> 2]]
    trails, tour = np.ones((2, size + 1, size), np.float32), np.tile(np.arange(size), (2, 1))
    return Colony(trails, places, tables.cranes.copy(), tour, np.zeros(size))


def _lay_trail(bench: Bench, colony: Colony, tour: Array) -> None:
    """Trails stay between 1 and 1 / (2 n) ** 2, so that an ant keeps trying a few new steps."""
    for trails, order, count in zip(colony.trails, tour, bench.genome.count, strict=True):
        trails *= 1 - EVAPORATION
        trails[np.append(-1, order)[:count], order[:count]] += EVAPORATION
        np.maximum(trails, 1 / (2 * max(count, 1)) ** 2, out=trails)


@kernel
def send(bench: Bench, colony: Colony, ants: int, best: Array, least: float, seed: int) -> float:
    """Send out ants. A tour that costs less than `least` goes into `best`. Returns its cost."""
    np.random.seed(seed)
    for _ in range(ants):
        cost = np.inf
        for room in (bench.room, 1):
            if cost == np.inf:
                _walk(bench, colony, room)
                cost = time_plan(bench.tables, bench.genome, bench.line)
        if cost < least:
            least = cost
            for side in range(2):
                for turn in range(best.shape[1]):
                    best[side, turn] = colony.tour[side, turn]
    return least


@helper
def _walk(bench: Bench, colony: Colony, room: int) -> None:
    """The crane that falls free first takes a leg, with at most `room` relays under way."""
    forget_legs(bench)
    cranes, counts, sea_turn, land_turn = colony.cranes, bench.genome.count, 0, 0
    for side in range(2):
        crane, start = cranes[side], bench.tables.cranes[side]
        crane.x, crane.row, crane.free_s = start.x, start.row, start.free_s
    while sea_turn + land_turn < counts[SEA] + counts[LAND]:
        sooner = SEA if cranes[SEA].free_s <= cranes[LAND].free_s else LAND
        for attempt in range(4):  # Either crane; and if neither can go, without regard to room.
            side = sooner ^ (attempt & 1)
            turn = sea_turn if side == SEA else land_turn
            if _choose(bench, colony, side, turn, room > 0 or attempt > 1):
                break
        leg = _take(bench, colony, side, turn)
        room += (leg & 3 == SECOND) - (leg & 3 == FIRST)
        sea_turn, land_turn = sea_turn + (side == SEA), land_turn + (side == LAND)


@helper
def _choose(bench: Bench, colony: Colony, side: int, turn: int, may_relay: bool) -> bool:
    """Draw a crane's next leg and move it to its `turn` in the tour. False if none can go."""
    tour, count, total = colony.tour[side], bench.genome.count[side], 0.0
    trails = colony.trails[side, tour[turn - 1] if turn else -1]
    for at in range(turn, count):
        leg = bench.legs[side, tour[at]]
        if may_relay or leg & 3 != FIRST:
            delay_s = _start_s(bench, colony, side, turn, leg) - colony.cranes[side].free_s
            total += trails[tour[at]] / (1 + delay_s) ** BETA
        colony.appeal[at] = total
    drawn = (1 - np.random.random()) * total
    for at in range(turn, count if total > 0 else turn):
        if colony.appeal[at] >= drawn:
            tour[turn], tour[at] = tour[at], tour[turn]
            return True
    return False


@helper
def _start_s(bench: Bench, colony: Colony, side: int, turn: int, leg: int) -> float:
    crane, pick = colony.cranes[side], colony.places[pick_of(leg)]
    there_s = crane.free_s + travel_s(bench.tables, side, crane, pick)
    return float(max(there_s, ready_s(bench, side, turn, leg)))


@helper
def _take(bench: Bench, colony: Colony, side: int, turn: int) -> int:
    tables, crane = bench.tables, colony.cranes[side]
    leg = bench.genome.legs[side, turn] = bench.legs[side, colony.tour[side, turn]]
    pick, drop = colony.places[pick_of(leg)], colony.places[drop_of(leg)]
    picked_s = _start_s(bench, colony, side, turn, leg)
    if turn or crane.aboard < 0:
        picked_s += tables.handling_s[side, pick.tier]
    crane.free_s = (
        picked_s + travel_s(tables, side, pick, drop) + tables.handling_s[side, drop.tier]
    )
    crane.x, crane.row = drop.x, drop.row
    bench.end_s[pick_of(leg)], bench.end_s[drop_of(leg)] = picked_s, crane.free_s
    return int(leg)
