"""The checks on tasks that wait can fail."""

from dataclasses import replace

import pytest

from adapters.simulation.audit.waits import STALL_S
from tests.adapters.simulation.audit.forgery import (
    forge,
    forge_alarm,
    forge_control,
    kinds,
    skip,
)
from tests.twin.bench import INLAND, SEA, TwinBench, inventory, task
from twin.alarm_kinds import Cause
from twin.books.events import EventType
from twin.view import Priority


def neglectful(*tasks, **options):
    """A twin whose cranes are given nothing to do."""
    bench = TwinBench(*tasks, **options)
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


def test_a_task_for_later_that_only_goes_to_the_same_stack_excuses_no_stall():
    later = task("later", (0, 1, 1), (9, 9, 0), ready_s=50 * STALL_S)
    bench = neglectful(later, task("now", (0, 2, 1), (9, 9, 0)), yard=inventory())
    skip_an_hour(bench)
    (problem,) = bench.summary().problems
    assert "task now" in problem


@pytest.mark.parametrize("cause", ["area", "crane"])
@pytest.mark.parametrize("is_true", [False, True])
def test_an_alarm_that_blames_what_is_not_there_is_found(cause, is_true):
    bench = TwinBench()
    if is_true:
        forge_control(bench, "close_area", name="works", bays=(9, 9))
        forge_control(bench, "hold_crane", crane=SEA)
    forge_alarm(bench, f"waiting/{cause}")
    skip_an_hour(bench)
    assert kinds(bench.summary()) == ([] if is_true else ["wrong cause"])


@pytest.mark.parametrize(("blamed", "found"), [("room", ["wrong cause"]), ("area", [])])
def test_a_wait_that_ends_when_an_area_opens_must_have_blamed_that_area(blamed, found):
    bench = TwinBench(replace(INLAND, release_s=800))
    forge_control(bench, "close_area", name="works", bays=(20, 20))
    forge_alarm(bench, f"waiting/{blamed}")
    skip(bench, 780)
    forge(bench, EventType.AREA_OPENED, name="works")
    forge_control(bench, "open_area", name="works")
    forge(bench, EventType.ALARM_CLEARED, alarm=f"waiting/{blamed}")
    assert kinds(bench.run()) == found
