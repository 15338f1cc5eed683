"""The search for a running twin's small problems, where breeding would cost more than it gains.

It anneals the best plan so far in short rounds, and ends as soon as they no longer gain.
"""

from random import Random

from scheduler.model.problem import Budget, Problem, Step
from scheduler.model.tasks import Objective
from scheduler.search.anneal import Climb, anneal
from scheduler.search.founders import LEADS, founders
from scheduler.search.tables import make_tables, second_cost
from scheduler.search.timing import time_plan, to_steps
from scheduler.search.watch import EVALUATION, Watch

MOST_MOVES = {Objective.TURN_TIME: 24, Objective.MAKESPAN: 4}
"""A larger problem is worth the genetic algorithm."""
ROUND_EFFORT = 100
"""The effort of a round, for the square of the moves."""
SETTING_UP = 1000
"""The effort of a round, apart from its annealing."""
PATIENCE = 3
"""The search ends after this many rounds in a row without a gain."""
HEAT_S = (5.0, 100.0)
"""The loss that a round readily takes at its start is drawn from this range. It cools to none."""
LEAST_GAIN = 1e-6


def is_small(problem: Problem) -> bool:
    situation = problem.situation
    is_live = situation.horizon is not None
    return is_live and len(problem.moves) <= MOST_MOVES[situation.objective]


def refine(problem: Problem, budget: Budget) -> list[Step]:
    """Of plans that cost the same, it keeps the one in force."""
    watch, random = Watch(budget), Random(budget.seed)
    tables, second = make_tables(problem), second_cost(problem)
    climb = Climb.blank(tables)
    genomes = founders(problem, tables, climb.line)
    costs = [time_plan(tables, genome, climb.line) for genome in genomes]
    least_cost = min(costs)
    best = genomes[costs.index(least_cost)]

    round_effort = float(ROUND_EFFORT * len(problem.moves) ** 2)
    spent, fruitless = 0.0, 0
    while fruitless < PATIENCE and watch.goes_on(least_cost, int(spent / EVALUATION)):
        effort = min(round_effort, watch.most_effort - spent)
        heat_s = HEAT_S[0] * (HEAT_S[1] / HEAT_S[0]) ** random.random()
        start = best.with_lead(random.choice(LEADS)) if fruitless else best
        spent += SETTING_UP + effort
        fruitless += 1
        if not climb.load(tables, start, random.getrandbits(63)):
            continue
        anneal(tables, climb, effort, heat_s * second, 0.0)
        cost = climb.state["best"][0]
        if cost < least_cost - LEAST_GAIN:
            best, least_cost, fruitless = climb.best.copy(), cost, 0

    time_plan(tables, best, climb.line)
    return to_steps(climb.line.timed())
