"""The paper's genetic algorithm, with its chromosome, crossover and parameters.

A chromosome is a permutation of the sea crane's legs, a 0, and a permutation of the land crane's.
Legs count from 1 in each part. The paper leaves three things open, for which this takes
tournaments of two with one elite, a swap of two legs as the mutation, and `repair`.
"""

from typing import NamedTuple

import numpy as np

from scheduler.baselines.legs import Bench, forget_legs, ready_s
from scheduler.model.problem import Budget, Problem, Step
from scheduler.search.compiler import helper, kernel
from scheduler.search.genome import drop_of, pick_of
from scheduler.search.tables import FIRST, LAND, SEA, SECOND, Array, make_tables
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
    seat: Array
    """Scratch for `pmx`."""


def paper_ga(problem: Problem, budget: Budget) -> list[Step]:
    watch, random = Watch(budget), np.random.default_rng(budget.seed)
    bench = Bench.set_up(make_tables(problem), random)
    sea, land = bench.genome.count
    genes = np.zeros((2, POPULATION, sea + 1 + land), np.int32)
    for chromosome in genes[0]:
        chromosome[:] = [*random.permutation(sea) + 1, 0, *random.permutation(land) + 1]
    people = Population(genes, np.zeros((2, POPULATION)), np.zeros_like(genes[0, 0]))
    people.costs[0] = [evaluate(bench, chromosome) for chromosome in genes[0]]
    generation = gained = 0
    stride = 1 + 2000 // len(people.seat)  # Some milliseconds of work between looks at the clock.
    while generation < (end := min(gained + PATIENCE, GENERATIONS)) and watch.goes_on(
        people.costs[generation % 2].min(), (generation + 1) * POPULATION
    ):
        last = min(generation + stride, end)
        gained = max(gained, evolve(bench, people, generation, last, int(random.integers(2**31))))
        generation = last
    evaluate(bench, genes[generation % 2, people.costs[generation % 2].argmin()])
    return bench.steps()


@kernel
def evolve(bench: Bench, people: Population, first: int, last: int, seed: int) -> int:
    """Breed the generations after `first`, up to `last`. Returns the latest to gain, or 0."""
    np.random.seed(seed)
    gained = 0
    for generation in range(first + 1, last + 1):
        parents, parent_costs = people.genes[1 - generation % 2], people.costs[1 - generation % 2]
        children, costs = people.genes[generation % 2], people.costs[generation % 2]
        for pair in range(0, POPULATION, 2):
            mother, father = parents[_tournament(parent_costs)], parents[_tournament(parent_costs)]
            _mate(bench, mother, father, children[pair], children[pair + 1], people.seat)
        elite = 0
        for index in range(POPULATION):
            if parent_costs[index] < parent_costs[elite]:
                elite = index
        _copy(parents[elite], children[0])
        costs[0] = parent_costs[elite]
        for index in range(1, POPULATION):
            if np.random.random() < MUTATION:
                _mutate(bench, children[index])
            costs[index] = evaluate(bench, children[index])
            if costs[index] < costs[0]:
                gained = generation
    return gained


@helper
def _tournament(costs: Array) -> int:
    one, other = np.random.randint(0, POPULATION), np.random.randint(0, POPULATION)
    return one if costs[one] <= costs[other] else other


@helper
def _part(bench: Bench, side: int) -> slice:
    """Where a crane's legs are in a chromosome."""
    first = 0 if side == SEA else bench.genome.count[SEA] + 1
    return slice(first, first + bench.genome.count[side])


@helper
def _copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@helper
def _mate(bench: Bench, mother: Array, father: Array, girl: Array, boy: Array, seat: Array) -> None:
    _copy(mother, girl)
    _copy(father, boy)
    if np.random.random() < CROSSOVER:
        for side in range(2):
            count, part = bench.genome.count[side], _part(bench, side)
            if count:
                one, other = np.random.randint(1, count + 1), np.random.randint(1, count + 1)
                first, last = min(one, other), max(one, other)
                pmx(girl[part], father[part], first, last, seat)
                pmx(boy[part], mother[part], first, last, seat)


@kernel
def pmx(child: Array, donor: Array, first: int, last: int, seat: Array) -> None:
    """Partially mapped crossover: a parent's copy takes the other's genes at `first` to `last`.

    Each gene that would then stand twice gives way, by a swap, to the gene that it displaced.
    """
    for index in range(len(child)):
        seat[child[index]] = index
    for index in range(first - 1, last):
        taken, displaced = donor[index], child[index]
        child[seat[taken]], child[index] = displaced, taken
        seat[displaced], seat[taken] = seat[taken], index


@helper
def _mutate(bench: Bench, chromosome: Array) -> None:
    """Swap any leg with another of the same crane."""
    sea, land = bench.genome.count[SEA], bench.genome.count[LAND]
    part = chromosome[_part(bench, SEA if np.random.randint(0, sea + land) < sea else LAND)]
    one, other = np.random.randint(0, len(part)), np.random.randint(0, len(part))
    part[one], part[other] = part[other], part[one]


@kernel
def evaluate(bench: Bench, chromosome: Array) -> float:
    """Repair a chromosome, leave its orders in the bench's genome, and return their cost."""
    cost = np.inf
    for room in (bench.room, 1):
        if cost == np.inf:
            repair(bench, chromosome, room)
            for side in range(2):
                decode(chromosome[_part(bench, side)], bench.legs[side], bench.genome.legs[side])
            cost = time_plan(bench.tables, bench.genome, bench.line)
    return cost


@kernel
def decode(part: Array, legs: Array, order: Array) -> None:
    for turn in range(len(part)):
        order[turn] = legs[part[turn] - 1]


@helper
def repair(bench: Bench, chromosome: Array, room: int) -> None:
    """Go through both orders. Where both are stuck, bring forward the nearest leg that can go.

    A leg is stuck behind its box's first leg, its stack's order, or `room` relays under way.
    """
    forget_legs(bench)
    counts, sea_turn, land_turn = bench.genome.count, 0, 0
    while sea_turn + land_turn < counts[SEA] + counts[LAND]:
        side, at = _nearest_ready(bench, chromosome, sea_turn, land_turn, room > 0)
        if at < 0:
            side, at = _nearest_ready(bench, chromosome, sea_turn, land_turn, True)
        part, turn = chromosome[_part(bench, side)], sea_turn if side == SEA else land_turn
        for index in range(at, turn, -1):
            part[index], part[index - 1] = part[index - 1], part[index]
        leg = bench.legs[side, part[turn] - 1]
        bench.end_s[pick_of(leg)] = bench.end_s[drop_of(leg)] = 0.0
        room += (leg & 3 == SECOND) - (leg & 3 == FIRST)
        sea_turn, land_turn = sea_turn + (side == SEA), land_turn + (side == LAND)


@helper
def _nearest_ready(
    bench: Bench, chromosome: Array, sea_turn: int, land_turn: int, may_relay: bool
) -> tuple[int, int]:
    """A crane and a place in its order, or -1. The one with fewer legs done is asked first."""
    counts, behind = bench.genome.count, SEA if sea_turn <= land_turn else LAND
    for ahead in range(max(counts[SEA] - sea_turn, counts[LAND] - land_turn)):
        for side in (behind, 1 - behind):
            turn = sea_turn if side == SEA else land_turn
            if turn + ahead < counts[side]:
                leg = bench.legs[side, chromosome[_part(bench, side)][turn + ahead] - 1]
                if (may_relay or leg & 3 != FIRST) and ready_s(bench, side, turn, leg) < np.inf:
                    return side, turn + ahead
    return SEA, -1
