"""The paper's genetic algorithm, with its chromosome, crossover and parameters.

A chromosome is a permutation of the sea crane's legs, a 0, and a permutation of the land crane's.
Legs count from 1 in each part. The paper leaves three things open, for which this takes
tournaments of two with one elite, a swap of two legs as the mutation, and `repair`.
"""

from typing import NamedTuple

import numpy as np

from scheduler.baselines.legs import Workspace, forget_legs, kind_of, ready_s, room_after
from scheduler.model.problem import Budget, Problem, Step
from scheduler.search.compiler import helper, kernel
from scheduler.search.genome import drop_of, pick_of
from scheduler.search.tables import FIRST, LAND, SEA, Array, make_tables
from scheduler.search.timing import time_plan
from scheduler.search.watch import Watch

POPULATION = 60
CROSSOVER = 0.9
MUTATION = 0.1
GENERATIONS = 10_000
PATIENCE = 500
"""The search ends after this many generations without gain."""


class Population(NamedTuple):
    """Generation `g` is in `genes[g % 2]`, and is bred from the other half."""

    genes: Array
    costs: Array
    positions: Array
    """Scratch for `pmx`: where each gene stands in the child."""


def paper_ga(problem: Problem, budget: Budget) -> list[Step]:
    watch = Watch(budget)
    random = np.random.default_rng(budget.seed)
    space = Workspace.set_up(make_tables(problem), random)
    population = _random_population(space, random)
    # Some milliseconds of work between looks at the clock.
    generations_at_once = 1 + 2000 // len(population.positions)
    generation = last_gain = 0
    final_generation = min(PATIENCE, GENERATIONS)
    while generation < final_generation:
        best_cost = population.costs[generation % 2].min()
        if not watch.goes_on(best_cost, (generation + 1) * POPULATION):
            break
        until = min(generation + generations_at_once, final_generation)
        seed = int(random.integers(2**31))
        last_gain = max(last_gain, evolve(space, population, generation, until, seed))
        final_generation = min(last_gain + PATIENCE, GENERATIONS)
        generation = until
    best = population.costs[generation % 2].argmin()
    evaluate(space, population.genes[generation % 2, best])
    return space.steps()


def _random_population(space: Workspace, random: np.random.Generator) -> Population:
    sea, land = space.genome.count
    genes = np.zeros((2, POPULATION, sea + 1 + land), np.int32)
    costs = np.zeros((2, POPULATION))
    for index, chromosome in enumerate(genes[0]):
        chromosome[:] = [*random.permutation(sea) + 1, 0, *random.permutation(land) + 1]
        costs[0, index] = evaluate(space, chromosome)
    return Population(genes, costs, positions=np.zeros_like(genes[0, 0]))


@kernel
def evolve(space: Workspace, population: Population, first: int, last: int, seed: int) -> int:
    """Breed the generations after `first`, up to `last`. Returns the latest to gain, or 0."""
    np.random.seed(seed)
    last_gain = 0
    for generation in range(first + 1, last + 1):
        new, old = generation % 2, 1 - generation % 2
        parents, parent_costs = population.genes[old], population.costs[old]
        children, costs = population.genes[new], population.costs[new]
        for pair in range(0, POPULATION, 2):
            mother = parents[_tournament(parent_costs)]
            father = parents[_tournament(parent_costs)]
            _mate(space, mother, father, children[pair], children[pair + 1], population.positions)
        elite = 0
        for index in range(POPULATION):
            if parent_costs[index] < parent_costs[elite]:
                elite = index
        _copy(parents[elite], children[0])
        costs[0] = parent_costs[elite]
        for index in range(1, POPULATION):
            if np.random.random() < MUTATION:
                _mutate(space, children[index])
            costs[index] = evaluate(space, children[index])
            if costs[index] < costs[0]:
                last_gain = generation
    return last_gain


@helper
def _tournament(costs: Array) -> int:
    one, other = np.random.randint(0, POPULATION), np.random.randint(0, POPULATION)
    return one if costs[one] <= costs[other] else other


@helper
def _part(space: Workspace, side: int) -> slice:
    """Where a crane's legs are in a chromosome."""
    first = 0 if side == SEA else space.genome.count[SEA] + 1
    return slice(first, first + space.genome.count[side])


