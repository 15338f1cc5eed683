"""Tasks and controls, with sound cranes."""

from dataclasses import replace
from itertools import pairwise

import pytest

from scheduler.model.block import Mode, Slot
from scheduler.model.errors import InputError
from tests.twin.bench import ACROSS, BLOCK, INLAND, LAND, SEA, SEAWARD, TwinBench, inventory, task
from twin.books.records import JournalError
from twin.contract import CraneMode, Phase, Result
from twin.controls.catalogue import Resume, Stop
from twin.controls.requests import Request
from twin.core import Twin
from twin.setup import Setup
from twin.view import Run


def test_a_repeat_changes_nothing_and_other_content_is_refused_also_once_it_is_done():
    bench, other = TwinBench(INLAND), replace(INLAND, priority=2)
    for _ in range(2):
        same, changed = bench.submit(INLAND, other)
        assert same.accepted and "other content" in changed.reason
        assert bench.finish().tasks == 1


def test_a_bad_task_is_refused_and_the_rest_go_on():
    bench = TwinBench(open_tasks=3)
    outside, clash = task("out", (0, 1, 1), (58, 1, 1)), task("clash", (0, 2, 1), (20, 3, 1))
    answers = bench.submit(outside, INLAND, clash) + bench.submit(SEAWARD, ACROSS, clash)
    assert [answer.reason for answer in answers] == [
        "to_bay: 58 is outside this block (0-51)",
        None,
        "to_bay: task inland has a box for bay 20, row 3, tier 1 too",
        None,
        None,
        "the twin has its limit of 3 open tasks; send this one later",
    ]
    assert bench.finish().done == 3


def test_a_full_disk_accepts_nothing_starts_nothing_and_loses_nothing():
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.status().phase is Phase.PICKING)
    bench.journal.full = True
    with pytest.raises(JournalError):
        bench.submit(SEAWARD)
    bench.until_alarm("journal")
    bench.wait(200)
    assert bench.sea.load and bench.position(SEA) == 0
    assert not bench.ask("cancel", task="inland").accepted
    bench.do("stop")
    bench.journal.full = False
    bench.do("resume")
    assert bench.finish().tasks == 1
    assert len(bench.events("picked")) == 1


def test_without_its_planner_the_twin_finishes_the_last_plan():
    bench = TwinBench(INLAND, ACROSS)
    bench.until(lambda: bench.sea.load)
    bench.kill_planner()
    bench.submit(SEAWARD)
    bench.until_alarm("planner")
    bench.until(lambda: len(bench.events("task_done")) == 2)
    bench.twin.replanner.available = True
    assert bench.finish().done == 3
    assert not bench.alarms


@pytest.mark.parametrize(("action", "drops"), [("pause", 1), ("stop", 0)])
def test_pause_lets_a_command_finish_and_stop_brakes_and_both_outlast_a_restart(action, drops):
    bench = TwinBench(INLAND, task("later", (0, 1, 1), (9, 1, 1), release_s=100))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.do(action)
    bench.wait(200)
    bench.restart()
    bench.wait(200)
    assert len(bench.made()) == drops and bench.twin.run in (Run.PAUSED, Run.STOPPED)
    bench.do("resume")
    assert bench.finish().done == 2


def test_a_repeated_control_is_answered_but_not_carried_out_again():
    bench = TwinBench()
    resume = Request("1", Resume(), "tester")
    bench.twin.control(resume, bench.now)
    bench.do("pause")
    assert bench.twin.control(resume, bench.now).accepted
    bench.step()
    assert bench.twin.run is Run.PAUSED
    bench.twin.control(Request("1", Stop(), "tester"), bench.now)
    bench.step()
    assert bench.twin.run is Run.STOPPED
    assert [event["by"] for event in bench.events("control")] == ["tester"] * 3


def test_after_a_change_of_mode_a_picked_task_finishes_under_the_old_one():
    bench = TwinBench(task("first", (0, 1, 1), (35, 1, 1)))
    bench.until(lambda: bench.sea.load)
    bench.do("set_mode", mode=Mode.RELAY)
    bench.submit(task("second", (0, 1, 1), (36, 1, 1)))
    bench.finish()
    drops = [(drop.box, drop.side) for drop in bench.made()]
    assert drops == [("BOX-first", SEA), ("BOX-second", SEA), ("BOX-second", LAND)]


