"""Cranes that refuse, fail, are driven by hand or go out of service."""

import pytest

from scheduler.model.block import Mode, Slot, Span
from tests.twin.bench import ACROSS, INLAND, LAND, SEA, SEAWARD, TwinBench, inventory, task
from twin.contract import CraneMode, Phase, Result, Verb
from twin.view import Run, TaskStatus


def loaded(*tasks, **settings):
    bench = TwinBench(*tasks or [INLAND], **settings)
    bench.until(lambda: bench.sea.load and bench.position(SEA) > 20)
    return bench


def test_one_refusal_is_tried_again():
    bench = TwinBench(INLAND)
    bench.sea.fail_next(Result.REFUSED)
    assert bench.finish().done == 1
    assert not bench.events("task_held")


def test_repeated_refusals_hold_the_task():
    bench = TwinBench(INLAND)
    while "task/inland" not in bench.alarms:
        bench.sea.fail_next(Result.REFUSED)
        bench.step()
        assert bench.now < 60
    assert "refused 3 times" in bench.state.queue[0].reason
    assert bench.alarms == ["task/inland"]


def test_a_box_that_cannot_be_lifted_is_held_while_other_work_goes_on():
    bench = TwinBench(INLAND)
    bench.sea.fail_next(Result.CANNOT_LIFT)
    bench.until_alarm("task/inland")
    bench.submit(ACROSS)
    bench.until(lambda: bench.events("task_done"))
    assert [(t.id, t.status) for t in bench.state.queue] == [("inland", TaskStatus.HELD)]
    assert "cannot be lifted" in bench.twin.stuck().get("inland", "cannot be lifted")
    bench.do("retry", task="inland")
    assert bench.finish().done == 2


def test_a_box_that_cannot_be_set_down_is_parked_and_delivered_on_retry():
    bench = loaded()
    bench.sea.fail_next(Result.CANNOT_SET_DOWN)
    bench.until_alarm("task/inland")
    bench.until(lambda: not bench.sea.load)
    assert bench.world.block.in_buffer(bench.made()[0].slot.bay)
    bench.do("retry", task="inland")
    assert bench.finish().done == 1


def test_a_buffer_stack_that_takes_no_box_is_avoided_until_acknowledged():
    bench = loaded(ACROSS)
    bench.sea.fail_next(Result.CANNOT_SET_DOWN)
    assert bench.finish().done == 1
    failed = next(e.slot for e in bench.world.log if e.result is Result.CANNOT_SET_DOWN)
    assert bench.made()[0].slot != failed
    assert bench.alarms == [f"stack/{failed.bay}-{failed.row}"]
    bench.do("acknowledge", alarm=bench.alarms[0])
    bench.step()
    assert not bench.alarms


def test_a_faulted_crane_goes_on_once_it_is_reset():
    bench = loaded()
    bench.sea.set_fault(17)
    bench.until_alarm("sea/fault")
    bench.wait(300)
    bench.sea.set_fault(0)
    assert bench.finish().done == 1


def test_a_command_that_never_ends_raises_an_alarm():
    bench = TwinBench(INLAND)
    bench.sea.slowdown = 100
    bench.until_alarm("sea/overdue")


def test_manual_mode_halts_the_other_crane_and_work_resumes_from_wherever_it_is_given_back():
    bench = loaded(INLAND, task("far", (51, 1, 1), (28, 1, 1)))
    bench.sea.drive_by_hand(100)
    bench.until_alarm("sea/manual")
    bench.wait(1)
    stood_m = bench.position(LAND)
    bench.wait(100)
    assert bench.twin.run is Run.HALTED and bench.position(LAND) == stood_m
    bench.sea.set_mode(CraneMode.AUTO)
    assert bench.finish().done == 2


def emptied_by_hand(slot, **settings):
    bench = loaded(**settings)
    assert bench.sea.unload_by_hand(slot)
    bench.wait(3)
    bench.sea.set_mode(CraneMode.AUTO)
    bench.until_alarm("sea/load")
    return bench


def test_a_crane_given_back_empty_waits_for_the_operator_to_say_where_the_box_is():
    bench = emptied_by_hand(Slot(5, 5, 1), yard=inventory())
    bench.wait(300)
    assert len(bench.world.log) == 2 and bench.state.cranes[SEA].unsettled
    assert "is empty" in bench.ask("settle", crane=SEA, task="inland").reason
    assert "would float" in bench.ask("settle", crane=SEA, slot=Slot(5, 5, 2)).reason
    bench.do("settle", crane=SEA, slot=Slot(5, 5, 1))
    assert bench.finish().done == 1
    assert bench.world.boxes() == {"BOX-inland": (INLAND.destination, 20)}


