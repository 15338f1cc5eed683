"""The population of the genetic algorithm: its crossover, and who survives."""

from typing import NamedTuple

import numpy as np

from scheduler.search.genome import Genome
from scheduler.search.tables import FETCH, NONE, WHOLE, Array, Tables
from scheduler.search.timing import STARTS, Timeline, time_plan

POPULATION = 12
TWINS = 0.1
"""Two plans are too alike to both survive if less than this share of their legs lead elsewhere."""


class Individual(NamedTuple):
    cost: float
    genome: Genome
    steps: Array
    drop_s: Array
    """By move and kind of leg: when its drop starts. Infinite for a leg that is not used."""
    successors: Array
    """For each leg, the next one of its crane."""

    @classmethod
    def of(cls, tables: Tables, genome: Genome, line: Timeline) -> "Individual":
        """Time a genome on `line`. One that deadlocks has an infinite cost."""
        cost = time_plan(tables, genome, line)
        steps, successors = line.timed(), np.full(len(tables.places), NONE)
        drop_s = np.full(len(tables.places), np.inf)
        operations = steps[STARTS:]
        drops = operations[operations["op"] % 2 == 1]
        drop_s[genome.legs[drops["side"], drops["turn"] // 2 - 1]] = drops["start_s"]
        for legs, count in zip(genome.legs, genome.count, strict=True):
            successors[legs[:count][:-1]] = legs[1:count]
        return cls(cost, genome, steps, drop_s.reshape(-1, 4), successors)

    @property
    def sides(self) -> Array:
        """By move and kind of leg: its crane."""
        sides: Array = self.genome.seats["side"].reshape(-1, 4)
        return sides[:, [WHOLE, WHOLE, FETCH, FETCH]]


class Population:
    """Sorted, with the best first."""

    def __init__(self, founders: list[Individual]) -> None:
        self.members = sorted((f for f in founders if f.cost < np.inf), key=lambda f: f.cost)

    def parent(self, random: np.random.Generator) -> Individual:
        """The winner of a tournament of two."""
        return self.members[int(random.integers(len(self.members), size=2).min())]

    def admit(self, child: Individual) -> None:
        """A child competes with its twins, or else with the worst. It wins a draw."""
        most = TWINS * child.genome.count.sum()
        alike = [np.count_nonzero(m.successors != child.successors) <= most for m in self.members]
        twins = [member for member, twin in zip(self.members, alike, strict=True) if twin]
        if child.cost < np.inf and all(child.cost <= twin.cost for twin in twins):
            others = [member for member, twin in zip(self.members, alike, strict=True) if not twin]
            self.members = sorted([child, *others], key=lambda member: member.cost)[:POPULATION]


def cross(mother: Individual, father: Individual, share: float) -> Genome:
    """Follow the mother for a share of her legs, then do the rest in the father's way."""
    times_s = np.sort(mother.drop_s[mother.drop_s < np.inf])
    cut_s = times_s[round(share * (len(times_s) - 1))]
    begun = mother.drop_s.min(axis=1) < cut_s
    later_s = father.drop_s - father.drop_s.min() + cut_s
    drop_s = np.where(begun[:, None], mother.drop_s, later_s)
    genome = in_order(mother.genome, drop_s, np.where(begun[:, None], mother.sides, father.sides))
    genome.stack[~begun] = father.genome.stack[~begun]
    genome.urge.reshape(-1, 4)[~begun] = father.genome.urge.reshape(-1, 4)[~begun]
    return genome


def in_order(genome: Genome, times: Array, sides: Array) -> Genome:
    """A copy in which each crane does its legs in the order of their times."""
    genome, times, sides = genome.copy(), times.ravel(), sides.ravel()
    legs = np.argsort(times, kind="stable")[: np.count_nonzero(times < np.inf)]
    for side in range(2):
        own = legs[sides[legs] == side]
        genome.count[side], genome.legs[side, : len(own)] = len(own), own
    return genome
