"""A halt ends by its own remedy, and by nothing else. The emulator's record judges."""

import math

import pytest

from scheduler.model.block import Mode, Span
from tests.twin.bench import LAND, SEA, TwinBench, task
from twin.contract import CraneMode
from twin.controls.catalogue import Resume
from twin.controls.requests import Request
from twin.view import Run

BAY_M = 6.5
CROSSING = task("crossing", (0, 1, 1), (29, 2, 1))


def slipped():
    """The land crane is held at bay 25, and says that it is 50 m further off."""
    bench = TwinBench(task("far", (51, 1, 1), (25, 1, 1)), mode=Mode.FREE)
    bench.until(
        lambda: bench.land.load and bench.twin.ledger.cranes[LAND].intent and bench.events("picked")
    )
    bench.do("hold_crane", crane=LAND)
    bench.until(lambda: bench.events("task_done"))
    bench.wait(2)
    bench.land.slip_m = 50
    bench.until_alarm("land/position")
    bench.submit(CROSSING)
    return bench


def restart(bench):
    bench.restart()


def refused_resume(bench):
    bench.set_disk_full(True)
    assert not bench.ask("resume").accepted
    bench.set_disk_full(False)


def manual_mode(bench):
    bench.injector.inject("manual", LAND, 5)


def driven_until_it_looks_right(bench):
    bench.land.drive_by_hand(25 * BAY_M - 50)
    bench.wait(40)
    bench.land.mode = CraneMode.AUTO


def resume_while_it_is_silent(bench):
    bench.injector.inject("link", LAND, 20)
    bench.wait(10)
    bench.do("resume")


def out_of_service_and_back(bench):
    bench.do("out_of_service", crane=LAND)
    bench.wait(1)
    bench.do("in_service", crane=LAND)


def resume_of_a_pause_while_it_is_out_of_service(bench):
    bench.do("pause")
    bench.do("out_of_service", crane=LAND)
    bench.do("resume")
    bench.do("in_service", crane=LAND)


@pytest.mark.parametrize(
    "unrelated",
    [
        restart,
        refused_resume,
        manual_mode,
        driven_until_it_looks_right,
        resume_while_it_is_silent,
        out_of_service_and_back,
        resume_of_a_pause_while_it_is_out_of_service,
    ],
)
def test_nothing_unrelated_ends_the_halt_for_a_false_position(unrelated):
    bench = slipped()
    unrelated(bench)
    bench.wait(120)
    assert bench.twin.run is Run.HALTED and "land/position" in bench.alarms
    assert bench.position(SEA) < 20 * BAY_M and not bench.sea.load


@pytest.mark.parametrize("before", [lambda bench: None, restart, manual_mode])
def test_it_ends_when_the_reading_is_seen_to_come_back(before):
    bench = slipped()
    before(bench)
    bench.wait(30)
    bench.land.slip_m = 0
    bench.do("release_crane", crane=LAND)
    bench.finish()


@pytest.mark.parametrize("between", [lambda bench: None, restart])
@pytest.mark.parametrize("brake", ["stop", "pause"])
def test_a_resume_that_crosses_the_alarm_ends_only_what_it_was_sent_for(brake, between):
    bench = TwinBench()
    bench.do(brake)
    bench.wait(10)
    bench.sea.slip_m = 50
    bench.until_alarm("sea/position")
    between(bench)
    bench.until(lambda: bench.twin.cranes[SEA].live)
    assert "too new" in bench.ask("resume").warnings[0]
    bench.wait(10)
    assert bench.twin.run is Run.HALTED
    bench.do("resume")
    bench.until(lambda: bench.twin.run is Run.RUNNING, 10)


@pytest.mark.parametrize("between", [lambda bench: None, restart])
@pytest.mark.parametrize("first", [SEA, LAND])
def test_nor_does_a_resume_for_an_older_halt_confirm_a_jump_that_it_crosses(first, between):
    bench = TwinBench()
    bench.world.plcs[first].slip_m = -20
    bench.wait(10)
    between(bench)
    bench.wait(2)
    bench.land.slip_m = 50
    bench.wait(1)
    assert "land crane's position goes on" in bench.ask("resume").warnings[0]
    bench.wait(10)
    assert bench.alarms == ["land/position"]


def test_nor_a_jump_into_the_long_reservation_of_a_crane_that_was_halted_on_its_way():
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.sea.slip_m = 2
    bench.wait(60)
    bench.sea.slip_m = 40
    bench.wait(1)
    assert "sea crane's position goes on" in bench.ask("resume").warnings[0]


