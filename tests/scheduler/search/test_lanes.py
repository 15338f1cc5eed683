"""Whole plans for a block with lanes, judged by the validator."""

from dataclasses import replace

import pytest

from scheduler.admission.gate import admit_all
from scheduler.figures import figures
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.lanes import LaneKind, Lanes, OnVehicle
from scheduler.model.problem import Budget
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver, solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults

SEA, LAND = Slot(0, 0, 1), Slot(51, 0, 1)
BLOCK = Block(
    sea_lanes=Lanes((5,), enter_s=100, leave_s=90, landing_s=7.5),
    land_lanes=Lanes((4, 6), LaneKind.GROUND, enter_s=40, leave_s=30, landing_s=3),
)


def stack(bay):
    return Slot(bay, 5, 1)


def planned(tasks, solver=Solver.FIFO, block=BLOCK):
    situation = Situation.fresh(block, Mode.HYBRID, admit_all(block, Yard(block), tasks))
    plan = solve(make_problem(situation), solver, Budget(evaluations=20_000))
    assert faults(situation, plan) == []
    assert figures(situation, plan).done == len(tasks)
    return plan, figures(situation, plan)


@pytest.mark.slow
@pytest.mark.parametrize("solver", Solver)
def test_every_solver_keeps_lanes_sequences_and_their_times(solver):
    plan, _ = planned(
        [
            Task("third", stack(2), SEA, vehicle="V", queue="Q", sequence=3),
            Task("second", SEA, stack(3), vehicle="V", queue="Q", sequence=2),
            Task("first", stack(4), SEA, queue="Q", sequence=1, on_vehicle=OnVehicle.AFT),
            Task("rack", stack(48), LAND, ready_s=500),
            Task("carrier", LAND, stack(47), ready_s=100),
        ],
        solver,
    )
    at_sea = [(o.task, o.on_vehicle) for o in plan.operations if o.slot.bay == 0]
    assert at_sea == [("first", "aft"), ("second", "centre"), ("third", "centre")]
    assert plan.lower_bound_s <= plan.makespan_s


def test_a_vehicle_does_not_take_the_last_lane_before_those_that_it_would_wait_for():
    tasks = [
        Task("in", SEA, stack(3), vehicle="V"),
        Task("out", stack(2), SEA, vehicle="V", queue="Q", sequence=2),
        Task("first", stack(4), SEA, queue="Q", sequence=1),
    ]
    plan, _ = planned(tasks)
    assert [o.task for o in plan.operations if o.slot.bay == 0] == ["first", "in", "out"]


def test_a_wait_counts_from_when_the_vehicle_could_stand_in_a_lane():
    tasks = [Task(id, SEA, stack(bay), ready_s=0) for id, bay in (("A", 2), ("B", 3))]
    _, found = planned(tasks)
    assert found.vehicle_wait_s == {Side.SEA: (0 + 77.5 + 90 + 100) / 2}
    assert found.conflict_wait_s[Side.SEA] == 0


def test_a_carrier_waits_only_until_it_may_enter():
    rack = Task("A", stack(48), LAND, ready_s=100)
    plan, found = planned([rack])
    assert found.vehicle_wait_s == {Side.LAND: plan.makespan_s - 100}
    for task in (replace(rack, ready_s=900), Task("B", LAND, stack(47), ready_s=100)):
        assert planned([task])[1].vehicle_wait_s == {Side.LAND: 0}
