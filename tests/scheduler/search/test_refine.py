from dataclasses import replace
from random import Random

import pytest

from scheduler.model.block import Side, Slot
from scheduler.model.problem import Budget, Move
from scheduler.model.tasks import Objective
from scheduler.search.ga import _Search
from scheduler.search.refine import is_small
from scheduler.search.tables import second_cost
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.search.lists import situation, task
from tests.scheduler.search.situations import fresh


def live(start, objective=Objective.TURN_TIME):
    return make_problem(replace(start, horizon=40, objective=objective))


def reported_costs(problem):
    """The best cost before each round of a search without a limit."""
    costs = []
    plan = solve(problem, "ga", Budget(progress=lambda cost: costs.append(cost) or True))
    assert faults(problem.situation, plan) == []
    return costs


def test_a_replan_of_two_tasks_ends_by_itself_after_a_few_rounds():
    problem = live(situation([task("A", 0, 5), task("B", 51, 40)]))
    assert len(reported_costs(problem)) <= 4


@pytest.mark.slow
@pytest.mark.parametrize("objective", Objective)
def test_small_replans_are_nearly_always_as_good_as_a_long_search(objective):
    problems = [live(fresh(Random(seed), most_tasks=5), objective) for seed in range(40)]
    losses_s = []
    for problem in problems:
        if problem.moves and is_small(problem):
            long_search = _Search(problem, Budget(evaluations=20_000)).run(lambda: None)
            loss = reported_costs(problem)[-1] - long_search.cost
            losses_s.append(loss / second_cost(problem) / len(problem.moves))
    assert len(losses_s) >= 25
    assert sum(loss_s > 0.01 for loss_s in losses_s) <= len(losses_s) / 10
    assert sum(losses_s) / len(losses_s) < 1


def with_housekeeping(problem):
    tidy = Move("", "OLD", 20, Slot(8, 1, 1), Slot(4, 1, 1), (Side.SEA,), final=False)
    moves = [
        replace(tidy, container=f"OLD{row}", origin=Slot(8, row, 1), destination=Slot(4, row, 1))
        for row in (1, 2)
    ]
    tiny = [replace(move, weight=0.01, housekeeping=True) for move in moves]
    return replace(problem, moves=(*problem.moves, *tiny))


@pytest.mark.parametrize(("ready_s", "tidied_first"), [(0, 0), (120, 0), (1500, 2)])
def test_housekeeping_fills_only_the_time_that_a_task_leaves(ready_s, tidied_first):
    alone = live(situation([task("A", 0, 5, row=5, ready_s=ready_s)]))
    problem = with_housekeeping(alone)
    operations = solve(problem).operations
    own = [operation for operation in operations if operation.task == "A"]
    assert own[-1].end_s == solve(alone).makespan_s
    assert operations.index(own[0]) == 2 * tidied_first
    assert second_cost(problem) == second_cost(alone)