@pytest.mark.parametrize("moment", ["waiting", "picking", "aboard", "in the buffer"])
def test_a_cancelled_box_is_left_in_a_known_place(moment):
    bench = TwinBench(
        task("job", (3, 1, 1), (48, 1, 1), container="A"), yard=inventory(A=(3, 1, 1))
    )
    bench.until(
        {
            "waiting": lambda: True,
            "picking": lambda: bench.sea.status().phase is Phase.PICKING,
            "aboard": lambda: bench.position(SEA) > 50,
            "in the buffer": bench.made,
        }[moment]
    )
    bench.do("cancel", task="job")
    assert bench.finish().cancelled == 1
    assert bench.events("task_cancelled")[0]["left_at"] == bench.world.boxes()["A"][0]
    assert bench.world.boxes()["A"][0].bay != 48
    assert "already" in bench.ask("cancel", task="job").reason


def test_a_crane_with_nowhere_to_set_a_box_down_says_so():
    block = replace(BLOCK, rows=1, tiers=1, buffer=(25, 25))
    bench = TwinBench(
        task("in", (0, 1, 1), (25, 1, 1)), task("next", (0, 1, 1), (9, 1, 1)), block=block
    )
    bench.do("set_priority", task="next", priority=50.0)
    bench.until(lambda: bench.sea.load)
    bench.do("cancel", task="next")
    bench.until_alarm("sea/room")
    bench.sea.unload_by_hand(Slot(2, 1, 1))
    bench.sea.set_mode(CraneMode.AUTO)
    bench.until_alarm("sea/load")
    bench.do("settle", crane=SEA, slot=Slot(2, 1, 1))
    assert bench.finish().done == 1
    assert bench.events("task_cancelled")[0]["left_at"] == Slot(2, 1, 1)


def test_a_higher_priority_goes_first():
    bench = TwinBench(*(task(f"T{n}", (0, n, 1), (4 * n, 1, 1)) for n in range(1, 5)))
    bench.do("set_priority", task="T4", priority=50.0)
    bench.finish()
    assert bench.made()[0].box == "BOX-T4"


def test_no_lane_is_worked_before_its_vehicle_and_other_work_goes_on_meanwhile():
    export = task("export", (15, 1, 1), (0, 1, 1), ready_s=0)
    bench = TwinBench(export)
    bench.until(lambda: bench.sea.load and bench.position(SEA) < 80)
    bench.do("set_ready", task="export", ready_s=900.0)
    ready_s = bench.now + 900
    bench.submit(INLAND)
    summary = bench.finish()
    inland, at_lane = (
        e for e in bench.made() if e.slot in (INLAND.destination, export.destination)
    )
    assert inland.time_s < ready_s < at_lane.time_s - BLOCK.handling_s(1)
    assert summary.vehicle_wait_s[SEA] < 5


def test_a_vehicle_that_comes_early_is_served_early():
    bench = TwinBench(replace(INLAND, ready_s=5000))
    bench.wait(100)
    assert bench.state.queue[0].reason == "its vehicle is not there"
    bench.do("set_ready", task="inland", ready_s=0.0)
    bench.finish()
    assert bench.now < 200


def test_a_buried_box_is_dug_out_and_each_rehandle_is_told():
    yard = inventory(A=(5, 1, 1), B=(5, 1, 2), C=(5, 1, 3))
    bench = TwinBench(task("out", None, (0, 1, 1), container="A"), yard=yard)
    assert bench.finish().rehandles == 2
    assert [e["container"] for e in bench.events("dropped") if e["rehandle"]] == ["C", "B"]


def test_several_tasks_for_one_container_run_in_order():
    places = [(45, 1, 0), (3, 2, 0), (51, 1, 1)]
    tasks = [task(f"T{n}", None, place, container="A") for n, place in enumerate(places)]
    bench = TwinBench(*tasks, yard=inventory(A=(5, 1, 1)))
    bench.finish()
    assert [done["task"] for done in bench.events("task_done")] == ["T0", "T1", "T2"]


