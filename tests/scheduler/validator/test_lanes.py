import math
import re
from dataclasses import replace

import pytest

from scheduler.model.block import Block, Mode, Slot
from scheduler.model.lanes import LaneKind, Lanes, OnVehicle
from scheduler.model.plan import Action
from scheduler.model.situation import CraneStart, Load
from scheduler.model.transfers import Berth
from scheduler.model.yard import Box
from scheduler.validator import faults
from tests.scheduler.validator.plans import LAND, SEA, judge, leg, plan, situation, task


def block(**lanes):
    return Block(sea_lanes=Lanes((2, 4), **lanes), land_lanes=Lanes((2, 4)))


def brings(id, bay, **more):
    return task(id, (0, 0, 1), (bay, 1, 1), **more)


def takes(id, bay, **more):
    return task(id, (bay, 1, 1), (0, 0, 1), **more)


def serve(task, lane, side=SEA, **more):
    ends = (end._replace(row=end.row or lane) for end in (task.origin, task.destination))
    return leg(side, task.id, *ends, **more)


def served(tasks, lanes, lanes_block=None, **more):
    """`lanes` has a lane for each task that the plan does, in the plan's order."""
    by_id = {task.id: task for task in tasks}
    legs = (serve(by_id[id], lane) for id, lane in lanes.items())
    return judge(situation(*tasks, block=lanes_block or block(), **more), *legs)


TRUCK = [brings("in", 3, vehicle="V"), takes("out", 5, vehicle="V")]
OTHER = brings("other", 7)
QUEUE = [takes(id, 3 + n, queue="Q", sequence=min(n, 2)) for n, id in enumerate("ABC", 1)]
GROUND = {"kind": LaneKind.GROUND, "enter_s": 100, "leave_s": 50}


@pytest.mark.parametrize("horizon", [None, 40])
@pytest.mark.parametrize(
    ("tasks", "right", "wrong", "fault"),
    [
        ([OTHER], {"other": 2}, {"other": 3}, "the sea end has no lane 3"),
        ([task("A", (0, 4, 1), (3, 1, 1))], {"A": 4}, None, "wrong origin"),
        (TRUCK, {"in": 2, "out": 2}, {"in": 2, "out": 4}, "V stands in lane 2"),
        (TRUCK, {"in": 2, "out": 2}, {"out": 2, "in": 2}, "V is loaded before task in"),
        (
            [*TRUCK, OTHER],
            {"in": 2, "other": 4, "out": 2},
            {"in": 2, "other": 2, "out": 2},
            "lane 2 is taken by V, until task out",
        ),
        (QUEUE, dict.fromkeys("ACB", 2), dict.fromkeys("BAC", 2), "A, number 1 of Q, comes before"),
    ],
)
def test_lanes_and_order_bind_every_plan(tasks, right, wrong, fault, horizon):
    assert served(tasks, right, horizon=horizon) == ""
    if wrong:
        assert fault in served(tasks, wrong, horizon=horizon)
    else:
        state = situation(*tasks, block=block(), horizon=horizon)
        assert fault in judge(state, leg(SEA, "A", (0, 2, 1), (3, 1, 1)))


@pytest.mark.parametrize(
    ("lanes", "first", "second", "fault"),
    [
        ({"enter_s": 60}, OTHER, brings("B", 9, ready_s=200), "B cannot stand .* 260 s, by its"),
        ({"enter_s": 5, "leave_s": 5}, takes("A", 3), brings("B", 9), None),
        ({"enter_s": 15, "leave_s": 15}, takes("A", 3), brings("B", 9), "must leave first"),
        (GROUND, OTHER, takes("B", 9, ready_s=9000), None),
        (GROUND, OTHER, brings("B", 9), "B cannot have come and gone .* must leave first"),
        (GROUND, brings("A", 3, ready_s=0), takes("B", 9), "come and gone before 150 s, by its"),
        (GROUND, takes("A", 3, ready_s=900), takes("B", 9), "not empty before 1050 s"),
    ],
)
def test_only_a_whole_plan_is_held_to_the_vehicles_times(lanes, first, second, fault):
    work = [first, second], {first.id: 2, second.id: 2}, block(**lanes)
    assert re.search(fault or "^$", served(*work))
    assert served(*work, horizon=40) == ""


