"""Closed areas and held cranes, judged by where the emulated cranes really are."""

import pytest

from scheduler.model.block import Block, Mode, Span
from scheduler.model.motion import Drive, Motion
from tests.twin.bench import BLOCK, INLAND, LAND, SEA, SEAWARD, TwinBench, inventory, task
from tests.twin.test_yard_faults import is_done
from twin.contract import CraneMode, Verb
from twin.view import Run

PEOPLE = {"name": "repair", "bays": (12, 14), "people": True}
LIMIT_M = 12 * BLOCK.bay_m - BLOCK.safety_m + BLOCK.tolerance_m


def test_work_in_a_closed_area_waits_over_a_restart_and_other_work_goes_on():
    bench = TwinBench()
    bench.do("close_area", name="paint", bays=(19, 21), rows=(3, 3))
    bench.submit(INLAND, task("beside", (0, 1, 1), (20, 4, 1)))
    bench.until(lambda: is_done(bench, "beside"))
    bench.restart()
    bench.wait(300)
    assert [t.reason for t in bench.state.queue] == ["the area paint is closed"]
    assert bench.alarms == ["waiting/area"]
    bench.do("open_area", name="paint")
    assert bench.finish().done == 2
    assert [len(bench.events(type)) for type in ("area_closed", "area_opened")] == [1, 1]


def test_an_area_with_people_is_announced_only_once_the_cranes_have_left_for_good():
    bench = TwinBench(INLAND, task("near", (0, 2, 1), (10, 1, 1), release_s=200), mode=Mode.FREE)
    bench.until(lambda: bench.sea.load and bench.position(SEA) > 16 * BLOCK.bay_m)
    bench.do("close_area", **PEOPLE)
    assert not bench.events("area_closed")
    bench.until(lambda: bench.events("area_closed"))
    assert is_done(bench, "inland")
    bench.submit(task("across", (0, 3, 1), (30, 1, 1)), SEAWARD)
    bench.restart()
    until_s = bench.now + 600
    while bench.now < until_s:
        assert bench.position(SEA) <= LIMIT_M
        bench.step()
    assert [t.id for t in bench.state.queue] == ["across"]
    bench.do("open_area", name="repair")
    assert bench.finish().done == 4


def test_a_crane_that_is_found_among_the_people_halts_the_block():
    bench = TwinBench()
    bench.do("close_area", **PEOPLE)
    bench.until(lambda: bench.events("area_closed"))
    bench.sea.set_mode(CraneMode.MANUAL)
    bench.sea.drive_by_hand(13 * BLOCK.bay_m)
    bench.wait(60)
    bench.sea.set_mode(CraneMode.AUTO)
    bench.submit(SEAWARD)
    bench.wait(120)
    assert (bench.twin.run, bench.alarms) == (Run.HALTED, ["area/repair"])
    assert not bench.world.log
    bench.do("open_area", name="repair")
    bench.until(lambda: is_done(bench, "seaward"))


def test_people_at_the_end_of_the_rail_need_that_crane_out_of_service():
    bench, at_the_end = TwinBench(), PEOPLE | {"bays": (1, 3)}
    assert "take it out of service first" in bench.ask("close_area", **at_the_end).reason
    bench.do("out_of_service", crane=SEA, span=Span(0, 0))
    bench.do("close_area", **at_the_end)
    bench.until(lambda: bench.events("area_closed"))
    assert "open that area first" in bench.ask("in_service", crane=SEA).reason


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"bays": (12, 13)}, "would open a part of it"),
        ({"people": False}, "would open a part of it"),
        ({"name": "other", "bays": (12, 99)}, "from 0 to 51"),
        ({"name": "other", "rows": (3, 2)}, "rows: give a first and a last"),
        ({"bays": (11, 20)}, None),
        ({}, None),
    ],
)
def test_a_closure_may_be_repeated_or_widened_but_not_narrowed(fields, cause):
    bench = TwinBench()
    bench.do("close_area", **PEOPLE)
    answer = bench.ask("close_area", **PEOPLE | fields)
    assert cause in answer.reason if cause else answer.accepted


