"""How the emulated vehicles behave, and what their terminal reports."""

import math

from scheduler.model.lanes import LaneKind
from tests.adapters.emulator.vehicles.stand_in import StandIn, bring, take


def test_a_vehicle_comes_at_its_true_time_which_is_announced_and_obeys_the_twin():
    twin = StandIn(bring("a", ready_s=50, announced_s=70, arrives_s=100))
    twin.wait(110)
    twin.assign("a", 2)
    twin.work("pick", "A", 2)
    twin.release("a")
    twin.wait(500)
    assert twin.reports == [
        (70, "set_ready", "a"),
        (100, "vehicle_arrived", "a"),
        (150, "vehicle_in_lane", "a"),
        (200, "vehicle_left", "a"),
    ]
    assert not twin.findings and not twin.terminal.is_busy


def test_without_a_true_time_a_vehicle_follows_the_estimate_as_it_changes():
    queued = {"ready_s": 50, "queue": "q", "sequence": 1}
    twin = StandIn(
        take("a", ready_s=50), take("b", **queued), take("c", **queued, arrives_s=60), take("d")
    )
    twin.control("set_ready", task="a", ready_s=20)
    twin.control("shift_queue", queue="q", by_s=100)
    twin.wait(200)
    assert [(at_s, name) for at_s, _, name in twin.reports] == [
        (0, "d"),
        (20, "a"),
        (60, "c"),
        (150, "b"),
    ]


def test_the_vehicle_of_a_cancelled_task_stays_away():
    twin = StandIn(take("a", ready_s=50))
    twin.control("cancel", task="a")
    twin.wait(100)
    assert not twin.reports and not twin.terminal.is_busy


def test_a_vehicle_that_is_sent_back_comes_again():
    twin = StandIn(take("a"))
    twin.assign("a", 2)
    twin.tell("vehicle_sent_back", vehicle="a", end="sea", lane=2)
    twin.wait(100)
    assert twin.reports[2:] == [(70, "vehicle_left", "a"), (130, "vehicle_arrived", "a")]


def test_a_vehicle_whose_box_is_sent_to_the_other_end_goes_there():
    twin = StandIn(take("a"))
    twin.control("amend", task="a", to_bay=51)
    twin.wait(200)
    assert [action for _, action, _ in twin.reports[1:]] == ["vehicle_left", "vehicle_arrived"]
    assert twin.terminal.fleet.vehicles["a"].end == "land"


def test_a_twin_that_was_down_is_told_what_is_still_true_and_is_answered():
    twin = StandIn(take("a"), take("b"), take("c", ready_s=10))
    twin.is_down = True
    twin.assign("a", 2, wait_s=0)
    twin.assign("b", 4)
    twin.release("b")
    twin.wait(31)
    twin.is_down = False
    twin.wait(2)
    told = [report[1:] for report in twin.reports[2:]]
    assert told == [("vehicle_arrived", "c"), ("vehicle_in_lane", "a"), ("vehicle_left", "b")]
    for name in "ab":
        twin.tell("confirm_lane", vehicle=name, end="sea", lane=2)
    assert [report[1:] for report in twin.reports[5:]] == told[1:]


def test_a_vehicle_that_never_comes_does_just_what_is_reported_of_it():
    twin = StandIn(bring("a", arrives_s=math.inf))
    twin.control("vehicle_arrived", vehicle="a")
    twin.assign("a", 2, wait_s=100)
    twin.control("vehicle_in_lane", vehicle="a", end="sea", lane=4)
    twin.work("pick", "A", 4)
    twin.release("a")
    twin.wait(100)
    assert not twin.reports and not twin.findings


def test_a_carrier_brings_first_and_comes_again_to_take():
    twin = StandIn(bring("a", vehicle="v"), take("b", vehicle="v"), kind=LaneKind.GROUND)
    twin.assign("v", 2, wait_s=70)
    twin.work("pick", "A", 2)
    twin.work("drop", "B", 4)
    twin.wait(20)
    twin.assign("v", 4, wait_s=200)
    actions = [action.removeprefix("vehicle_") for _, action, _ in twin.reports]
    assert actions == ["arrived", "in_lane", "left"] * 2
    assert not twin.findings and not twin.terminal.is_busy