def test_landing_takes_its_time_and_only_in_a_lane():
    (fault,) = served([OTHER], {"other": 2}, block(landing_s=5)).splitlines()
    assert fault.endswith("pick at 20 s: too fast, as handling takes 75 s")


def test_a_queue_has_one_order_across_both_ends():
    far = task("far", (51, 0, 1), (48, 1, 1), queue="Q", sequence=2)
    near = brings("near", 3, queue="Q", sequence=1)
    state = situation(near, far, block=block())
    made = plan(state, serve(near, 2), serve(far, 2, LAND))
    assert faults(state, made) == []
    first, second, third, last = made.operations
    early = replace(third, start_s=first.end_s - 10, end_s=first.end_s + 60)
    found = faults(state, replace(made, operations=(first, early, second, last)))
    assert any("near is not served until 90 s" in fault for fault in found)


def test_a_running_twin_keeps_to_the_lanes_that_it_has_given_out():
    live = {"horizon": 40, "berths": {("in", Action.PICK): Berth(2, 0.0)}}
    tasks = [*TRUCK, OTHER]
    assert served(tasks, {"other": 4, "in": 2}, **live) == ""
    assert "V stands in lane 2" in served(tasks, {"in": 4}, **live)
    assert "taken by V" in served(tasks, {"other": 2}, **live)
    assert "cannot be used" in served(tasks, {"other": 4}, lanes_free_s={(SEA, 4): math.inf})


def test_a_task_that_a_running_plan_leaves_out_keeps_its_turn_until_it_is_served():
    assert "out of sequence" in served(QUEUE, {"B": 2}, horizon=40)
    assert "V is loaded before" in served(TRUCK, {"out": 2}, horizon=40)
    unloaded = {"started": {"in": Mode.HYBRID}, "boxes": [("#in", (25, 1, 1))]}
    assert served(TRUCK, {"out": 2}, horizon=40, **unloaded) == ""


def test_a_box_may_wait_in_the_buffer_so_that_its_vehicle_can_go():
    across = task("A", (0, 2, 1), (0, 4, 1))
    legs = leg(SEA, "A", (0, 2, 1), (25, 1, 1)), leg(SEA, "A", (25, 1, 1), (0, 4, 1))
    assert judge(situation(across, block=block()), *legs) == ""
    assert "second leg is for the other crane" in judge(situation(across), *legs)
    assert judge(situation(across, block=block(), horizon=40), legs[0]) == ""
    assert "never reaches" in judge(situation(across, block=block()), legs[0])
    assert "never reaches" in judge(situation(across, horizon=40), legs[0])


def test_a_box_goes_to_its_own_place_on_the_vehicle():
    fore = takes("A", 3, on_vehicle=OnVehicle.FORE)
    state = situation(fore, block=block())
    assert judge(state, serve(fore, 2)) == ""  # Another program's plan need not say.
    assert "is fore, not aft" in judge(state, serve(fore, 2, on_vehicle=OnVehicle.AFT))
    assert "is fore, not centre" in judge(replace(state, horizon=40), serve(fore, 2))


def test_no_box_is_put_back_where_its_vehicle_stood():
    aboard = CraneStart(0, 2, load=Load(Box("#other", Slot(0, 2, 1)), "other"))
    state = situation(OTHER, block=block(), sea=aboard, started={"other": Mode.HYBRID}, horizon=40)
    assert "no vehicle is in" in judge(state, leg(SEA, "other", None, (0, 2, 1), rehandle=True))
