"""Counters of any width keep a crane fresh, and a late status is never taken for a new one."""

from random import Random

import pytest

from twin.contract import CraneMode, Phase, Result, Status
from twin.cranes.mirror import Mirror

IDLE = Status(0, 0, 0, 0, 0, False, CraneMode.AUTO, Phase.IDLE, 0, 0, 0, Result.OK)
INT, UINT, SINT, USINT = range(-32768, 32768), range(65536), range(-128, 128), range(256)


def polls(counter, cycle_s):
    """Five minutes of reads, about ten a second."""
    random, now = Random(1), 0.0
    while now < 300:
        now += random.uniform(0.1, 0.11)
        yield now, IDLE._replace(heartbeat=counter[int(now / cycle_s) % len(counter)])


@pytest.mark.parametrize(
    ("counter", "cycle_s"),
    [
        *((counter, 0.001) for counter in (INT, UINT, SINT, USINT)),
        *((counter, 0.01) for counter in (SINT, USINT, range(100), range(1, 101))),
        (USINT, 0.002),
        (range(100), 0.2),
    ],
)
def test_a_counter_that_wraps_never_goes_stale(counter, cycle_s):
    mirror = Mirror(1.5)
    for now, status in polls(counter, cycle_s):
        assert now < 1 or mirror.is_fresh(now)
        mirror.take(status, now)


@pytest.mark.parametrize(
    ("counter", "cycle_s"), [(INT, 0.001), (UINT, 0.001), (USINT, 0.01), (range(100), 0.05)]
)
def test_a_late_status_is_never_fresh_on_either_side_of_a_wrap(counter, cycle_s):
    mirror, reads = Mirror(1.5), list(polls(counter, cycle_s))
    for index, (now, status) in enumerate(reads):
        is_fresh = mirror.take(status, now)
        if now > 5:
            assert is_fresh
            assert not mirror.take(reads[index - 1 - index % 5][1], now)
