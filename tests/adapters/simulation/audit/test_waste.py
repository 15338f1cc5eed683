"""The checks on moves that serve nothing can fail."""

import pytest

from tests.adapters.simulation.audit.forgery import (
    forge_control,
    forge_move,
    handle,
    kinds,
)
from tests.twin.bench import TwinBench, inventory, task
from twin.contract import Verb


@pytest.mark.parametrize(
    ("flags", "moves", "is_found"),
    [
        ({"housekeeping": True}, 7, True),
        ({"task": "T", "rehandle": True}, 7, True),
        ({"task": "T", "rehandle": True}, 6, False),
        ({"task": "T"}, 5, True),
        ({"task": "T"}, 4, False),
    ],
)
def test_a_box_that_is_moved_on_and_on_is_found(flags, moves, is_found):
    bench = TwinBench()
    for bay in range(1, moves + 1):
        forge_control(bench, "set_priority", task="other")
        forge_move(bench, "A", (bay, 1, 1), (bay + 1, 1, 1), **flags)
    assert ("endless moves" in kinds(bench.summary())) == is_found


@pytest.mark.parametrize(("step", "is_found"), [(0, True), (1, False)])
def test_housekeeping_that_repeats_a_move_is_found_between_other_news_too(step, is_found):
    bench = TwinBench()
    for turn in range(8):
        forge_control(bench, "resume")
        forge_move(bench, "A", (1, 1, 1), (2 + step * turn, 1, 1), housekeeping=True)
    assert ("endless moves" in kinds(bench.summary())) == is_found


@pytest.mark.parametrize("has_cause", [False, True])
def test_a_box_that_is_put_back_without_a_cause_is_found(has_cause):
    bench = TwinBench(yard=inventory(A=(3, 1, 1)))
    bench.wait(60)
    handle(bench, Verb.PICK, (3, 1, 1), "A")
    if has_cause:
        forge_control(bench, "cancel", task="T")
    handle(bench, Verb.DROP, (3, 1, 1), "A")
    assert ("for nothing" in kinds(bench.summary())) != has_cause


@pytest.mark.parametrize(("after_s", "is_found"), [(1, True), (35, False)])
def test_digging_for_a_task_that_was_cancelled_in_time_is_found(after_s, is_found):
    yard = inventory(A=(20, 1, 1), B=(20, 1, 2))
    bench = TwinBench(task("out", None, (0, 1, 1), container="A"), yard=yard)
    bench.wait(after_s)
    forge_control(bench, "cancel", task="out")
    bench.until(bench.made)
    assert ("for nothing" in kinds(bench.summary())) == is_found