def test_a_held_crane_finishes_its_command_and_stays_until_it_is_released():
    bench = TwinBench(INLAND, SEAWARD, yard=inventory())
    bench.until(lambda: bench.twin.ledger.cranes[SEA].intent)
    bench.do("hold_crane", crane=SEA)
    for action in ("pause", "resume"):
        bench.do(action)
    bench.restart()
    bench.wait(600)
    assert is_done(bench, "seaward")
    assert bench.position(SEA) == 0
    assert not [entry for entry in bench.made(Verb.DROP) if entry.side is SEA]
    bench.do("release_crane", crane=SEA)
    assert bench.finish().done == 2


def test_a_held_crane_does_not_give_way_nor_leave_an_area_and_the_twin_says_so():
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.twin.ledger.cranes[SEA].load and bench.position(SEA) > 20)
    bench.do("hold_crane", crane=SEA)
    bench.until(lambda: is_done(bench, "inland"))
    bench.submit(task("behind", (51, 1, 1), (15, 1, 1)))
    bench.do("close_area", **PEOPLE | {"bays": (17, 18)})
    bench.wait(300)
    assert bench.position(SEA) == 20 * BLOCK.bay_m < bench.position(LAND)
    assert "area/repair" in bench.alarms
    assert not bench.events("area_closed")


def at_work_in_bay_ten(**settings):
    bench = TwinBench(task("T", (10, 1, 1), (10, 2, 1)), **settings)
    bench.finish()
    return bench


def test_a_crane_leaves_with_no_planner_and_no_disk_and_the_area_is_announced_once_stored():
    bench = at_work_in_bay_ten()
    bench.kill_planner()
    bench.set_disk_full(True)
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.wait(60)
    assert bench.position(SEA) <= 8 * 6.5
    assert "area/works" in bench.alarms and not bench.state.closures[0].is_clear
    bench.set_disk_full(False)
    bench.until(lambda: bench.events("area_closed"), 10)


def test_an_area_is_not_announced_while_a_crane_that_is_out_of_service_rolls_towards_it():
    bench = at_work_in_bay_ten(block=Block(motion=Motion(Drive(3.25, 0.3), handling_s=20)))
    bench.do("close_area", name="works", bays=(4, 5), people=True)
    bench.until(lambda: bench.sea.status().gantry_mps < -2)
    bench.do("out_of_service", crane=SEA)
    bench.until(lambda: bench.events("area_closed"), 60)
    assert bench.sea.status().gantry_mps == 0


def test_an_area_that_a_silent_crane_keeps_from_closing_has_its_alarm():
    bench = at_work_in_bay_ten()
    bench.injector.inject("link", SEA, 1000)
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.until(lambda: "area/works" in bench.alarms, 10)


def test_an_old_acknowledgement_does_not_hide_a_crane_near_the_people():
    bench = TwinBench()
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.until(lambda: bench.events("area_closed"))
    bench.do("hold_crane", crane=SEA)
    bench.sea.drive_by_hand(6 * 6.5)
    bench.wait(30)
    bench.do("close_area", name="works", bays=(6, 11), people=True)
    bench.until(lambda: "area/works" in bench.alarms, 10)
    bench.do("acknowledge", alarm="area/works")
    bench.sea.drive_by_hand(10 * 6.5)
    bench.wait(30)
    alarm = bench.twin.alarms.raised["area/works"]
    assert alarm.priority == "high" and not alarm.acknowledged_by


def test_an_area_is_not_announced_while_a_silent_crane_may_still_lower_a_box_there():
    bench = TwinBench(task("T", (0, 1, 1), (10, 2, 1)), block=Block())
    bench.until(
        lambda: bench.sea.load and bench.twin.cranes[SEA].is_handling and bench.position(SEA) > 60
    )
    bench.injector.inject("link", SEA, 1000)
    bench.do("close_area", name="works", bays=(10, 11), people=True)
    bench.do("out_of_service", crane=SEA)
    bench.until(lambda: bench.events("area_closed"))
    assert not bench.sea.load


def test_a_refused_closure_finds_a_full_disk_as_soon_as_any_other_refusal():
    bench = TwinBench()
    bench.set_disk_full(True)
    assert "no room" in bench.ask("close_area", name="works", bays=(1, 6), people=True).reason
    assert bench.twin.gauges.journal_failure
