from dataclasses import replace
from random import Random
from statistics import fmean

import pytest

from scheduler.bound import lower_bound_s
from scheduler.model.block import Mode
from scheduler.model.problem import Budget
from scheduler.model.tasks import Objective
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from tests.scheduler.baselines.tiny import least_cost, tiny_situation
from tests.scheduler.effort import briefly_drafted
from tests.scheduler.search.lists import REFERENCE, listed, situation, task
from tests.scheduler.search.situations import fresh, later


@pytest.mark.slow
def test_it_lies_between_the_reference_bound_and_the_best_known_plan():
    for row in REFERENCE:
        bound_s, best_s = (
            lower_bound_s(listed(row["file"], row["mode"])),
            float(row["best_known_s"]),
        )
        assert float(row["lower_bound_s"] or 0.9 * best_s) <= bound_s <= best_s, row


@pytest.mark.parametrize(
    ("tasks", "mode", "optimum_s"),
    [
        ([task("A", 10, 0)], "relay", 20 + 70 + 20 + 70),
        ([task("A", 0, 51)], "relay", 4 * 70 + 2 * 51 + 4),
        ([task("A", 0, 10), task("B", 10, 0, row=6)], "hybrid", 4 * 70 + 41),
        ([task("A", 0, 10), task("B", 51, 31)], "free", 2 * 70 + 40),
    ],
)
def test_it_is_the_optimum_of_simple_lists(tasks, mode, optimum_s):
    assert lower_bound_s(make_problem(situation(tasks, mode))) == optimum_s


@pytest.mark.slow
def test_it_never_exceeds_a_plan_fresh_or_under_way():
    shares = []
    for seed in range(120):
        random = Random(seed)
        start = fresh(random, most_tasks=6, timed=seed % 3 == 0)
        for _ in range(2):
            start = replace(start, objective=Objective.MAKESPAN, horizon=None)
            plan = solve(briefly_drafted(start), "ga", Budget(evaluations=5000))
            if plan.operations:
                assert plan.lower_bound_s <= plan.makespan_s + 1e-6, seed
                shares.append(plan.lower_bound_s / plan.makespan_s)
            start = later(random, start, plan)
    assert fmean(shares) > 0.7


@pytest.mark.slow
@pytest.mark.parametrize("mode", list(Mode))
def test_it_never_exceeds_the_optimum_found_by_trying_everything(mode):
    for seed in range(8):
        start = tiny_situation(seed, mode)
        problem = make_problem(start)
        assert problem.waiting or lower_bound_s(problem) <= least_cost(start) + 1e-6, seed
