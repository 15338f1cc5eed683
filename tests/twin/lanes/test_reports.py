import pytest

from armg import JobError
from tests.twin.lanes.yard import (
    BY_HAND,
    LAND,
    alarms,
    at_lanes,
    bench,
    finish,
    into,
    loading,
    out,
    stand,
    state,
    told,
    wait,
)
from twin.contract import Phase


def until_phase(b, phase):
    b.run_until(b.now_s + 500, unless=lambda: b.rig.world.plcs["sea"].status().phase is phase)


def test_only_a_report_of_the_lane_lets_the_crane_lower():
    b = bench(out("A", **BY_HAND))
    b.control("vehicle_arrived", vehicle="a")
    wait(b, 200)
    assert told(b, "lane_assigned") == ["a"] and not at_lanes(b)
    other = 6 - told(b, "lane_assigned", "lane")[0]
    stand(b, "a", other)
    finish(b)
    assert at_lanes(b) == [("A", other)]


def test_a_box_does_not_hang_for_a_vehicle_that_never_comes_nor_is_it_lifted_again():
    b = bench(out("A", ready_s=60, **BY_HAND))
    wait(b, 4000)
    pick, drop = b.operations()
    assert drop.end_s - pick.end_s < 400 and not at_lanes(b)
    assert told(b, "alarm_raised", "alarm") == ["waiting/vehicle"]


def test_an_overdue_vehicle_holds_up_no_other():
    b = bench(out("A", ready_s=60, **BY_HAND), into("N", ready_s=100))
    assert b.wait_for("vehicle_served", task="n")["wait_s"] < 60


def test_a_crane_turns_back_from_a_vehicle_that_leaves():
    b = bench(out("A", **BY_HAND))
    stand(b, "a")
    b.wait_for("picked")
    wait(b, 3)
    b.control("vehicle_left", vehicle="a")
    wait(b, 100)
    assert not at_lanes(b) and not alarms(b)
    stand(b, "a", 4)
    finish(b)


@pytest.mark.parametrize("is_seen", [True, False])
def test_a_vehicle_that_leaves_under_the_spreader_needs_a_person(is_seen):
    b = bench(out("A", **BY_HAND), out("B", ready_s=200, to_row=2))
    stand(b, "a")
    if not is_seen:
        plc = b.rig.world.plcs["sea"]
        b.wait_for("picked")
        b.run_until(500, unless=lambda: plc.status().gantry_m < 3)
        b.inject("frozen_link", "sea", 60)
    until_phase(b, Phase.DROPPING)
    wait(b, 1)
    b.control("vehicle_left", vehicle="a")
    wait(b, 400)
    assert alarms(b)["lane/sea-2"] == "high" and told(b, "task_held", "task") == ["a"]
    assert not b.events("task_done") and not b.events("lane_assigned")
    b.control("settle", crane="sea", bay=0, row=2, tier=1)
    b.wait_for("task_done", task="b")


def test_two_vehicles_in_one_lane_close_it_until_one_is_reported_elsewhere():
    b = bench(into("M", **BY_HAND), into("N", **BY_HAND))
    b.control("pause")
    stand(b, "m")
    stand(b, "n")
    b.control("resume")
    wait(b, 200)
    assert alarms(b) == {"lane/sea-2": "high"} and not at_lanes(b)
    stand(b, "n", 4)
    b.finish()
    assert sorted(at_lanes(b)) == [("M", 2), ("N", 4)]


def test_a_restart_keeps_the_visit_but_asks_again():
    b = bench(out("A", **BY_HAND))
    stand(b, "a")
    b.inject("twin_crash", for_s=5)
    wait(b, 200)
    assert told(b, "confirm_lane") == ["a"] and not at_lanes(b)
    assert [(v.vehicle, v.lane) for v in state(b).vehicles] == [("a", 2)]
    stand(b, "a")
    finish(b)


def test_reports_that_come_early_twice_or_late_do_no_harm():
    b = bench()
    assert "no task yet" in stand(b, "a")[0]
    b.control("vehicle_arrived", vehicle="a")
    b.submit(out("A", **BY_HAND))
    b.wait_for("vehicle_released")
    stand(b, "a")
    b.control("vehicle_left", vehicle="a")
    for action in ("vehicle_left", "vehicle_arrived"):
        assert "has ended" in b.control(action, vehicle="a")[0]
    assert "has ended" in stand(b, "a")[0]
    wait(b, 10)
    assert not state(b).vehicles and told(b, "vehicle_released") == ["a"]


def test_a_report_that_cannot_be_true_is_refused():
    b = bench(out("U", LAND, **BY_HAND))
    with pytest.raises(JobError, match="no lane 3, only 2, 4"):
        stand(b, "u", 3, "land")
    with pytest.raises(JobError, match="belongs to the land end"):
        b.control("vehicle_arrived", vehicle="u", end="sea")
    with pytest.raises(JobError, match="say where it is"):
        b.control("vehicle_arrived", vehicle="stranger")


