"""Each check of a run can fail. Promises are forged here, for the cranes to break."""

import pytest

from adapters.simulation.audit.stalls import STALL_S
from scheduler.model.block import Slot
from scheduler.model.yard import Box
from tests.twin.bench import BLOCK, INLAND, LAND, SEA, TwinBench, inventory, task
from twin.alarm_kinds import Cause
from twin.books.events import Event, EventType
from twin.contract import Verb
from twin.view import Priority


def forge(bench, type, **body):
    bench.journal.events.append(Event(type, bench.now, body))


def forge_closure(bench, bays, rows=None, people=False):
    forge(bench, EventType.AREA_CLOSED, name="works", bays=bays, rows=rows, people=people)


def forge_control(bench, action, **fields):
    forge(bench, EventType.CONTROL, action=action, accepted=True, **fields)


def kinds(summary):
    return [problem.split(":")[0] for problem in summary.problems]


def handle(bench, verb, slot, container):
    """Command the sea crane behind the back of a twin that is down."""
    bench.kill_twin()
    plc = bench.sea
    plc.write(cmd_heartbeat=plc.tags["cmd_heartbeat"] + 1)
    plc.excuse(100)
    plc.write(
        cmd_action=verb,
        cmd_gantry_m=slot[0] * BLOCK.bay_m,
        cmd_trolley_m=slot[1] * BLOCK.row_m,
        cmd_tier=slot[2],
        cmd_container=container,
        cmd_length_ft=20,
        cmd_seq=plc.tags["cmd_seq"] + 1,
    )
    bench.world.advance(100)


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


def test_a_box_lifted_back_off_its_truck_is_found():
    export = task("out", None, (0, 1, 1), container="A")
    bench = TwinBench(export, yard=inventory(A=(3, 1, 1)))
    bench.finish()
    handle(bench, Verb.PICK, (0, 1, 1), "A")
    assert "box gone" in kinds(bench.summary())


@pytest.mark.parametrize(("boxes_return", "found"), [(True, []), (False, ["box gone"])])
def test_only_a_new_task_brings_back_a_box_that_has_left(boxes_return, found):
    bench = TwinBench(task("out", None, (0, 1, 1), container="A"), yard=inventory(A=(3, 1, 1)))
    bench.boxes_return = boxes_return
    bench.finish()
    bench.submit(task("back", (0, 1, 1), (5, 1, 1), container="A"))
    assert kinds(bench.run()) == found


@pytest.mark.parametrize(("tier", "is_found"), [(2, True), (1, False)])
def test_a_box_set_down_over_nothing_is_found_without_an_inventory(tier, is_found):
    bench = TwinBench(task("out", (3, 1, 1), (0, 1, 1)))
    bench.finish()
    handle(bench, Verb.PICK, (0, 2, 1), "B")
    handle(bench, Verb.DROP, (3, 1, tier), "B")
    assert ("thin air" in kinds(bench.summary())) == is_found


def test_a_task_that_comes_after_the_lift_beneath_its_slot_is_taken_on_trust():
    bench = TwinBench(task("out", (3, 1, 1), (0, 1, 1)))
    bench.finish()
    bench.submit(task("in", (0, 2, 1), (3, 1, 2)))
    bench.finish()


def test_a_wrong_inventory_is_found_while_work_is_under_way():
    bench = TwinBench(INLAND, yard=inventory(A=(3, 1, 1)))
    bench.until(lambda: bench.made())
    assert kinds(bench.summary()) == []
    bench.twin.ledger.correct_box(Box("GHOST", Slot(3, 1, 2)))
    assert kinds(bench.summary()) == ["inventory"]


def neglectful(*tasks):
    """A twin whose cranes are given nothing to do."""
    bench = TwinBench(*tasks)
    for dispatcher in bench.twin.dispatchers.values():
        dispatcher.command = lambda *_: None
    return bench


def skip_an_hour(bench):
    until_s = bench.now + 4 * STALL_S
    while bench.now < until_s:
        bench.step(until_s=until_s)


def test_a_task_that_stands_still_in_silence_is_found_even_if_it_is_done_later():
    bench = neglectful(INLAND)
    skip_an_hour(bench)
    for dispatcher in bench.twin.dispatchers.values():
        del dispatcher.command
    summary = bench.run()
    assert (summary.done, kinds(summary)) == (1, ["silent stall"])


def test_an_alarm_excuses_only_its_own_task():
    bench = neglectful(INLAND, task("other", (0, 2, 1), (9, 9, 1)))
    bench.twin.report(Cause("task/inland", Priority.MEDIUM, "It waits", "Look at it."))
    skip_an_hour(bench)
    (problem,) = bench.summary().problems
    assert "task other" in problem


def test_waiting_for_the_vehicle_of_an_earlier_task_is_no_stall():
    below = task("below", (0, 1, 1), (9, 9, 1), ready_s=5 * STALL_S)
    TwinBench(below, task("above", (0, 2, 1), (9, 9, 2))).finish()
