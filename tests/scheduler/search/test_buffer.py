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
from scheduler.model.yard import Box, Yard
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


@pytest.mark.parametrize("solver", ["ga", "nearest", "fifo"])
@pytest.mark.parametrize("visited", [25, 26])
def test_a_long_box_keeps_relays_off_both_its_stacks_if_one_is_used_again(solver, visited):
    block = Block(rows=1, buffer=(25, 26))
    boxes = [Box("LONG", Slot(25, 1, 1), 40), Box("A", Slot(20, 1, 1)), Box("B", Slot(3, 1, 1))]
    yard = Yard(block, boxes, complete=True)
    tasks = [
        Task("long", None, Slot(51, 1, 1), container="LONG", release_s=900),
        Task("in", None, Slot(visited, 1, 1), container="A", release_s=901),
        Task("out", None, Slot(0, 1, 1), container="A", release_s=902),
        Task("relay", None, Slot(51, 1, 1), container="B", release_s=903),
    ]
    situation = Situation.fresh(block, Mode.RELAY, admit_all(block, yard, tasks), yard)
    problem = make_problem(replace(situation, parked=frozenset({"LONG"})))
    eager = replace(problem.moves[-1], pick_from_s=0.0)
    problem = replace(problem, moves=(*problem.moves[:-1], eager))
    problem = replace(problem, buffer={20: ((25, 1), (26, 1)), 40: ()})
    plan = solve(problem, solver, Budget(evaluations=5_000))
    first = next(o for o in plan.operations if block.in_buffer(o.slot.bay))
    assert first.box == "LONG"