def test_a_truck_whose_unloading_is_cancelled_is_not_loaded():
    b = bench(into("N", LAND, 100, vehicle="T"), out("U", LAND, 100, vehicle="T"))
    b.control("cancel", task="n")
    wait(b, 600)
    assert not at_lanes(b) and "task/u" in alarms(b)


def test_a_vehicle_that_was_sent_back_is_not_served_for_a_repeated_report():
    b = bench(*loading("AB", **BY_HAND), rows=(2,))
    stand(b, "b")
    b.control("vehicle_arrived", vehicle="a")
    b.wait_for("vehicle_sent_back")
    b.control("cancel", task="a")
    assert "has yet to leave" in stand(b, "b")[0]
    wait(b, 200)
    assert not at_lanes(b)


def test_a_vehicle_that_came_to_the_wrong_end_can_be_reported_at_the_right_one():
    b = bench()
    b.control("vehicle_arrived", vehicle="u", end="sea")
    b.submit(out("U", LAND, **BY_HAND))
    b.control("vehicle_arrived", vehicle="u", end="land")
    b.wait_for("lane_assigned", end="land")


@pytest.mark.parametrize("kind", ["vehicle", "ground"])
def test_a_second_box_for_a_place_that_has_got_its_first_is_refused(kind):
    b = bench(out("A", ready_s=100, vehicle="T"), kind=kind)
    b.wait_for("task_done")
    with pytest.raises(JobError, match=r"on_vehicle: T .* in that place"):
        b.submit(out("B", vehicle="T"))


def test_no_amendment_sets_a_box_on_a_grounded_one():
    b = bench(out("A", ready_s=900, vehicle="T"), kind="ground")
    b.wait_for("task_done")
    b.submit(out("B", 3, None, to_row=1, vehicle="T"))
    b.control("amend", task="b", to_bay=0)
    wait(b, 300)
    assert len(at_lanes(b)) == 1 and told(b, "task_held", "task") == ["b"]


def test_a_box_stays_on_the_books_if_its_task_is_cancelled_as_its_carrier_sets_it_down():
    b = bench(into("M", **BY_HAND), out("A", ready_s=100), kind="ground", rows=(2,))
    stand(b, "m")
    b.control("cancel", task="m")
    b.control("vehicle_left", vehicle="m")
    wait(b, 300)
    assert not at_lanes(b) and "lane/sea-2" in alarms(b)
    b.control("remove_box", container="M")
    b.wait_for("task_done", task="a")


def test_both_boxes_of_a_carrier_that_came_before_its_tasks_are_fetched():
    b = bench(kind="ground")
    stand(b, "T")
    b.control("vehicle_left", vehicle="T")
    for box, place in (("M", "fore"), ("N", "aft")):
        b.submit(into(box, vehicle="T", on_vehicle=place, **BY_HAND))
        wait(b, 1)
    assert [box.container for box in state(b).lanes[0].boxes] == ["M", "N"]


def test_a_load_on_a_stopped_crane_raises_an_alarm():
    b = bench(out("A"))
    b.wait_for("picked")
    b.control("stop")
    wait(b, 590)
    assert not alarms(b)
    wait(b, 20)
    assert list(alarms(b)) == ["sea/aloft"]


def test_acknowledging_a_contradiction_does_not_say_that_the_lane_is_empty():
    b = bench(kind="ground")
    stand(b, "T")
    b.control("vehicle_left", vehicle="T")
    stand(b, "a")
    b.submit(out("A", **BY_HAND))
    wait(b, 1)
    b.control("acknowledge", alarm="lane/sea-2")
    b.control("vehicle_left", vehicle="a")
    wait(b, 1)
    assert "lane/sea-2" in alarms(b)


def test_no_lane_is_given_for_a_box_that_has_first_to_leave_by_the_clock():
    land = {"rows": (2,)}
    again = into("A", LAND) | {"id": "again"}
    b = bench(out("A", ready_s=3000, to_row=1), again, into("N", LAND, 100), lanes={"land": land})
    b.wait_for("task_done", within_s=400, task="n")
    assert told(b, "lane_assigned") == ["n"]


def test_a_box_that_was_to_come_back_later_is_not_taken_from_under_its_carrier():
    again = into("A", ready_s=2000, from_row=2) | {"id": "again"}
    b = bench(out("A", ready_s=900, to_row=2), again, kind="ground")
    finish(b)
    assert told(b, "lane_assigned") == ["a", "again"]


def test_a_task_that_names_another_lane_than_its_vehicle_was_given_spoils_no_plan(caplog):
    b = bench(out("A", vehicle="T", **BY_HAND))
    b.control("vehicle_arrived", vehicle="T")
    other = 6 - b.wait_for("lane_assigned")["lane"]
    b.submit(into("N", vehicle="T", from_row=other, **BY_HAND))
    wait(b, 5)
    assert not caplog.records


def test_a_carrier_that_is_back_at_its_box_keeps_the_crane_out_until_it_is_reported_gone():
    b = bench(into("M", **BY_HAND), kind="ground")
    b.control("pause")
    stand(b, "m")
    b.control("vehicle_left", vehicle="m")
    stand(b, "m")
    b.control("resume")
    wait(b, 200)
    assert told(b, "confirm_lane") == ["m"] and not at_lanes(b)
    b.control("vehicle_left", vehicle="m")
    finish(b)
    assert "has ended" in stand(b, "m")[0] and told(b, "visit_ended") == ["m"] and not alarms(b)


