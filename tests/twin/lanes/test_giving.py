from random import Random

import pytest

from tests.twin.lanes.yard import (
    BY_HAND,
    LAND,
    SEA,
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


@pytest.mark.parametrize("kind", ["vehicle", "ground"])
@pytest.mark.parametrize("rows", [(2,), (2, 4)])
def test_two_queues_whose_vehicles_come_in_any_order_are_served_in_sequence(rows, kind):
    random = Random(len(rows))
    tasks = [*loading("ABC", "one"), *loading("DEF", "two"), into("N")]
    b = bench(*(t | {"arrives_s": random.uniform(0, 400)} for t in tasks), rows=rows, kind=kind)
    finish(b)
    served = "".join(box for box, _ in at_lanes(b))
    assert [box for box in served if box in "ABC"] == list("ABC")
    assert [box for box in served if box in "DEF"] == list("DEF")
    assert not b.events("vehicle_sent_back")


def test_no_lane_is_given_to_a_vehicle_whose_turn_has_not_come():
    first, second = loading("AB")
    b = bench(first | BY_HAND, second, out("C", ready_s=300))
    wait(b, 2000)
    assert told(b, "lane_assigned") == ["c"] and "waiting/long" in alarms(b)
    assert [(v.vehicle, v.note) for v in state(b).vehicles] == [("b", "a comes first")]
    b.control("amend", task="a", sequence=3)
    b.wait_for("task_done", task="b")


def test_of_vehicles_that_fill_the_lanes_out_of_turn_the_last_is_sent_back():
    first, *others = loading("ABC")
    b = bench(first | {"arrives_s": 100}, *(task | BY_HAND for task in others))
    stand(b, "c", 2)
    stand(b, "b", 4)
    assert b.wait_for("vehicle_sent_back")["vehicle"] == "c" and "lane/sea-2" in alarms(b)
    b.control("vehicle_left", vehicle="c")
    b.wait_for("task_done", task="b")
    assert at_lanes(b) == [("A", 2), ("B", 4)]


def test_a_truck_is_unloaded_before_it_is_loaded_and_released_after_both():
    places = [{"vehicle": "T", "on_vehicle": place} for place in ("fore", "aft")]
    b = bench(
        out("U", LAND, **places[0]), out("V", LAND, **places[1]), into("N", LAND, vehicle="T")
    )
    finish(b)
    boxes, rows = zip(*at_lanes(b), strict=True)
    assert boxes[0] == "N" and len(boxes) == 3 and len(set(rows)) == 1
    assert told(b, "vehicle_released") == ["T"]


@pytest.mark.parametrize("to_bay", [SEA, LAND])
def test_a_box_goes_from_vehicle_to_vehicle_through_a_single_lane(to_bay):
    b = bench(into("N", to_bay=to_bay, vehicle="one", to_vehicle="two"), rows=(2,))
    finish(b)
    assert told(b, "vehicle_released") == ["one", "two"]


def test_a_closed_lane_is_not_given_and_a_named_one_is_kept():
    b = bench(rows=(2, 4, 6))
    b.control("close_area", name="spill", bays=[0, 0], rows=[2, 2])
    for task in (out("A"), out("B", to_row=6), out("C"), out("D")):
        b.submit(task)
    finish(b)
    assert dict(at_lanes(b))["B"] == 6 and 2 not in dict(at_lanes(b)).values()


def test_shifting_a_queue_moves_its_estimates():
    b = bench(*loading("AB", ready_s=500))
    b.control("shift_queue", queue="Q", by_s=1000)
    finish(b)
    assert b.operations()[0].start_s > 1400


def test_boxes_are_grounded_ahead_in_the_order_of_need_and_leave_a_lane_for_arrivals():
    tasks = [out(box, ready_s=1500 - 100 * n) for n, box in enumerate("ABC")]
    b = bench(*tasks, rows=(2, 4, 6), kind="ground")
    wait(b, 1000)
    assert sorted(told(b, "task_done", "task")) == ["b", "c"]
    assert {box.container for lane in state(b).lanes for box in lane.boxes} == {"B", "C"}
    b.submit(into("N"))
    b.wait_for("task_done", within_s=200, task="n")
    finish(b)


def test_a_carrier_keeps_the_crane_out_until_it_has_left():
    b = bench(into("N", **BY_HAND), kind="ground")
    b.control("vehicle_arrived", vehicle="n")
    lane = b.wait_for("lane_assigned")["lane"]
    stand(b, "n", lane)
    wait(b, 300)
    assert not at_lanes(b)
    b.control("vehicle_left", vehicle="n")
    finish(b)
    assert at_lanes(b) == [("N", lane)]


def test_a_grounded_box_can_be_taken_back_into_the_block():
    b = bench(out("A", ready_s=900, **BY_HAND), kind="ground")
    row = b.wait_for("task_done")["slot"][1]
    b.submit({"id": "back", "container": "A", "from_bay": SEA, "from_row": row})
    b.wait_for("task_done", task="back")
    assert b.where("A").bay > SEA and not any(lane.boxes for lane in state(b).lanes)


def test_a_box_whose_task_is_cancelled_as_it_is_lowered_stays_on_the_books_in_its_lane():
    b = bench(out("A", ready_s=900), kind="ground")
    plc = b.rig.world.plcs["sea"]
    b.wait_for("picked")
    b.run_until(500, unless=lambda: plc.status().gantry_m < 2)
    b.inject("frozen_link", "sea", 30)
    b.control("cancel", task="a")
    assert b.wait_for("task_cancelled")["left_at"][0] == SEA
    assert [box.container for lane in state(b).lanes for box in lane.boxes] == ["A"]


def test_a_lane_that_a_vehicle_is_driving_to_is_not_given_again_after_a_short_closure():
    b = bench(into("M"), into("N", ready_s=2, priority=9), rows=(2,))
    wait(b, 3)
    b.control("close_area", name="spill", bays=[0, 0], rows=[2, 2])
    wait(b, 1)
    b.control("open_area", name="spill")
    finish(b)
    assert told(b, "lane_assigned") == ["m", "n"]


@pytest.mark.parametrize("kind", ["vehicle", "ground"])
def test_a_vehicle_whose_lane_is_taken_gets_another(kind):
    b = bench(into("M"), into("N", **BY_HAND), kind=kind)
    lane = b.wait_for("lane_assigned")["lane"]
    stand(b, "n", lane)
    assert b.wait_for("lane_assigned", within_s=5, vehicle="m")["lane"] != lane


def test_a_vehicle_that_takes_the_only_lane_out_of_turn_makes_room_for_the_one_called():
    b = bench(
        out("A", queue="Q", sequence=1), out("B", queue="Q", sequence=2, **BY_HAND), rows=(2,)
    )
    b.wait_for("lane_assigned")
    stand(b, "b")
    b.wait_for("vehicle_sent_back", within_s=5, vehicle="b")
    b.control("vehicle_left", vehicle="b")
    b.wait_for("task_done", task="a")


def test_no_carrier_is_called_to_bring_a_box_that_still_stands_in_a_lane():
    b = bench(out("A", ready_s=400), into("A", id="back"), kind="ground")
    finish(b)
    assert told(b, "lane_assigned") == ["a", "back"]


def test_no_box_is_set_down_ahead_in_the_lane_that_its_carrier_must_first_bring_to():
    fields = {"vehicle": "T", "ready_s": 300}
    finish(bench(into("N", from_row=4, **fields), out("A", to_row=4, **fields), kind="ground"))


@pytest.mark.parametrize("rows", [(2, 4), (2, 4, 6)])
def test_a_carrier_that_brings_before_it_takes_keeps_a_lane_and_its_turn(rows):
    first, second = loading("AB")
    late = {"vehicle": "T", "arrives_s": 400}
    b = bench(first | late, into("M", **late), second, kind="ground", rows=rows)
    wait(b, 1000)
    assert told(b, "lane_assigned") == ["T", "T", "b"]
    finish(b)


def test_a_box_outside_any_queue_does_not_let_its_carrier_jump_one():
    first, second = loading("AB")
    pair = out("C", vehicle="T", on_vehicle="fore"), second | {"vehicle": "T", "on_vehicle": "aft"}
    b = bench(first | {"arrives_s": 600}, *pair, kind="ground", rows=(2, 4, 6))
    wait(b, 1000)
    assert told(b, "lane_assigned") == ["a", "T"]


@pytest.mark.parametrize("rows", [(2,), (2, 4)])
def test_a_carrier_that_also_brings_a_box_outside_any_queue_waits_for_its_turn(rows):
    first = into("M", queue="Q", sequence=1, arrives_s=300)
    fore = into("N", vehicle="T", on_vehicle="fore")
    aft = into("O", vehicle="T", on_vehicle="aft", queue="Q", sequence=2)
    b = bench(first, fore, aft, kind="ground", rows=rows)
    wait(b, 600)
    assert told(b, "lane_assigned") == ["m", "T"]
    finish(b)


def test_boxes_that_wait_for_other_carriers_do_not_fill_the_grounded_lanes():
    tasks = []
    for queue, (fore, between, aft) in {"Q": "MNO", "R": "PST"}.items():
        tasks += [
            into(fore, vehicle=queue, on_vehicle="fore", queue=queue, sequence=1),
            into(between, ready_s=300, queue=queue, sequence=2),
            into(aft, vehicle=queue, on_vehicle="aft", queue=queue, sequence=3),
        ]
    finish(bench(*tasks, kind="ground"))


def test_a_box_that_is_amended_to_the_other_end_finds_its_vehicle_there():
    b = bench(out("A", ready_s=200, to_row=2))
    b.control("amend", task="a", to_bay=LAND, to_row=None)
    finish(b)
    assert told(b, "lane_assigned", "end") == ["land"]


def test_a_carrier_comes_twice_if_another_comes_between_its_boxes_in_the_only_lane():
    fore, between, aft = loading("ABC")
    pair = (
        task | {"vehicle": "T", "on_vehicle": at} for task, at in ((fore, "fore"), (aft, "aft"))
    )
    b = bench(between, *pair, kind="ground", rows=(2,))
    finish(b)
    assert told(b, "lane_assigned") == ["T", "b", "T"]


def test_a_crane_that_waits_for_its_turn_at_one_end_does_not_keep_the_other_from_it():
    first = out("A", LAND, queue="Q", sequence=1, vehicle="T")
    tasks = into("N", LAND, vehicle="T"), first, out("B", SEA, queue="Q", sequence=2)
    finish(bench(*tasks, planning={"mode": "free"}))


def test_trucks_whose_boxes_have_no_room_are_not_sent_back_in_turn():
    b = bench(rows=(2,))
    b.control("close_area", name="all", bays=[1, 20])
    b.submit(into("M"))
    b.submit(into("N"))
    wait(b, 900)
    assert len(b.events("vehicle_sent_back")) <= 1 and "waiting/area" in alarms(b)


def test_a_waiting_vehicle_is_sent_back_when_its_task_is_amended_to_the_other_end():
    b = bench(into("M", ready_s=1), out("A", ready_s=2), rows=(2,))
    wait(b, 5)
    b.control("amend", task="a", to_bay=LAND)
    finish(b)
    assert told(b, "vehicle_sent_back") == ["a"]


def test_a_called_vehicle_is_sent_back_before_it_enters_when_its_task_changes_ends():
    b = bench(out("A"))
    b.wait_for("lane_assigned")
    b.control("amend", task="a", to_bay=LAND)
    b.wait_for("vehicle_sent_back", within_s=1)
    finish(b)
    assert told(b, "lane_assigned", "end") == ["sea", "land"]


@pytest.mark.parametrize("bay", [SEA, LAND])
def test_a_vehicle_in_a_closed_lane_is_moved_when_its_queue_waits_for_it_at_either_end(bay):
    b = bench(*loading("A"), out("B", bay, queue="Q", sequence=2))
    lane = b.wait_for("lane_assigned", vehicle="a")["lane"]
    wait(b, 12)
    b.control("close_area", name="spill", bays=[0, 0], rows=[lane, lane])
    finish(b)
    first, second = at_lanes(b)
    assert first == ("A", 6 - lane) and (bay == LAND or second == ("B", 6 - lane))


def test_a_box_that_cannot_be_reached_at_aft_for_people_says_so():
    b = bench(offset_m=3)
    b.control("close_area", name="repair", bays=[2, 2], people=True)
    b.submit(into("N", to_bay=SEA, on_vehicle="aft"))
    wait(b, 400)
    assert "the people in repair" in state(b).queue[0].reason and alarms(b)
    b.control("open_area", name="repair")
    finish(b)


def test_work_for_a_coming_vehicle_is_not_planned_behind_one_that_does_not_come():
    b = bench(out("B", **BY_HAND), out("A", LAND, ready_s=600), planning={"mode": "relay"})
    assert b.wait_for("vehicle_served", task="a")["wait_s"] < 10


def test_carriers_that_do_not_come_keep_no_lanes_from_the_boxes_of_those_that_do():
    b = bench(into("N", **BY_HAND), kind="ground", rows=(2, 4, 6))
    wait(b, 400)
    for task in (out("A", ready_s=900), out("B", ready_s=900)):
        b.submit(task)
    wait(b, 800)
    assert len(at_lanes(b)) == 2


def test_a_box_that_cannot_wait_between_two_vehicles_of_one_lane_has_an_alarm():
    block = {"bays": 20, "rows": 6, "buffer": (10, 10)}
    b = bench(into("N", to_bay=SEA, length_ft=40), rows=(2,), block=block)
    wait(b, 60)
    assert list(alarms(b)) == ["waiting/buffer"]
