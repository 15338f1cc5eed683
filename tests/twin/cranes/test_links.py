"""What a link or a PLC can do to the twin: each with its outcome and its one alarm."""

import math

import pytest

from scheduler.model.block import Span
from tests.twin.bench import ACROSS, INLAND, LAND, SEA, SEAWARD, TwinBench, task
from twin.contract import CraneMode, Phase, Verb
from twin.view import Run


def travelling(*tasks, **settings):
    """The sea crane is on its way to bay 20, with a box."""
    bench = TwinBench(INLAND, *tasks, **settings)
    bench.until(lambda: bench.sea.load and bench.position(SEA) > 20)
    return bench


def test_nothing_is_granted_until_both_cranes_have_answered():
    bench = TwinBench(INLAND, ready=False)
    bench.wires[LAND].is_cut = True
    bench.until_alarm("land/link")
    bench.wait(300)
    assert bench.twin.run is Run.STARTING and not bench.world.log
    bench.wires[LAND].is_cut = False
    assert bench.finish().done == 1


def test_silent_crane_keeps_its_reservation_and_the_other_works_outside_it():
    bench = travelling()
    bench.wires[SEA].is_cut = True
    bench.submit(SEAWARD, task("near", (51, 2, 1), (15, 2, 1)))
    bench.until_alarm("sea/link")
    bench.wait(600)
    assert bench.state.cranes[SEA].reservation.high == 20
    assert [done["task"] for done in bench.events("task_done")] == ["seaward"]
    assert "needs the sea crane" in {t.id: t.reason for t in bench.state.queue}["near"]
    bench.wires[SEA].is_cut = False
    assert bench.finish().done == 3


@pytest.mark.parametrize("fault", ["frozen", "in STOP", "not a number"])
def test_a_crane_is_never_moved_on_stale_data(fault):
    bench = travelling()
    wire = bench.wires[SEA]
    wire.is_frozen, bench.sea.running = fault == "frozen", fault != "in STOP"
    if fault == "not a number":
        wire.garble = lambda status: [status._replace(gantry_m=math.nan)]
    bench.until_alarm("sea/link")
    bench.wait(3)
    stood_m = bench.sea.gantry.rest_m
    bench.wait(120)
    assert bench.sea.gantry.at(bench.now)[0] == stood_m < 60
    assert bench.state.cranes[SEA].stale_s > 120
    wire.is_frozen, bench.sea.running, wire.garble = False, True, None
    assert bench.finish().done == 1
    assert not bench.alarms


def test_a_slow_link_only_slows_the_work():
    bench = TwinBench(INLAND, ACROSS, SEAWARD)
    for wire in bench.wires.values():
        wire.delay_s = 0.6
    assert bench.finish().done == 3


@pytest.mark.parametrize("phase", [Phase.PICKING, Phase.TRAVELLING, Phase.DROPPING])
def test_a_plc_that_restarts_is_stopped_and_then_goes_on(phase):
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.status().phase is Phase.PICKING)
    bench.until(lambda: bench.sea.status().phase is phase)
    bench.wait(6)
    bench.sea.restart()
    bench.until(lambda: bench.alarms, 10)
    assert bench.alarms in (["sea/restart"], ["sea/link"])
    assert bench.finish().done == 1
    assert len(bench.made(Verb.PICK)) == len(bench.made(Verb.DROP)) == 1


def test_a_torn_read_does_not_finish_a_pick():
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.status().phase is Phase.PICKING)
    bench.wait(2)
    bench.wires[SEA].garble = lambda s: [s._replace(done_seq=s.ack_seq, loaded=True), s]
    bench.wait(5)
    assert not bench.events("picked") and not bench.alarms
    bench.wires[SEA].garble = None
    assert bench.finish().done == 1


def test_old_messages_are_discarded():
    bench = travelling()
    old = bench.sea.status()
    bench.wait(5)
    bench.wires[SEA].garble = lambda status: [status, status, old]
    bench.wait(5)
    assert bench.state.cranes[SEA].gantry_m > old.gantry_m + 25
    assert not bench.alarms


def test_a_write_that_may_still_land_keeps_its_target_reserved_and_moves_nothing():
    bench = TwinBench()
    caught = []
    bench.wires[SEA].waylay = caught.append
    bench.submit(task("far", (30, 1, 1), (0, 1, 1)))
    bench.until(lambda: caught)
    bench.wait(4)
    assert bench.sea.tags["cmd_action"] == Verb.STOP
    assert bench.state.cranes[SEA].reservation == Span(0, 30)
    bench.sea.write(**caught[0])
    bench.wait(1)
    assert bench.position(SEA) == 0
    assert bench.finish().done == 1


def test_a_position_that_jumps_halts_both_until_it_is_back():
    bench = travelling(SEAWARD)
    bench.wires[SEA].garble = lambda status: [status._replace(gantry_m=status.gantry_m + 60)]
    bench.until_alarm("sea/position")
    bench.wait(200)
    assert bench.twin.run is Run.HALTED and not bench.made()
    bench.wires[SEA].garble = None
    bench.wait(5)
    if bench.state.cranes[SEA].unsettled:
        bench.do("settle", crane=SEA, task="inland")
    assert bench.finish().done == 2


def test_a_crane_found_outside_its_reservation_halts_the_other_until_an_operator_resumes():
    bench = TwinBench()
    bench.wires[LAND].is_cut = True
    bench.land.drive_by_hand(200)
    bench.wait(60)
    bench.land.set_mode(CraneMode.AUTO)
    bench.wires[LAND].is_cut = False
    bench.until_alarm("land/position")
    bench.submit(INLAND)
    bench.wait(100)
    assert not bench.world.log
    bench.do("resume")
    assert bench.finish().done == 1


def test_a_second_twin_on_the_cranes_silences_this_one():
    bench = travelling()
    bench.wires[LAND].garble = lambda status: [status._replace(rival=True)]
    bench.until_alarm("rival")
    written = dict(bench.sea.tags)
    bench.wait(30)
    assert bench.sea.tags == written
    bench.wires[LAND].garble = None
    assert bench.finish().done == 1


def test_a_shadow_mirrors_and_plans_but_writes_nothing():
    bench = TwinBench(INLAND, shadow=True, ready=False)
    untouched = dict(bench.sea.tags)
    bench.land.drive_by_hand(260)
    bench.wait(60)
    assert bench.state.cranes[LAND].bay == 40 and bench.state.queue[0].eta_s
    assert bench.sea.tags == bench.land.tags == untouched


def test_a_crane_that_outruns_its_drives_on_its_way_points_to_the_emulators_speed():
    bench = travelling()
    bench.wires[SEA].garble = lambda status: [status._replace(gantry_m=status.gantry_m + 20)]
    bench.until_alarm("sea/position")
    assert "same --speed" in bench.state.alarms[0].text


def test_counters_wrap():
    bench = TwinBench(*(task(f"T{n}", (0, 1, 1), (1 + n % 3, 1 + n // 3, 1)) for n in range(12)))
    bench.sea.heartbeat_max = 127
    bench.twin.cranes[SEA].handshake.opened(seq_max=9)
    bench.sea.seq_max = 9
    assert bench.finish().done == 12
    assert not bench.events("alarm_raised")