def test_a_reading_that_was_mended_while_the_twin_was_down_can_be_confirmed_at_once():
    bench = slipped()
    bench.kill_twin()
    bench.land.slip_m = 0
    bench.start_twin()
    bench.until(lambda: bench.twin.cranes[LAND].live)
    assert not bench.ask("resume").warnings


def test_a_resume_from_while_the_twin_was_away_vouches_for_no_books():
    bench = TwinBench()
    bench.set_disk_full(True)
    bench.sea.slip_m = 50
    bench.wait(3)
    bench.kill_twin()
    bench.set_disk_full(False)
    bench.start_twin()
    late = Request("late", Resume(), sent_s=-math.inf)
    assert "check the books" in bench.twin.control(late, bench.now).warnings[0]
    bench.wait(10)
    assert bench.twin.run is Run.STOPPED and "books" in bench.alarms


def stop(bench):
    bench.do("stop")


@pytest.mark.parametrize("between", [[stop], [restart], [stop, restart], [restart, stop]])
def test_one_resume_ends_a_halt_and_what_came_after_it(between):
    bench = TwinBench()
    bench.sea.slip_m = 20
    bench.until_alarm("sea/position")
    for upset in between:
        upset(bench)
    bench.wait(1)
    assert not bench.ask("resume").warnings
    bench.until(lambda: bench.twin.run is Run.RUNNING, 10)


def test_braking_is_no_new_reading():
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 40)
    bench.sea.slip_m = -50
    bench.until_alarm("sea/position")
    bench.do("stop")
    bench.until(lambda: not bench.twin.cranes[SEA].is_rolling)
    assert not bench.ask("resume").warnings


def test_a_resume_says_that_it_cannot_confirm_a_silent_crane():
    bench = slipped()
    bench.restart()
    assert "no fresh data" in bench.ask("resume").warnings[0]


def test_a_reading_that_changed_unseen_needs_an_operator():
    bench = slipped()
    bench.kill_twin()
    bench.land.slip_m = 0
    bench.start_twin()
    bench.wait(30)
    assert bench.twin.run is Run.HALTED
    bench.do("resume")
    bench.do("release_crane", crane=LAND)
    bench.finish()


def test_a_slip_within_the_reservation_of_a_travelling_crane_is_not_forgotten_once_it_stands():
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.sea.slip_m = 50
    bench.wait(60)
    assert bench.twin.run is Run.HALTED and bench.alarms == ["sea/position"]


@pytest.mark.parametrize("silence", ["link", "frozen_link", "plc_restart"])
@pytest.mark.parametrize(("slip_m", "run"), [(0, Run.RUNNING), (50, Run.HALTED)])
def test_a_silent_crane_cannot_have_gone_further_than_its_watchdog_lets_it(silence, slip_m, run):
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.injector.inject(silence, SEA, 40)
    bench.wait(10)
    bench.sea.slip_m = slip_m
    bench.do("hold_crane", crane=SEA)
    bench.wait(60)
    assert bench.twin.run is run


def test_nor_can_one_that_fell_silent_just_as_it_came_back_into_service():
    bench = TwinBench()
    bench.do("out_of_service", crane=SEA)
    bench.wait(3)
    bench.injector.inject("frozen_link", SEA, 30)
    bench.do("in_service", crane=SEA)
    bench.wait(10)
    bench.sea.slip_m = 50
    bench.wait(30)
    assert bench.twin.run is Run.HALTED


@pytest.mark.parametrize(("slip_m", "run"), [(0, Run.RUNNING), (50, Run.HALTED)])
def test_statuses_that_a_frozen_link_has_held_up_are_no_jump(slip_m, run):
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.wires[SEA].delay_s = 0.5
    bench.wait(3)
    bench.injector.inject("frozen_link", SEA, 30)
    bench.wait(10)
    bench.wires[SEA].delay_s, bench.sea.slip_m = 0, slip_m
    bench.wait(30)
    assert bench.twin.run is run


@pytest.mark.parametrize(
    "cause",
    [lambda bench: bench.injector.inject("slip", SEA, 60), lambda bench: bench.twin.distrust("?")],
    ids=["halt", "doubt"],
)
def test_what_could_not_be_stored_leaves_the_next_start_stopped(cause):
    bench = TwinBench()
    bench.set_disk_full(True)
    cause(bench)
    bench.wait(3)
    bench.kill_twin()
    bench.set_disk_full(False)
    bench.start_twin()
    bench.wait(10)
    assert bench.twin.run is Run.STOPPED and "books" in bench.alarms


