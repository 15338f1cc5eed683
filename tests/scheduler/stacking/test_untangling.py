"""If some order does all the accepted tasks, the twin does them. An exhaustive search judges."""

from unittest.mock import patch

import pytest

from scheduler.model.situation import Situation
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.stacking.tiny_yards import can_all_be_done, tiny_case
from tests.twin.bench import TwinBench

CASES = [tiny_case(seed) for seed in range(250)]


def plan_of(yard, mode, tasks):
    return make_problem(Situation.fresh(yard.block, mode, tasks, yard))


def needs_the_search(case):
    with patch("scheduler.stacking.moves.find_knot", return_value=[]):
        is_stuck = plan_of(*case).waits
    return is_stuck and can_all_be_done(*case)


@pytest.mark.parametrize("first", range(0, len(CASES), 50))
def test_a_plan_holds_every_task_exactly_when_some_order_does_them_all(first):
    for seed, case in enumerate(CASES[first : first + 50], first):
        problem = plan_of(*case)
        assert can_all_be_done(*case) == (not problem.waits), (seed, problem.waiting)
        if not problem.waits:
            assert not faults(problem.situation, solve(problem, "fifo")), seed


def test_the_running_twin_does_those_that_drafting_in_turn_gets_stuck_on():
    hard = list(filter(needs_the_search, CASES))
    assert len(hard) >= 5
    for yard, mode, tasks in hard:
        bench = TwinBench(*tasks, yard=yard, block=yard.block, mode=mode)
        assert bench.finish().done == len(tasks)
