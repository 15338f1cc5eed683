"""Relays of boxes that need an area, or that nothing may stand on."""

from dataclasses import replace

import pytest

from scheduler.admission.gate import admit_all
from scheduler.model.areas import Area
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.facts import Facts
from scheduler.model.problem import Budget
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from tests.scheduler.search.lists import finishing_order, task

RACKS = Block(areas=(Area("racks", (1, 10), frozenset({"reefer"})),))
REEFER = Task("reefer", Slot(5, 1, 1), Slot(51, 1, 1), facts=Facts(reefer=True))


def valid_plan(block, tasks, solver="ga"):
    situation = Situation.fresh(block, Mode.RELAY, admit_all(block, Yard(block), tasks))
    plan = solve(make_problem(situation), solver, Budget(evaluations=50_000))
    assert faults(situation, plan) == []
    return plan


@pytest.mark.parametrize("solver", ["ga", "nearest", "fifo"])
def test_no_relay_is_put_on_an_open_top(solver):
    one_stack = Block(rows=1, buffer=(25, 25))
    open_top = Facts(size_type="22U1")
    tasks = [
        Task(f"T{tier}", Slot(22, 1, tier), Slot(51, 1, 1), facts=open_top, ready_s=3000)
        for tier in (3, 2, 1)
    ]
    plan = valid_plan(one_stack, tasks, solver)
    assert {operation.slot.tier for operation in plan.operations if operation.slot.bay == 25} == {1}


@pytest.mark.parametrize("solver", ["ga", "nearest", "fifo"])
def test_a_reefer_sets_off_only_when_its_vehicle_is_near(solver):
    plan = valid_plan(RACKS, [replace(REEFER, ready_s=20_000)], solver)
    assert plan.makespan_s == 20_070


def test_a_reefer_is_not_left_in_the_buffer_behind_more_urgent_work():
    urgent = [
        task(f"U{bay}-{row}", bay, 51, row, priority=9, release_s=1)
        for bay in (46, 47, 48)
        for row in range(1, 11)
    ]
    plan = valid_plan(RACKS, [REEFER, *urgent])
    assert plan.makespan_s > 4000
    assert "reefer" in finishing_order(plan)
