"""If some order does all the accepted tasks, the twin does them. An exhaustive search judges."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from scheduler.model.situation import Situation
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.stacking.drafts import SEA_LANE, arrival, full, live, problem_of, shift
from tests.scheduler.stacking.tiny_yards import (
    can_all_be_done,
    can_be_freed,
    crowded_case,
    tiny_case,
)
from tests.twin.bench import TwinBench

pytestmark = pytest.mark.slow

CASES = [tiny_case(seed) for seed in range(250)]


def plan_of(yard, mode, tasks):
    return make_problem(Situation.fresh(yard.block, mode, tasks, yard))


def needs_the_search(case):
    with patch("scheduler.stacking.stages.untangling.find_conflict", return_value=[]):
        is_stuck = plan_of(*case).waits
    return is_stuck and can_all_be_done(*case)


@pytest.mark.parametrize("first", range(0, len(CASES), 50))
def test_a_plan_holds_every_task_whenever_some_order_does_them_all(first):
    for seed, case in enumerate(CASES[first : first + 50], first):
        problem = plan_of(*case)
        if problem.waits:
            assert not can_all_be_done(*case), (seed, problem.waiting)
        else:
            assert not faults(problem.situation, solve(problem, "fifo")), seed


def test_the_running_twin_does_those_that_drafting_in_turn_gets_stuck_on():
    hard = list(filter(needs_the_search, CASES))
    assert len(hard) >= 5
    for yard, mode, tasks in hard:
        present = [replace(task, release_s=None) for task in tasks]
        bench = TwinBench(*present, yard=yard, block=yard.block, mode=mode)
        assert bench.finish().done == len(tasks)


def test_a_buried_box_is_fetched_exactly_when_some_moves_can_free_it():
    for seed in range(120):
        yard, mode, task = crowded_case(seed)
        is_planned = not problem_of(live(yard, task, mode=mode)).waits
        assert is_planned == can_be_freed(yard, mode, task), seed


def test_the_first_leg_of_a_relay_is_not_repeated_once_its_task_cannot_be_finished():
    before = live(full(), shift("C7", SEA_LANE), arrival("N"))
    planned = solve(problem_of(before), "fifo").operations
    second_leg = [o for o in planned if o.box == "C7"][2:]
    previous = [o for o in planned if o not in second_leg] + second_leg
    amended = live(full(), shift("C7", (1, 1, 0)), arrival("N"), previous=previous)
    assert problem_of(amended).waits.keys() == {"C7", "N"}
