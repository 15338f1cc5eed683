"""The population of the genetic algorithm: its founders, its crossover, and who survives."""

from typing import NamedTuple

import numpy as np

from scheduler.model.plan import Action
from scheduler.model.problem import Problem
from scheduler.search.genome import URGENT, Genome
from scheduler.search.tables import (
    DELIVER,
    FETCH,
    FIRST,
    LIFT,
    NONE,
    PARK,
    SECOND,
    SIDES,
    WHOLE,
    Array,
    Tables,
)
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
        drops = steps[STARTS:][steps["op"][STARTS:] & 1 == 1]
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
    genome = _in_order(mother.genome, drop_s, np.where(begun[:, None], mother.sides, father.sides))
    genome.stack[~begun] = father.genome.stack[~begun]
    genome.urge.reshape(-1, 4)[~begun] = father.genome.urge.reshape(-1, 4)[~begun]
    return genome


def resume(problem: Problem, tables: Tables, fresh: Individual) -> Genome:
    """What is left of the plan in force, and then the other moves as `fresh` does them."""
    drops: dict[tuple[str, str], list[int]] = {}
    previous = problem.situation.previous
    for turn, operation in enumerate(previous):
        if operation.action is Action.DROP:
            drops.setdefault((operation.task, operation.box), []).append(turn)
    genome, sides = fresh.genome.copy(), fresh.sides
    turns = fresh.drop_s - fresh.drop_s.min() + len(previous)
    for m, move in enumerate(problem.moves):
        own = drops.get((move.task, move.container or f"#{move.task}"), [])
        cranes = [previous[turn].side for turn in own]
        if len(own) == 1 and cranes[0] in move.direct:
            turns[m], kinds = np.inf, [WHOLE]
        elif move.relay and cranes == [move.relay, move.relay.other]:
            turns[m], kinds = np.inf, [FIRST, SECOND]
            stacks, stack = problem.buffer[move.length_ft], previous[own[0]].slot[:2]
            if stack in stacks:
                genome.stack[m] = tables.moves["first_stack"][m] + stacks.index(stack)
        else:
            continue
        turns[m, kinds], sides[m, kinds] = own, [SIDES.index(side) for side in cranes]
    for m in tables.cranes["aboard"][tables.cranes["aboard"] != NONE]:
        turns[m, turns[m].argmin()] = -1
    _keep_order(problem, turns)
    genome = _in_order(genome, turns, sides)
    _keep_right_of_way(problem, tables, genome)
    return genome


def _keep_order(problem: Problem, turns: Array) -> None:
    """Put off each leg that has come to stand before one that it must wait for."""

    def leg(m: int, action: Action) -> int:
        return WHOLE if turns[m, WHOLE] < np.inf else FIRST if action is Action.PICK else SECOND

    for before, before_action, after, after_action in problem.order:
        least, kind = turns[before, leg(before, before_action)] + 1e-3, leg(after, after_action)
        turns[after, kind] = max(turns[after, kind], least)
        turns[after, SECOND] = max(turns[after, SECOND], turns[after, kind] + 1e-3)


def _keep_right_of_way(problem: Problem, tables: Tables, genome: Genome) -> None:
    """The crane that was to work first still does."""
    side = SIDES.index(problem.situation.previous[0].side)
    if genome.count[side]:
        m, kind = divmod(genome.legs[side, 0], 4)
        pick, drop = FETCH if kind == SECOND else LIFT, PARK if kind == FIRST else DELIVER
        genome.urge[4 * m + (drop if m == tables.cranes["aboard"][side] else pick)] = URGENT


def _in_order(genome: Genome, times: Array, sides: Array) -> Genome:
    """A copy in which each crane does its legs in the order of their times."""
    genome, times, sides = genome.copy(), times.ravel(), sides.ravel()
    legs = np.argsort(times, kind="stable")[: np.count_nonzero(times < np.inf)]
    for side in range(2):
        own = legs[sides[legs] == side]
        genome.count[side], genome.legs[side, : len(own)] = len(own), own
    return genome
