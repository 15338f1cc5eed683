from dataclasses import replace

import pytest

from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.search.lists import finishing_order, situation, task


def plan_for(start, solver):
    plan = solve(make_problem(start), solver)
    assert faults(start, plan) == []
    return plan


def test_fifo_keeps_the_order_of_arrival_and_nearest_the_shortest_trip():
    start = situation([task("far", 12, 0), task("near", 2, 0), task("between", 7, 0)])
    assert finishing_order(plan_for(start, "fifo")) == ["far", "near", "between"]
    assert finishing_order(plan_for(start, "nearest")) == ["near", "between", "far"]


def test_a_relay_is_timed_to_the_second():
    """The land crane waits two bays from the buffer until the box is down."""
    plan = plan_for(situation([task("A", 0, 51)], "relay"), "fifo")
    bay = plan.operations[1].slot.bay
    handed_s = 140 + 2 * bay + 4
    starts_s = [0, 70 + 2 * bay, handed_s, handed_s + 70 + 2 * (51 - bay)]
    assert [operation.start_s for operation in plan.operations] == starts_s
    assert plan.conflict_wait_s == {Side.SEA: 0, Side.LAND: handed_s - 2 * (51 - bay)}


def test_an_idle_crane_gives_way():
    start = situation([task("A", 51, 20), task("B", 0, 38, row=1, release_s=600)])
    assert plan_for(start, "fifo").paths[Side.LAND][-1][1] == 40


@pytest.mark.parametrize("solver", ["fifo", "nearest", "ga"])
def test_one_buffer_slot_serves_relays_both_ways(solver):
    block = Block(rows=1, tiers=1, buffer=(25, 25))
    tasks = [task(f"T{n}", *((0, 51) if n % 2 else (51, 0)), row=1) for n in range(6)]
    assert len(plan_for(Situation.fresh(block, Mode.RELAY, tasks), solver).operations) == 24


def test_a_box_that_waits_in_the_only_buffer_stack_leaves_before_a_relay_needs_it():
    block = Block(rows=1, tiers=1, buffer=(25, 25))
    tasks = [task("next", 0, 51, row=1), task("half way", 0, 40, row=1, container="BOX")]
    start = Situation.fresh(block, Mode.RELAY, tasks, Yard(block, [Box("BOX", Slot(25, 1, 1))]))
    plan = plan_for(replace(start, started={"half way": Mode.RELAY}), "nearest")
    assert finishing_order(plan) == ["half way", "next"]


def test_no_tasks_make_an_empty_plan():
    assert plan_for(situation([]), "ga").operations == ()


def test_an_unknown_solver_is_refused_with_the_choices():
    with pytest.raises(InputError, match="no 'best'; choose from ga, paper-ga"):
        solve(make_problem(situation([])), "best")