def test_an_operator_corrects_the_inventory():
    bench = TwinBench(yard=inventory(A=(5, 1, 1), B=(5, 1, 2)))
    assert "B stands above A" in bench.ask("remove_box", container="A").reason
    assert "would float" in bench.ask("set_box", container="B", slot=Slot(6, 1, 2)).reason
    bench.do("set_box", container="B", slot=Slot(6, 1, 1))
    bench.do("remove_box", container="A")
    bench.restart()
    assert [(box.name, box.slot) for box in bench.twin.ledger.yard] == [("B", Slot(6, 1, 1))]


def test_a_task_that_cannot_be_done_ends_the_simulation_with_its_reason():
    block = replace(BLOCK, tiers=1)
    bench = TwinBench(
        task("in", (0, 1, 1), (5, 1, 0)), yard=inventory(block, A=(5, 1, 1)), block=block
    )
    assert bench.run().problems == ("task in cannot be done: the stack at bay 5, row 1 is full",)


def test_a_task_that_contradicts_a_relay_does_not_stop_the_block():
    bench = TwinBench(ACROSS)
    bench.until(lambda: bench.position(SEA) > 20)
    relay = bench.twin.ledger.cranes[SEA].intent.operation.slot
    bench.submit(task("above", relay._replace(tier=2), (0, 1, 1)), SEAWARD)
    assert bench.finish().done == 3
    assert not bench.events("alarm_raised")


def test_a_task_that_is_stopped_during_its_drop_in_the_buffer_gets_its_alarm_after_it():
    bench = TwinBench(ACROSS)
    cranes = bench.twin.ledger.cranes
    bench.until(lambda: cranes[SEA].load and cranes[SEA].operation)
    bench.do("close_area", name="paint", bays=(ACROSS.destination.bay,) * 2)
    bench.wait(300)
    assert not cranes[SEA].load
    assert bench.alarms == ["waiting/area"]


def test_an_acknowledgement_survives_a_restart():
    bench = TwinBench(INLAND)
    bench.sea.fail_next(Result.CANNOT_LIFT)
    bench.until_alarm("task/inland")
    bench.do("acknowledge", alarm="task/inland")
    bench.restart()
    bench.wait(60)
    assert [alarm.acknowledged_by for alarm in bench.state.alarms] == ["tester"]
    assert len(bench.events("alarm_raised")) == 1


def test_an_idle_crane_gets_out_of_the_way_and_waits_where_its_work_began():
    bench = TwinBench(task("deep", (51, 1, 1), (14, 1, 1)))
    bench.finish()
    bench.submit(task("far", (0, 1, 1), (38, 1, 1)))
    bench.finish()
    bench.wait(100)
    assert (bench.position(SEA), bench.position(LAND)) == (0, 51 * 6.5)


@pytest.mark.slow
def test_replanning_does_not_send_a_crane_back_and_forth():
    bench = TwinBench(task("far", (35, 1, 1), (36, 1, 1)), task("near", (2, 1, 1), (3, 1, 1)))
    bench.do("out_of_service", crane=LAND)
    track = []
    while bench.twin.ledger.entries:
        track.append(bench.position(SEA))
        bench.twin.replanner.wanted = True
        bench.wait(1)
    assert all(later >= earlier for earlier, later in pairwise(track))


def test_each_task_has_an_eta_that_comes_true():
    bench = TwinBench(INLAND, SEAWARD, ACROSS)
    bench.wait(5)
    etas = {view.id: view.eta_s for view in bench.state.queue}
    bench.finish()
    ends = {e.body["task"]: e.time_s for e in bench.journal.events if e.type == "task_done"}
    assert ends == pytest.approx(etas, abs=3)


def test_a_journal_opens_only_for_its_own_block():
    bench = TwinBench(SEAWARD)
    for block, cause in [
        (replace(BLOCK, name="B02"), "that of block A01"),
        (replace(BLOCK, bays=40), "51 is outside this block"),
    ]:
        with pytest.raises(InputError, match=cause):
            Twin(Setup(block), bench.journal, 0)