@pytest.mark.parametrize("slip_m", [2.0, -2.0])
def test_a_slip_that_only_the_target_gives_away_waits_for_an_operator(slip_m):
    bench = TwinBench(task("far", (0, 1, 1), (22, 1, 1)))
    bench.until(lambda: bench.position(SEA) > 20)
    bench.sea.slip_m = slip_m
    bench.wait(120)
    assert bench.twin.run is Run.HALTED and len(bench.events("alarm_raised")) == 1
    assert "give the bays" in bench.ask("out_of_service", crane=SEA).reason


def test_a_crane_that_is_taken_out_keeps_the_rail_that_it_is_known_to_be_on():
    bench = slipped()
    bench.land.drive_by_hand(20 * BAY_M)
    bench.wait(30)
    bench.do("out_of_service", crane=LAND)
    bench.wait(300)
    assert bench.twin.run is Run.RUNNING and not bench.summary().problems


@pytest.mark.parametrize("span", [Span(25, 25), Span(32, 33)], ids=["true", "as it reads"])
def test_a_span_is_widened_to_both_places_of_a_crane_whose_position_is_false(span):
    bench = slipped()
    bench.do("out_of_service", crane=LAND, span=span)
    bench.injector.inject("link", LAND, 1000)
    bench.wait(300)
    assert bench.twin.run is Run.RUNNING and not bench.summary().problems


def test_a_span_from_the_operator_frees_that_rail_for_the_other_crane():
    bench = slipped()
    bench.injector.inject("link", LAND, 20)
    bench.wait(5)
    bench.land.slip_m = 0
    bench.land.drive_by_hand(51 * BAY_M)
    bench.wait(90)
    bench.do("out_of_service", crane=LAND, span=Span(50, 51))
    bench.finish()


def test_no_area_is_announced_to_people_while_the_books_may_lack_a_halt():
    bench = TwinBench()
    bench.twin.distrust("They may lack a halt")
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.wait(30)
    assert "area/works" in bench.alarms and not bench.events("area_closed")
    bench.do("resume")
    bench.until(lambda: bench.events("area_closed"), 10)


def test_only_auto_mode_ends_the_halt_for_a_crane_driven_by_hand():
    bench = TwinBench()
    for mode, run in [("MANUAL", Run.HALTED), ("OFFLINE", Run.HALTED), ("AUTO", Run.RUNNING)]:
        bench.sea.mode = CraneMode[mode]
        bench.wait(10)
        assert bench.twin.run is run


def beyond_the_people():
    bench = TwinBench()
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.until(lambda: bench.events("area_closed"))
    bench.sea.drive_by_hand(14 * BAY_M)
    bench.wait(60)
    bench.sea.mode = CraneMode.AUTO
    bench.wait(5)
    assert bench.alarms == ["area/works"]
    return bench


@pytest.mark.slow
@pytest.mark.parametrize(
    "unrelated",
    [
        restart,
        lambda bench: bench.do("close_area", name="works", bays=(10, 12), people=True),
        lambda bench: bench.do("resume"),
        lambda bench: bench.injector.inject("link", SEA, 1000),
    ],
)
def test_nothing_unrelated_ends_the_halt_for_a_crane_beyond_the_people(unrelated):
    bench = beyond_the_people()
    unrelated(bench)
    bench.wait(120)
    assert bench.twin.run is Run.HALTED and "area/works" in bench.alarms
    assert bench.position(SEA) == pytest.approx(14 * BAY_M)


def test_even_without_that_halt_no_command_crosses_the_people(monkeypatch):
    bench = beyond_the_people()
    monkeypatch.setattr("twin.operating.halts.Halts.in_force", lambda _: [])
    bench.wait(120)
    assert bench.twin.run is Run.RUNNING and bench.position(SEA) == pytest.approx(14 * BAY_M)


def test_that_halt_ends_when_the_area_is_opened():
    bench = beyond_the_people()
    bench.do("open_area", name="works")
    bench.until(lambda: bench.twin.run is Run.RUNNING, 10)


def test_silence_does_not_end_the_halt_for_a_crane_outside_its_span():
    bench = TwinBench()
    bench.do("out_of_service", crane=SEA, span=Span(0, 2))
    bench.sea.drive_by_hand(6 * BAY_M)
    bench.until_alarm("sea/position")
    bench.injector.inject("link", SEA, 1000)
    bench.restart()
    bench.wait(60)
    assert bench.twin.run is Run.HALTED
    bench.do("out_of_service", crane=SEA, span=Span(0, 8))
    bench.until(lambda: bench.twin.run is Run.RUNNING, 10)
