"""What a waiting crane says it waits for."""

from itertools import chain
from random import Random

import pytest

from scheduler.model.block import Mode, Side
from tests.twin.bench import TwinBench, task
from twin.showing.activity import activity


def mixed_tasks(random):
    for number in range(10):
        row = 1 + number
        ends = [(random.choice([0, 51]), row, 1), (random.choice([10, 20, 30, 40]), row, 1)]
        random.shuffle(ends)
        yield task(f"T{number}", *ends, ready_s=random.uniform(0, 2500))


def activities(seed):
    """What both cranes say at each step of a run."""
    bench = TwinBench(*mixed_tasks(Random(seed)), mode=Mode.FREE)
    while bench.twin.ledger.entries:
        bench.step()
        yield {side: activity(bench.twin, side, bench.now) for side in Side}


@pytest.mark.slow
def test_cranes_never_each_wait_for_the_other_and_name_the_vehicle_behind_it():
    behind_a_vehicle = 0
    for said in chain.from_iterable(map(activities, range(3))):
        assert not all("lets the" in it.text for it in said.values()), said
        assert not all("right of way" in it.text for it in said.values()), said
        for side, (text, until_s) in said.items():
            if "vehicle" in text or "lets the" in text:
                assert until_s is not None
            if "behind the" in text:
                behind_a_vehicle += 1
                assert "waits for the vehicle of T" in text
                assert until_s == said[side.other].until_s
    assert behind_a_vehicle


def test_wait_for_a_vehicle_ends_when_it_was_said_to():
    bench = TwinBench(task("T1", (0, 1, 1), (5, 1, 1), ready_s=300))
    ready_s = bench.twin.ledger.entries["T1"].task.ready_s
    bench.wait(100)
    assert activity(bench.twin, Side.SEA, bench.now) == ("waits for the vehicle of T1", ready_s)
    bench.until(lambda: bench.twin.ledger.cranes[Side.SEA].intent)
    assert bench.now == pytest.approx(ready_s, abs=2)
