"""What holds for every plan, over random blocks and random moments of a run."""

from dataclasses import replace
from itertools import combinations
from random import Random

import pytest

from scheduler.model.problem import Budget
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.search.situations import fresh, later


def replans(seed, solver):
    random = Random(seed)
    situation = replace(fresh(random), horizon=40)
    for _ in range(5):
        problem = make_problem(situation)
        plan = solve(problem, solver, Budget(evaluations=2000, seed=seed))
        yield problem, plan
        situation = later(random, situation, plan)


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["ga", "fifo", "nearest"])
def test_each_replan_is_valid_and_does_every_move(solver):
    for seed in range(60):
        for problem, plan in replans(seed, solver):
            assert faults(problem.situation, plan) == [], seed
            done = [operation.task for operation in plan.operations if operation.final]
            assert sorted(done) == sorted(move.task for move in problem.moves if move.final), seed


@pytest.mark.slow
def test_operations_on_one_box_or_one_stack_wait_for_each_other():
    pairs = 0
    for seed in range(25):
        for problem, plan in replans(seed, "ga"):
            block, operations, earlier = problem.situation.block, plan.operations, []
            for operation in operations:
                assert all(operations[i].end_s <= operation.start_s + 1e-6 for i in operation.after)
                earlier.append(set(operation.after).union(*(earlier[i] for i in operation.after)))
            things = [{o.box, *block.stacks(o.slot, o.length_ft)} for o in operations]
            for first, second in combinations(range(len(operations)), 2):
                if things[first] & things[second]:
                    assert first in earlier[second], seed
                    pairs += 1
    assert pairs > 1000