def test_a_box_delivered_by_hand_finishes_its_task():
    bench = emptied_by_hand(INLAND.destination)
    bench.do("settle", crane=SEA, slot=INLAND.destination)
    assert bench.finish().done == 1


def test_a_box_that_has_left_the_block_cancels_its_task():
    bench = emptied_by_hand(Slot(0, 1, 1))
    bench.do("settle", crane=SEA)
    assert bench.finish().cancelled == 1
    assert bench.events("task_cancelled")[0]["left_at"] is None


def test_a_crane_given_back_with_another_box_sets_it_aside():
    bench = TwinBench(yard=inventory(OTHER=(3, 3, 1)))
    bench.sea.load_by_hand(Slot(3, 3, 1), container="OTHER")
    bench.sea.set_mode(CraneMode.AUTO)
    bench.submit(INLAND)
    bench.until_alarm("sea/load")
    bench.do("settle", crane=SEA, container="OTHER")
    assert bench.finish().done == 1
    assert bench.twin.ledger.yard.find("OTHER").slot == bench.world.boxes()["OTHER"][0]


def test_an_unknown_box_is_set_aside_in_the_buffer():
    bench = TwinBench()
    bench.sea.load_by_hand(Slot(0, 1, 1))
    bench.sea.set_mode(CraneMode.AUTO)
    bench.submit(INLAND)
    bench.until_alarm("sea/load")
    bench.do("settle", crane=SEA)
    assert bench.finish().done == 1
    assert bench.world.block.in_buffer(bench.made()[0].slot.bay)


def test_settling_needs_a_doubt():
    assert "no doubt" in loaded().ask("settle", crane=SEA).reason


def test_with_one_crane_out_of_service_the_other_does_what_it_reaches_and_the_rest_waits():
    bench = TwinBench(ready=False, mode=Mode.FREE)
    bench.wires[LAND].is_cut = True
    bench.submit(INLAND, SEAWARD, task("deep", (0, 5, 1), (47, 5, 1)))
    assert "never heard" in bench.ask("out_of_service", crane=LAND).reason
    bench.do("out_of_service", crane=LAND, span=Span(50, 51))
    bench.until(lambda: len(bench.events("task_done")) == 2)
    assert [t.reason for t in bench.state.queue] == ["needs the land crane, which cannot work"]
    assert bench.alarms == ["waiting/crane"]
    assert "no fresh data" in bench.ask("in_service", crane=LAND).reason
    bench.wires[LAND].is_cut = False
    bench.wait(5)
    bench.do("in_service", crane=LAND)
    assert bench.finish().done == 3


def test_a_crane_out_of_service_may_be_driven_within_its_span_but_not_beyond():
    bench = TwinBench()
    assert "is at bay 51" in bench.ask("out_of_service", crane=LAND, span=Span(40, 45)).reason
    bench.do("out_of_service", crane=LAND, span=Span(40, 51))
    bench.land.drive_by_hand(42 * 6.5)
    bench.submit(INLAND)
    assert bench.finish().done == 1
    bench.land.drive_by_hand(35 * 6.5)
    bench.until_alarm("land/position")
    assert bench.twin.run is Run.HALTED


@pytest.mark.parametrize("phase", [Phase.PICKING, Phase.TRAVELLING, Phase.DROPPING])
@pytest.mark.parametrize("down_s", [1, 100])
def test_a_twin_killed_with_a_box_in_the_air_goes_on_without_repeating(phase, down_s):
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.status().phase is Phase.PICKING)
    bench.until(lambda: bench.sea.status().phase is phase)
    bench.restart(down_s)
    assert bench.finish().done == 1
    assert len(bench.made(Verb.PICK)) == len(bench.made(Verb.DROP)) == 1


def test_a_restarted_twin_asks_when_the_tags_cannot_tell():
    bench = loaded()
    bench.is_down = True
    bench.wait(5)
    bench.sea.unload_by_hand(Slot(5, 5, 1))
    bench.sea.set_mode(CraneMode.AUTO)
    bench.restart()
    bench.until_alarm("sea/load")
    assert not bench.events("task_done")


def test_learning_follows_a_slow_crane_and_warns():
    bench = TwinBench(*(task(f"T{n}", (0, 1, 1), (10 + n, 2, 1)) for n in range(6)))
    bench.sea.slowdown = 1.3
    bench.finish()
    sea, land = bench.state.cranes.values()
    assert (sea.handling_pace, sea.travel_pace) == pytest.approx((1.3, 1.3), abs=0.03)
    assert (land.handling_pace, land.travel_pace) == (1, 1)
    assert bench.alarms == ["sea/drift"]