@helper
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def _mate(
    space: Workspace, mother: Array, father: Array, girl: Array, boy: Array, positions: Array
) -> None:
    _copy(mother, girl)
    _copy(father, boy)
    if np.random.random() < CROSSOVER:
        for side in range(2):
            count, part = space.genome.count[side], _part(space, side)
            if count:
                one, other = np.random.randint(1, count + 1), np.random.randint(1, count + 1)
                first, last = min(one, other), max(one, other)
                pmx(girl[part], father[part], first, last, positions)
                pmx(boy[part], mother[part], first, last, positions)


@kernel
def pmx(child: Array, donor: Array, first: int, last: int, positions: Array) -> None:
    """Partially mapped crossover: a parent's copy takes the other's genes at `first` to `last`.

    Each gene that would then stand twice gives way, by a swap, to the gene that it displaced.
    """
    for index in range(len(child)):
        positions[child[index]] = index
    for index in range(first - 1, last):
        taken, displaced = donor[index], child[index]
        child[positions[taken]], child[index] = displaced, taken
        positions[displaced], positions[taken] = positions[taken], index


@helper
def _mutate(space: Workspace, chromosome: Array) -> None:
    """Swap any leg with another of the same crane."""
    sea, land = space.genome.count[SEA], space.genome.count[LAND]
    side = SEA if np.random.randint(0, sea + land) < sea else LAND
    part = chromosome[_part(space, side)]
    one, other = np.random.randint(0, len(part)), np.random.randint(0, len(part))
    part[one], part[other] = part[other], part[one]


@kernel
def evaluate(space: Workspace, chromosome: Array) -> float:
    """Repair a chromosome, leave its orders in the space's genome, and return their cost."""
    cost = np.inf
    for room in (space.room, 1):  # If the buffer jams, try again with one relay at a time.
        if cost == np.inf:
            repair(space, chromosome, room)
            for side in range(2):
                decode(chromosome[_part(space, side)], space.legs[side], space.genome.legs[side])
            cost = time_plan(space.tables, space.genome, space.timeline)
    return cost


@kernel
def decode(part: Array, legs: Array, order: Array) -> None:
    for turn in range(len(part)):
        order[turn] = legs[part[turn] - 1]


@helper
def repair(space: Workspace, chromosome: Array, room: int) -> None:
    """Go through both orders. Where both are stuck, bring forward the nearest leg that can go.

    A leg is stuck behind its box's first leg, its stack's order, or `room` relays under way.
    """
    forget_legs(space)
    counts = space.genome.count
    sea_turn = land_turn = 0
    while sea_turn + land_turn < counts[SEA] + counts[LAND]:
        side, at = _nearest_ready(space, chromosome, sea_turn, land_turn, room > 0)
        if at < 0:  # Only a relay can go, so it must, although the buffer is full.
            side, at = _nearest_ready(space, chromosome, sea_turn, land_turn, True)
        part = chromosome[_part(space, side)]
        turn = sea_turn if side == SEA else land_turn
        for index in range(at, turn, -1):
            part[index], part[index - 1] = part[index - 1], part[index]
        leg = space.legs[side, part[turn] - 1]
        space.end_s[pick_of(leg)] = space.end_s[drop_of(leg)] = 0.0
        room = room_after(leg, room)
        if side == SEA:
            sea_turn += 1
        else:
            land_turn += 1


@helper
def _nearest_ready(
    space: Workspace, chromosome: Array, sea_turn: int, land_turn: int, may_relay: bool
) -> tuple[int, int]:
    """A crane and a place in its order, or -1. The one with fewer legs done is asked first."""
    counts = space.genome.count
    behind = SEA if sea_turn <= land_turn else LAND
    for ahead in range(max(counts[SEA] - sea_turn, counts[LAND] - land_turn)):
        for side in (behind, 1 - behind):
            turn = sea_turn if side == SEA else land_turn
            if turn + ahead < counts[side]:
                leg = space.legs[side, chromosome[_part(space, side)][turn + ahead] - 1]
                has_room = may_relay or kind_of(leg) != FIRST
                if has_room and ready_s(space, side, turn, leg) < np.inf:
                    return side, turn + ahead
    return SEA, -1
