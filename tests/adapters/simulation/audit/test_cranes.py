"""The checks on where the cranes go can fail."""

import pytest

from tests.adapters.simulation.audit.forgery import (
    forge,
    forge_closure,
    forge_control,
    handle,
    kinds,
)
from tests.twin.bench import BLOCK, INLAND, LAND, SEA, TwinBench, task
from twin.books.events import EventType
from twin.contract import Verb


@pytest.mark.parametrize(
    ("bays", "found"), [((8, 9), ["breach"]), ((21, 25), ["breach"]), ((22, 25), [])]
)
def test_a_crane_that_passes_or_nears_people_is_a_breach(bays, found):
    bench = TwinBench(INLAND)
    forge_closure(bench, bays, rows=(9, 10), people=True)
    assert kinds(bench.run()) == found


def test_an_area_that_was_opened_in_time_is_no_breach():
    bench = TwinBench(INLAND)
    forge_closure(bench, (8, 9), people=True)
    bench.until(lambda: bench.position(SEA) > 5 * BLOCK.bay_m)
    forge(bench, EventType.AREA_OPENED, name="works")
    bench.finish()


@pytest.mark.parametrize(("in_service", "found"), [(True, ["breach"]), (False, [])])
def test_an_area_is_not_clear_while_a_crane_in_service_stands_beside_it(in_service, found):
    bench = TwinBench()
    if not in_service:
        forge_control(bench, "out_of_service", crane=LAND)
    forge_closure(bench, (48, 50), people=True)
    assert kinds(bench.summary()) == found


def test_a_driver_who_nears_people_is_not_held_against_the_twin():
    bench = TwinBench()
    forge_closure(bench, (8, 9), people=True)
    bench.sea.drive_by_hand(8 * BLOCK.bay_m)
    bench.wait(30)
    assert bench.position(SEA) == 8 * BLOCK.bay_m
    assert kinds(bench.summary()) == []


@pytest.mark.parametrize(
    ("bays", "rows", "length_ft", "found"),
    [
        ((20, 20), None, 20, ["closed area"]),
        ((0, 0), (1, 1), 20, ["closed area"]),
        ((21, 22), (3, 3), 40, ["closed area"]),
        ((21, 22), (3, 3), 20, []),
        ((1, 20), (4, 10), 20, []),
    ],
)
def test_work_in_a_closed_area_is_found(bays, rows, length_ft, found):
    bench = TwinBench(task("in", (0, 1, 1), (20, 3, 1), length_ft=length_ft))
    forge_closure(bench, bays, rows)
    assert kinds(bench.run()) == found


@pytest.mark.parametrize(("held_s", "found"), [(60, ["hold"]), (5, [])])
def test_a_held_crane_may_finish_its_command_but_start_no_other(held_s, found):
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.twin.cranes[SEA].is_handling)
    forge_control(bench, "hold_crane", crane=SEA)
    bench.wait(held_s)
    forge_control(bench, "release_crane", crane=SEA)
    assert kinds(bench.run()) == found


@pytest.mark.parametrize(("after_s", "is_found"), [(1, True), (30, False)])
def test_a_crane_that_does_not_turn_round_for_a_closure_is_found(after_s, is_found):
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.made(Verb.PICK))
    bench.wait(after_s)
    forge_control(bench, "close_area", name="works", bays=(20, 20))
    assert ("closed area" in kinds(bench.run())) == is_found


@pytest.mark.parametrize(("tier", "is_found"), [(2, True), (1, False)])
def test_a_crane_that_is_sent_above_a_vehicle_is_found(tier, is_found):
    bench = TwinBench()
    handle(bench, Verb.PICK, (0, 1, tier), "A")
    assert ("lane" in kinds(bench.summary())) == is_found


@pytest.mark.parametrize(("ready_s", "found"), [(900, ["lane"]), (5, [])])
def test_a_crane_that_comes_before_its_vehicle_is_found(ready_s, found):
    bench = TwinBench(task("out", (20, 1, 1), (0, 1, 1)))
    forge_control(bench, "set_ready", task="out", ready_s=ready_s)
    assert kinds(bench.run()) == found
