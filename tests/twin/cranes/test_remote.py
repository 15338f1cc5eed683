"""Remote landing: the sea crane waits for its desk, while the land crane has work of its own."""

from dataclasses import replace

import pytest

from scheduler.model.block import Span
from scheduler.model.lanes import Lanes, OnVehicle
from scheduler.model.motion import Pace
from tests.twin.bench import BLOCK, LAND, SEA, TwinBench, task
from twin.contract import CraneMode, Phase
from twin.cranes.remote import RemoteLanding
from twin.view import Run

REMOTE = replace(BLOCK, sea_lanes=Lanes((1, 2), landing_s=10, remote=True))
LANDED = task("landed", (0, 1, 1), (8, 3, 1))
MEANWHILE = task("meanwhile", (51, 5, 1), (49, 5, 1))


def with_trucks(*tasks, block=REMOTE):
    bench = TwinBench(block=block)
    for one in tasks:
        bench.terminal.expect(one, bench.now)
    assert all(answer.accepted for answer in bench.submit(*tasks))
    return bench


def landing(for_s=70, block=REMOTE):
    bench = with_trucks(LANDED, block=block)
    bench.injector.inject("slow_landing", SEA, for_s)
    bench.until(lambda: bench.sea.is_landing)
    bench.wait(3)
    return bench


def reads_remote(bench, side=SEA):
    bench.wires[side].garble = lambda read: [read._replace(mode=CraneMode.REMOTE)]


def never_halted(bench):
    def watch(now):
        assert bench.twin.run is not Run.HALTED, bench.alarms

    bench.watchers.append(watch)


def test_the_other_crane_works_on_and_the_wait_is_shown_but_not_learned():
    bench = landing()
    never_halted(bench)
    bench.submit(MEANWHILE)
    bench.until(bench.made)
    assert bench.sea.status().mode is CraneMode.REMOTE
    assert "remote operator" in bench.state.cranes[SEA].activity
    bench.finish()
    assert bench.world.log[-2].handling_s == pytest.approx(20 + 10 + 70)
    assert not bench.events("alarm_raised")
    assert bench.twin.cranes[SEA].learner.pace == Pace()


def test_the_other_crane_does_not_wait_its_turn_behind_a_slow_desk():
    first = task("first", (0, 1, 1), (32, 1, 1))
    second = task("second", (51, 1, 1), (20, 1, 1), release_s=20)
    bench = with_trucks(first, second)
    bench.injector.inject("slow_landing", SEA, 400)
    bench.until(lambda: "lets the sea crane" in bench.state.cranes[LAND].activity, 150)
    bench.until(bench.made)
    assert bench.sea.is_landing


@pytest.mark.parametrize("late", ["mode", "phase", "trolley_m", "done_seq"])
def test_the_changes_of_mode_cost_no_stop_though_a_tag_is_read_late(late):
    bench = with_trucks(LANDED)
    reads, in_step = [bench.sea.status()], []

    def tear(read):
        reads.append(read)
        return [read._replace(**{late: getattr(reads[-2], late)})]

    bench.wires[SEA].garble = tear
    bench.watchers.append(lambda now: in_step.append(bench.twin.cranes[SEA].handshake.in_step))
    assert bench.finish().done == 1 and all(in_step)
    assert any(read.mode is CraneMode.REMOTE for read in reads)


def test_a_mode_that_comes_back_a_moment_late_loses_no_command():
    bench = landing(for_s=0)
    never_halted(bench)
    reads_remote(bench)
    bench.until(lambda: bench.sea.load)
    seq = bench.sea.tags["cmd_seq"]
    bench.wait(0.5)
    assert bench.sea.tags["cmd_seq"] == seq
    bench.wires[SEA].garble = None
    bench.finish()


def test_only_a_long_wait_for_the_desk_is_overdue():
    bench = landing(for_s=700)
    bench.wait(590)
    assert not bench.alarms and bench.twin.setup.overdue_s < 590
    bench.until_alarm("sea/overdue")
    bench.until(lambda: bench.sea.load)
    bench.wait(3)
    assert not bench.alarms


def stop_and_resume(bench):
    bench.do("stop")
    bench.wait(5)
    bench.do("resume")


def lost_link(bench):
    bench.injector.inject("link", SEA, 5)


def starved_watchdog(bench):
    bench.injector.inject("frozen_link", SEA, 5)


@pytest.mark.parametrize("upset", [stop_and_resume, TwinBench.restart, lost_link, starved_watchdog])
def test_a_landing_outlasts_an_upset_and_holds_up_nobody(upset):
    bench = landing()
    never_halted(bench)
    upset(bench)
    bench.submit(MEANWHILE)
    bench.until(bench.made)
    assert bench.sea.is_landing
    assert bench.finish().done == 2 and not bench.twin.ledger.cranes[SEA].doubt


