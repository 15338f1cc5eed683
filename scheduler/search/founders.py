"""The plans that a search starts from."""

import numpy as np

from scheduler.model.plan import Action
from scheduler.model.problem import Problem
from scheduler.search.breeding import Individual, in_order
from scheduler.search.genome import URGENT, Genome
from scheduler.search.rules import by_rule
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
from scheduler.search.timing import Timeline

LEADS = ((0, 0), (1, 0), (0, 1))
"""Neither crane has the right of way, or the sea crane, or the land crane."""
JUST_AFTER = 1e-3
"""Added to a leg's turn, this puts it behind another leg and before that one's successor."""


def founders(problem: Problem, tables: Tables, line: Timeline) -> list[Genome]:
    """The plan in force, if any, then the nearest-leg rule with each choice of right of way.

    Some may deadlock, but never all.
    """
    nearest = by_rule(tables, line, nearest=True)
    genomes = [nearest.with_lead(lead) for lead in LEADS]
    if problem.situation.previous:
        genomes.insert(0, _resume(problem, tables, Individual.of(tables, nearest, line)))
    return genomes


def _resume(problem: Problem, tables: Tables, fresh: Individual) -> Genome:
    """What is left of the plan in force, and then the other moves as `fresh` does them."""
    previous = problem.situation.previous
    drops: dict[tuple[str, str], list[int]] = {}
    for turn, operation in enumerate(previous):
        if operation.action is Action.DROP:
            drops.setdefault((operation.task, operation.box), []).append(turn)
    genome, sides = fresh.genome.copy(), fresh.sides
    turns = fresh.drop_s - fresh.drop_s.min() + len(previous)
    for m, move in enumerate(problem.moves):
        own_turns = drops.get((move.task, move.container or f"#{move.task}"), [])
        cranes = [previous[turn].side for turn in own_turns]
        if len(cranes) == 1 and cranes[0] in move.direct:
            kinds = [WHOLE]
        elif move.relay and cranes == [move.relay, move.relay.other]:
            kinds = [FIRST, SECOND]
            stacks, stack = problem.buffer[move.length_ft], previous[own_turns[0]].slot[:2]
            if stack in stacks:
                genome.stack[m] = tables.moves["first_stack"][m] + stacks.index(stack)
        else:
            continue
        turns[m] = np.inf
        for kind, turn, side in zip(kinds, own_turns, cranes, strict=True):
            turns[m, kind], sides[m, kind] = turn, SIDES.index(side)
    for m in tables.cranes["aboard"].tolist():
        if m != NONE:
            turns[m, turns[m].argmin()] = -1  # A box that is aboard comes first.
    _keep_order(problem, turns)
    genome = in_order(genome, turns, sides)
    _keep_right_of_way(problem, tables, genome)
    return genome


def _keep_order(problem: Problem, turns: Array) -> None:
    """Put off each leg that has come to stand before one that it must wait for."""

    def leg_with(m: int, action: Action) -> int:
        if turns[m, WHOLE] < np.inf:
            return WHOLE
        return FIRST if action is Action.PICK else SECOND

    for before, before_action, after, after_action, _ in problem.order:
        earliest = turns[before, leg_with(before, before_action)] + JUST_AFTER
        kind = leg_with(after, after_action)
        turns[after, kind] = max(turns[after, kind], earliest)
        turns[after, SECOND] = max(turns[after, SECOND], turns[after, kind] + JUST_AFTER)


def _keep_right_of_way(problem: Problem, tables: Tables, genome: Genome) -> None:
    """The crane that was to work first still does."""
    side = SIDES.index(problem.situation.previous[0].side)
    if not genome.count[side]:
        return
    m, kind = divmod(genome.legs[side, 0], 4)
    if m == tables.cranes["aboard"][side]:
        operation = PARK if kind == FIRST else DELIVER
    else:
        operation = FETCH if kind == SECOND else LIFT
    genome.urge[4 * m + operation] = URGENT
