"""An ant colony. The paper describes none, so this is a MAX-MIN Ant System with usual settings.

It decides just what the paper's genetic algorithm decides: the order of the legs.
"""

from typing import NamedTuple

import numpy as np

from scheduler.baselines.legs import Workspace, forget_legs, kind_of, ready_s, room_after
from scheduler.model.errors import InputError
from scheduler.model.problem import Budget, Problem, Step
from scheduler.search.compiler import helper, kernel
from scheduler.search.genome import drop_of, pick_of
from scheduler.search.tables import FETCH, FIRST, LAND, PARK, SEA, Array, make_tables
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
    """By crane, the leg before (last: none) and the leg after, as indexes of `Workspace.legs`."""
    places: Array
    """Those of the tables, with each relay's stack."""
    cranes: Array
    tour: Array
    """Each crane's order, as indexes of `Workspace.legs`. An ant chooses from the rest of it."""
    appeal: Array
    """Scratch for `_choose`: the running total of the weights of the legs to choose from."""


def aco(problem: Problem, budget: Budget) -> list[Step]:
    if len(problem.moves) > MOST_MOVES:
        raise InputError(f"solver: aco takes up to {MOST_MOVES} moves; use ga")
    watch = Watch(budget)
    random = np.random.default_rng(budget.seed)
    space = Workspace.set_up(make_tables(problem), random)
    colony = _new_colony(space)
    size = colony.tour.shape[1]
    ants_at_once = ANTS if size < 300 else 1  # The clock is read only between such groups.
    best_tour, best_cost = colony.tour.copy(), np.inf
    round_tour, round_cost = colony.tour.copy(), np.inf
    ants_sent = 0
    last_gain_round = 0
    while ants_sent < ANTS * min(last_gain_round + PATIENCE, ROUNDS):
        seed = int(random.integers(2**31))
        round_cost = send_ants(space, colony, ants_at_once, round_tour, round_cost, seed)
        ants_sent += ants_at_once
        rounds, ants_into_round = divmod(ants_sent, ANTS)
        if round_cost < best_cost:
            best_tour, best_cost = round_tour.copy(), round_cost
            last_gain_round = rounds
        if not watch.goes_on(best_cost, ants_sent):
            break
        if ants_into_round == 0:  # The round's best ant and the best of all take turns.
            _lay_trail(space, colony, best_tour if rounds % 2 else round_tour)
            round_cost = np.inf
    space.genome.legs[:, :size] = np.take_along_axis(space.legs, best_tour, axis=1)
    return space.steps()


def _new_colony(space: Workspace) -> Colony:
    tables = space.tables
    size = int(space.genome.count.max())
    places = tables.places.copy()
    for move in {leg // 4 for leg in space.legs.flat if leg % 4 == FIRST}:
        stack = tables.stacks[space.genome.stack[move]]
        for axis in ("x", "row"):
            places[axis][[4 * move + PARK, 4 * move + FETCH]] = stack[axis]
    return Colony(
        trails=np.ones((2, size + 1, size), np.float32),
        places=places,
        cranes=tables.cranes.copy(),
        tour=np.tile(np.arange(size), (2, 1)),
        appeal=np.zeros(size),
    )


def _lay_trail(space: Workspace, colony: Colony, tour: Array) -> None:
    """Trails stay between 1 and 1 / (2 n) ** 2, so that an ant keeps trying a few new steps."""
    for trails, order, count in zip(colony.trails, tour, space.genome.count, strict=True):
        trails *= 1 - EVAPORATION
        trails[np.append(-1, order)[:count], order[:count]] += EVAPORATION
        np.maximum(trails, 1 / (2 * max(count, 1)) ** 2, out=trails)


@kernel
def send_ants(
    space: Workspace, colony: Colony, ants: int, best_tour: Array, best_cost: float, seed: int
) -> float:
    """A tour that costs less than `best_cost` goes into `best_tour`. Returns the new best cost."""
    np.random.seed(seed)
    for _ in range(ants):
        cost = np.inf
        for room in (space.room, 1):  # If the buffer jams, try again with one relay at a time.
            if cost == np.inf:
                _walk(space, colony, room)
                cost = time_plan(space.tables, space.genome, space.timeline)
        if cost < best_cost:
            best_cost = cost
            for side in range(2):
                for turn in range(best_tour.shape[1]):
                    best_tour[side, turn] = colony.tour[side, turn]
    return best_cost


@helper
def _walk(space: Workspace, colony: Colony, room: int) -> None:
    """The crane that falls free first takes a leg, with at most `room` relays under way."""
    forget_legs(space)
    cranes, counts = colony.cranes, space.genome.count
    sea_turn = land_turn = 0
    for side in range(2):
        crane, start = cranes[side], space.tables.cranes[side]
        crane.x, crane.row, crane.free_s = start.x, start.row, start.free_s
    while sea_turn + land_turn < counts[SEA] + counts[LAND]:
        sooner = SEA if cranes[SEA].free_s <= cranes[LAND].free_s else LAND
        for attempt in range(4):  # Either crane; and if neither can go, without regard to room.
            side = sooner if attempt % 2 == 0 else 1 - sooner
            turn = sea_turn if side == SEA else land_turn
            may_relay = room > 0 or attempt > 1
            has_chosen = _choose(space, colony, side, turn, may_relay)
            if has_chosen:
                break
        leg = _take(space, colony, side, turn)
        room = room_after(leg, room)
        if side == SEA:
            sea_turn += 1
        else:
            land_turn += 1


@helper
def _choose(space: Workspace, colony: Colony, side: int, turn: int, may_relay: bool) -> bool:
    """Draw a crane's next leg and move it to its `turn` in the tour. False if none can go."""
    tour, count = colony.tour[side], space.genome.count[side]
    total = 0.0
    trails = colony.trails[side, tour[turn - 1] if turn else -1]
    for at in range(turn, count):
        leg = space.legs[side, tour[at]]
        if may_relay or kind_of(leg) != FIRST:
            delay_s = _start_s(space, colony, side, turn, leg) - colony.cranes[side].free_s
            total += trails[tour[at]] / (1 + delay_s) ** BETA
        colony.appeal[at] = total
    drawn = (1 - np.random.random()) * total
    if total == 0:
        return False
    for at in range(turn, count):
        if colony.appeal[at] >= drawn:
            tour[turn], tour[at] = tour[at], tour[turn]
            return True
    return False


@helper
def _start_s(space: Workspace, colony: Colony, side: int, turn: int, leg: int) -> float:
    crane, pick = colony.cranes[side], colony.places[pick_of(leg)]
    there_s = crane.free_s + travel_s(space.tables, side, crane, pick)
    return float(max(there_s, ready_s(space, side, turn, leg)))


@helper
def _take(space: Workspace, colony: Colony, side: int, turn: int) -> int:
    """Give a crane the leg that was chosen for its `turn`, and estimate when that ends."""
    tables, crane = space.tables, colony.cranes[side]
    leg = space.legs[side, colony.tour[side, turn]]
    space.genome.legs[side, turn] = leg
    pick, drop = colony.places[pick_of(leg)], colony.places[drop_of(leg)]
    picked_s = _start_s(space, colony, side, turn, leg)
    is_aboard = turn == 0 and crane.aboard >= 0
    if not is_aboard:
        picked_s += tables.handling_s[side, pick.tier]
    crane.free_s = (
        picked_s + travel_s(tables, side, pick, drop) + tables.handling_s[side, drop.tier]
    )
    crane.x, crane.row = drop.x, drop.row
    space.end_s[pick_of(leg)], space.end_s[drop_of(leg)] = picked_s, crane.free_s
    return int(leg)