@pytest.mark.parametrize("lane", [None, 2])
def test_a_vehicle_that_comes_after_its_task_was_cancelled_is_released(lane):
    b = bench(out("A", ready_s=500, **BY_HAND))
    b.control("cancel", task="a")
    assert not (stand(b, "a", lane) if lane else b.control("vehicle_arrived", vehicle="a"))
    wait(b, 1)
    assert told(b, "vehicle_released", "lane") == [lane]


def _amended_to_a_stack():
    b = bench(out("A", ready_s=500, **BY_HAND))
    b.control("amend", task="a", to_bay=5, to_row=1)
    return b


def _cancelled_with_its_box_aloft():
    b = bench(out("A", ready_s=90, **BY_HAND))
    b.run_until(90, unless=b.operations)
    b.control("cancel", task="a")
    return b


def _cancelled_on_its_second_trip():
    b = bench(out("B", vehicle="a"))
    b.wait_for("visit_ended")
    b.submit(out("A", ready_s=500, **BY_HAND))
    b.control("cancel", task="a")
    return b


def _struck_off_in_its_lane():
    b = bench(out("A", ready_s=500, **BY_HAND), kind="ground")
    b.wait_for("task_done")
    b.control("remove_box", container="A")
    return b


@pytest.mark.parametrize(
    "call_off",
    [
        _amended_to_a_stack,
        _cancelled_with_its_box_aloft,
        _cancelled_on_its_second_trip,
        _struck_off_in_its_lane,
    ],
)
def test_a_vehicle_that_comes_for_nothing_is_released_however_it_was_called_off(call_off):
    b = call_off()
    assert not b.control("vehicle_arrived", vehicle="a")
    b.wait_for("vehicle_released", within_s=1, vehicle="a")


@pytest.mark.parametrize("end", [{}, {"end": "sea"}])
def test_a_truck_that_arrives_in_the_moment_of_its_cancel_is_released(end):
    b = bench(into("M", **BY_HAND))
    b.control("cancel", task="m")
    b.control("vehicle_arrived", vehicle="m", **end)
    b.wait_for("vehicle_released", within_s=1, vehicle="m")


def test_a_vehicle_is_released_when_its_task_comes_and_is_cancelled_at_once():
    b = bench()
    stand(b, "a")
    b.submit(out("A", **BY_HAND))
    b.control("cancel", task="a")
    b.wait_for("vehicle_released", within_s=1, vehicle="a")


def test_a_carrier_that_leaves_as_its_task_comes_has_left_no_unknown_box():
    b = bench(kind="ground", rows=(2,))
    stand(b, "a")
    b.submit(out("A", **BY_HAND))
    b.control("vehicle_left", vehicle="a")
    b.wait_for("task_done", within_s=200, task="a")


def test_a_vehicle_that_was_called_off_is_released_at_either_end():
    b = bench(out("A", ready_s=500, **BY_HAND))
    b.control("amend", task="a", to_bay=LAND)
    b.control("cancel", task="a")
    b.control("vehicle_arrived", vehicle="a", end="sea")
    b.wait_for("vehicle_released", within_s=1, vehicle="a")


@pytest.mark.parametrize("leaves", ["before", "at once", "later"])
def test_a_vehicle_that_was_sent_back_is_released_when_it_need_not_return(leaves):
    b = bench(out("A", to_row=4, **BY_HAND))
    stand(b, "a")
    b.wait_for("vehicle_sent_back")
    if leaves == "before":
        b.control("vehicle_left", vehicle="a")
    b.control("cancel", task="a")
    if leaves == "at once":
        b.control("vehicle_left", vehicle="a")
    wait(b, 1)
    assert told(b, "vehicle_released") == ["a"]


def test_a_vehicle_that_was_sent_back_before_its_task_came_is_heard_when_it_returns():
    b = bench(out("B", **BY_HAND), rows=(2,))
    stand(b, "a")
    b.control("vehicle_arrived", vehicle="b")
    b.wait_for("vehicle_sent_back", vehicle="a")
    b.control("vehicle_left", vehicle="a")
    assert "is kept" in b.control("vehicle_arrived", vehicle="a", end="sea")[0]


def test_a_vehicle_that_leaves_under_a_box_brakes_though_its_task_was_amended_too_late():
    b = bench(out("A", **BY_HAND))
    stand(b, "a")
    b.run_until(500, unless=lambda: b.rig.twin.ledger.cranes["sea"].load)
    wait(b, 2)
    b.inject("link", "sea", 25)
    until_phase(b, Phase.DROPPING)
    b.control("amend", task="a", to_bay=5, to_row=1)
    b.control("vehicle_left", vehicle="a")
    wait(b, 60)
    assert at_lanes(b) == [("A", 2)]
    assert told(b, "task_held", "task") == ["a"] and {"lane/sea-2", "sea/load"} <= set(alarms(b))