def in_the_stacks(bench):
    bench.until(lambda: bench.sea.status().phase is Phase.DROPPING)


def on_its_way(bench):
    bench.until(lambda: bench.position(SEA) > 10)


def after_the_pick(bench):
    pass


@pytest.mark.parametrize("moment", [in_the_stacks, on_its_way, after_the_pick])
def test_at_any_other_time_the_mode_counts_as_manual(moment):
    bench = landing(for_s=0)
    moment(bench)
    reads_remote(bench)
    bench.until_alarm("sea/manual")
    assert bench.twin.run is Run.HALTED
    bench.wires[SEA].garble = None
    bench.finish()


def test_so_it_does_at_an_end_that_does_not_allow_it():
    bench = landing(block=replace(BLOCK, sea_lanes=Lanes((1, 2))))
    reads_remote(bench)
    bench.wait(2)
    assert bench.twin.run is Run.HALTED and bench.alarms == ["sea/manual"]


def test_a_crane_that_has_left_its_reservation_stays_manual_also_over_a_restart():
    bench = landing()
    for gantry_m in (1.0, 0.0):
        bench.sea.gantry.go(bench.now, gantry_m, 1.0, None, by_hand=True)
        bench.wait(3)
    bench.restart()
    bench.wait(10)
    assert bench.twin.run is Run.HALTED and bench.alarms == ["sea/manual"]
    bench.finish()


def test_a_position_that_slips_during_a_silent_landing_is_not_put_down_to_the_desk():
    bench = landing(for_s=30)
    bench.injector.inject("link", SEA, 30)
    bench.wait(5)
    bench.sea.slip_m = 50
    bench.wait(70)
    assert bench.twin.run is Run.HALTED and bench.alarms == ["sea/position"]


def test_nor_is_a_small_step_of_a_gantry_that_stands():
    bench = landing(for_s=0)
    bench.sea.slip_m = -1.5
    bench.wait(60)
    assert bench.twin.run is Run.HALTED and bench.alarms == ["sea/position"]


@pytest.mark.parametrize("is_trusting", [False, True])
def test_the_other_crane_halts_for_one_that_is_driven_off_in_remote_mode(is_trusting, monkeypatch):
    """A twin that trusts the mode, and the crane's word for its place, lets them meet."""
    if is_trusting:
        monkeypatch.setattr(RemoteLanding, "_is_landing", lambda *_: True)
        monkeypatch.setattr("twin.cranes.position_check.PositionCheck._keeps_to", lambda *_: True)
    bench = landing()
    bench.submit(task("far", (51, 1, 1), (14, 1, 1)))
    bench.until(lambda: bench.position(LAND) < 300)
    bench.sea.gantry.go(bench.now, 100.0, 3.0, None, by_hand=True)
    bench.wait(70)
    assert (bench.world.min_gap_m < BLOCK.safety_m) == is_trusting


def test_people_are_let_in_only_when_the_landing_is_over_though_the_crane_is_silent():
    bench = landing(for_s=100)
    bench.injector.inject("link", SEA, 1000)
    bench.do("out_of_service", crane=SEA, span=Span(0, 0))
    bench.do("close_area", name="lanes", bays=(0, 1), people=True)
    bench.wait(110)
    assert bench.sea.is_landing and not bench.events("area_closed")
    bench.wait(20)
    bench.do("settle", crane=SEA, container="BOX-landed")
    bench.until(lambda: bench.events("area_closed"), 60)


def test_the_span_of_a_transfer_bay_takes_in_a_crane_that_stands_beyond_it():
    block = replace(BLOCK, sea_lanes=Lanes((1,), offset_m=3))
    bench = with_trucks(replace(LANDED, on_vehicle=OnVehicle.FORE), block=block)
    bench.until(lambda: bench.sea.is_landing)
    bench.do("out_of_service", crane=SEA, span=Span(0, 0))
    bench.wait(3)
    assert bench.position(SEA) == -3 and bench.twin.run is Run.RUNNING


def test_a_shadow_takes_the_working_twin_s_landing_for_what_it_is():
    bench, shadow = landing(), RemoteLanding(REMOTE, 1.5, is_by_hand=False, is_shadow=True)
    shadow.take(bench.sea.status(), None, None, bench.now)
    assert shadow.mode is CraneMode.AUTO
    shadow.take(bench.sea.status()._replace(gantry_m=20.0), None, None, bench.now)
    assert shadow.mode is CraneMode.MANUAL
