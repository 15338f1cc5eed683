"""A stop is seen to stop."""

import pytest

from scheduler.model.block import Block
from scheduler.model.motion import Drive, Motion
from tests.twin.bench import INLAND, SEA, TwinBench, task

RAMPED = Block(motion=Motion(Drive(3.25, 0.3), Drive(1.0, 0.2), handling_s=20))


def under_way(**settings):
    bench = TwinBench(INLAND, **settings)
    bench.until(lambda: bench.position(SEA) > 25)
    return bench


def raised(bench):
    return {event["alarm"]: event["priority"] for event in bench.events("alarm_raised")}


@pytest.mark.parametrize("for_s", [0, 1000])
def test_a_crane_that_takes_a_stop_and_drives_on_is_braked_with_a_high_alarm(for_s):
    bench = under_way()
    bench.injector.inject("ignores_stop", SEA, for_s)
    bench.step()
    from_m = bench.position(SEA)
    bench.do("stop")
    bench.wait(40)
    assert 5 < bench.position(SEA) - from_m < 22
    assert raised(bench) == {"sea/brake": "high"}
    bench.do("resume")
    bench.finish()


def test_a_crane_with_gentle_brakes_meets_the_deadline():
    bench = under_way(block=RAMPED)
    bench.do("stop")
    bench.wait(40)
    assert not raised(bench)


def test_the_deadline_does_not_run_during_a_pick():
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.twin.cranes[SEA].is_handling)
    bench.do("stop")
    bench.wait(60)
    assert bench.sea.load and not raised(bench)


def test_a_pick_that_begins_long_after_a_stop_raises_the_alarm():
    block = Block(motion=Motion(trolley=Drive(1.0), handling_s=20))
    bench = TwinBench(task("T", (0, 10, 1), (5, 1, 1)), block=block)
    bench.until(lambda: bench.sea.status().trolley_m > 9.5 * block.row_m - 4)
    bench.injector.inject("ignores_stop", SEA, 0)
    bench.step()
    bench.do("stop")
    bench.wait(40)
    assert bench.sea.load and raised(bench) == {"sea/brake": "high"}
