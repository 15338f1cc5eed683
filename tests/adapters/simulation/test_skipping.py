"""A simulation skips the time in which nothing can change, and the twin acts as if it had not."""

import math

import pytest

from tests.random_runs import scenario
from tests.twin.bench import INLAND, SEA, TwinBench, task

HOUR_S = 3600


def undelayed_run(seed, may_skip):
    simulation = scenario(seed, tasks=8)
    simulation.may_skip = may_skip
    for wire in simulation.wires.values():
        wire.delay_s = 0.0
    assert not simulation.run().problems
    return simulation


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_skipping_changes_no_operation(seed):
    fine, fast = undelayed_run(seed, may_skip=False), undelayed_run(seed, may_skip=True)
    assert [entry[1:6] for entry in fast.world.log] == [entry[1:6] for entry in fine.world.log]
    ends_s = [entry.time_s for entry in fine.world.log]
    assert [entry.time_s for entry in fast.world.log] == pytest.approx(ends_s, abs=1)
    assert fast.steps < fine.steps / 2


@pytest.mark.parametrize("field", ["release_s", "ready_s"])
def test_hours_of_waiting_take_few_steps_and_end_on_time(field):
    bench = TwinBench(task("late", (0, 1, 1), (20, 3, 1), **{field: 5 * HOUR_S}))
    due_s, steps = bench.now + 5 * HOUR_S, bench.steps
    bench.finish()
    pick = bench.world.log[0]
    assert pick.time_s - pick.handling_s == pytest.approx(due_s, abs=0.2)
    assert bench.steps - steps < 40
    assert not bench.events("alarm_raised")


def test_twin_is_woken_for_its_review():
    bench = TwinBench()
    bench.wait(5)
    replanner = bench.twin.replanner
    replanner.review_s = review_s = bench.now + HOUR_S
    bench.step(until_s=math.inf)
    assert bench.now == pytest.approx(review_s)
    bench.step(until_s=math.inf)
    assert replanner.is_planning


def test_silence_is_never_skipped():
    bench = TwinBench(INLAND)
    bench.wait(5)
    bench.wires[SEA].is_frozen, frozen_s = True, bench.now
    while not bench.alarms:
        bench.step(until_s=math.inf)
    assert bench.alarms == ["sea/link"]
    assert bench.now - frozen_s < 3
