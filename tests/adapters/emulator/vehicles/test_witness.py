"""Each wrong operation at a lane is found, and its rightful neighbour is not."""

from dataclasses import replace

import pytest

from adapters.simulation.arrivals import Arrivals
from adapters.simulation.loop import Simulation
from scheduler.model.block import Block, Slot
from scheduler.model.lanes import LaneKind, Lanes, OnVehicle
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver
from tests.adapters.emulator.vehicles.stand_in import StandIn, bring, take
from twin.books.records import Answer
from twin.setup import Setup

FORE, AFT = OnVehicle.FORE, OnVehicle.AFT


def finds(twin, words):
    (finding,) = twin.findings
    return words in finding


def grounded(*tasks):
    return StandIn(*tasks, kind=LaneKind.GROUND)


def queued(make):
    return [make(name, queue="q", sequence=number) for number, name in enumerate("ab")]


@pytest.mark.parametrize(
    ("wait_s", "lane", "box", "words"),
    [
        (35, 2, "A", "where no vehicle stood"),
        (40, 4, "A", "where no vehicle stood"),
        (40, 3, "A", "which does not exist"),
        (40, 2, "B", "the wrong vehicle"),
    ],
)
def test_a_crane_must_find_its_own_vehicle(wait_s, lane, box, words):
    twin = StandIn(take("a"), take("b"))
    twin.assign("a", 2, wait_s)
    twin.work("drop", box, lane)
    assert finds(twin, words)


def test_a_vehicle_may_not_be_released_from_under_the_spreader():
    twin = StandIn(take("a"))
    twin.assign("a", 2)
    twin.work("drop", "A", 2, meanwhile=lambda: twin.release("a"))
    assert finds(twin, "where no vehicle stood")


@pytest.mark.parametrize(("warning_s", "faults"), [(1, 0), (5, 1)])
def test_a_vehicle_that_drives_off_counts_only_if_the_crane_could_turn_back(warning_s, faults):
    twin = StandIn(take("a"))
    twin.assign("a", 2)
    twin.control("vehicle_left", vehicle="a")
    twin.wait(warning_s)
    twin.work("drop", "A", 2)
    assert len(twin.findings) == faults


def test_a_truck_is_unloaded_before_it_is_loaded():
    twin = StandIn(bring("a", vehicle="v"), take("b", vehicle="v"))
    twin.assign("v", 2)
    twin.work("drop", "B", 2)
    assert finds(twin, "on a laden place")


@pytest.mark.parametrize(("place", "words"), [(AFT, None), (FORE, "on a laden place")])
def test_two_short_boxes_need_a_place_each(place, words):
    twin = StandIn(take("a", vehicle="v", on_vehicle=FORE), take("b", vehicle="v", on_vehicle=AFT))
    twin.assign("v", 2)
    twin.work("drop", "A", 2, FORE)
    twin.work("drop", "B", 2, place)
    assert finds(twin, words) if words else not twin.findings


def test_a_lane_holds_one_vehicle():
    twin = StandIn(take("a"), take("b"))
    twin.assign("a", 2)
    twin.assign("b", 2)
    assert finds(twin, "two vehicles stood in sea lane 2")


@pytest.mark.parametrize(
    ("control", "faults"),
    [({"action": "set_priority"}, 1), ({"action": "cancel"}, 0), ({"action": "amend"}, 0)],
)
def test_only_a_cancel_or_a_new_number_skips_a_task_of_a_queue(control, faults):
    twin = StandIn(*queued(take))
    twin.control(**control, task="a", sequence=7)
    twin.assign("b", 2)
    twin.work("drop", "B", 2)
    assert ["out of sequence" in finding for finding in twin.findings] == [True] * faults


def test_a_crane_keeps_out_of_a_lane_that_a_carrier_has_been_given():
    twin = grounded(bring("a", on_vehicle=FORE), take("b", on_vehicle=AFT))
    twin.assign("a", 2, wait_s=0)
    twin.work("drop", "B", 2, AFT)
    assert finds(twin, "while the carrier a had that lane")


def test_a_grounded_box_must_stand_there_to_be_lifted():
    twin = grounded(bring("a"))
    twin.work("pick", "A", 2)
    assert finds(twin, "where it did not stand")


def test_neither_a_crane_nor_a_carrier_sets_a_box_on_a_taken_place():
    twin = grounded(take("a"), take("b"), bring("c"))
    twin.work("drop", "A", 2)
    twin.work("drop", "B", 2)
    assert finds(twin, "on a taken place")
    twin.assign("c", 2)
    assert "with C, to a taken place" in twin.findings[1]


def test_a_carrier_is_sent_only_to_where_its_box_stands():
    twin = grounded(take("a"))
    twin.work("drop", "A", 2)
    twin.assign("a", 4)
    assert finds(twin, "for A, which was not there")


def test_carriers_keep_their_sequence():
    twin = grounded(*queued(take))
    twin.work("drop", "A", 2)
    twin.work("drop", "B", 4)
    twin.assign("b", 4)
    assert finds(twin, "out of sequence: a comes first")


def test_a_twin_that_goes_by_the_clock_fails_where_the_lanes_are_real():
    block = Block()
    tasks = [Task(f"T{row}", Slot(3, row, 1), Slot(0, row, 1), ready_s=50) for row in (2, 3)]
    real = replace(block, sea_lanes=Lanes((2, 4), enter_s=40))
    rig = Simulation(Setup(block), Yard(block), Arrivals(tasks), Solver.FIFO, true_block=real)
    rig.twin.control = lambda request, now: Answer(False, "it knows no vehicles")
    rig.begin()
    rig.run_until(600)
    summary = rig.summary()
    assert summary.done == 2
    for words in ("sea lane 2, where no vehicle stood", "sea lane 3, which does not exist"):
        assert any(words in problem for problem in summary.problems)
