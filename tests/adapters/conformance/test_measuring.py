"""Sound cranes of many kinds pass, and are measured without help from the site file."""

import random
import tomllib

import pytest

from adapters.conformance.rules import Outcome, Rule
from adapters.site.settings import Site
from scheduler.model.block import Block, Side, Slot
from scheduler.model.motion import Drive, Motion
from tests.adapters.conformance.bench import EVERYTHING, CraneBench, rules

HOISTS = (Drive(4.0), Drive(8.0))


def fitted(findings):
    return Site.model_validate(tomllib.loads(findings.measures.motion_table)).to_block().motion


@pytest.mark.parametrize(
    ("gantry", "trolley", "speed", "watchdog_s"),
    [
        (Drive(4.0, 0.5), Drive(1.5, 0.6), 1, 1.2),
        (Drive(3.25), Drive(3.25), 1, 2.0),
        (Drive(2.5, 0.8), Drive(2.0), 20, 0.7),
    ],
)
def test_the_motion_table_and_the_watchdog_s_time_are_the_crane_s_own(
    gantry, trolley, speed, watchdog_s
):
    block = Block(motion=Motion(gantry, trolley, handling_s=8.0))
    poll_s = 0.1 if speed == 1 else 0.01
    bench = CraneBench(
        block=block, side=Side.LAND, speed=speed, watchdog_s=watchdog_s, poll_s=poll_s
    )
    findings = bench.examine((41, 49), believed=Motion(), box=Slot(45, 2, 3))
    assert findings.is_sound
    motion, figures = fitted(findings), findings.measures.figures
    for found, true in ((motion.gantry, gantry), (motion.trolley, trolley)):
        assert (found.mps, found.mps2 or 0) == pytest.approx((true.mps, true.mps2 or 0), rel=0.03)
    assert motion.handling_s == pytest.approx(8.0, abs=0.3)
    assert figures["watchdog_s"] == pytest.approx(watchdog_s, abs=0.15)
    braking_m = gantry.braking_m(gantry.mps)
    assert figures["braking_distance_m"] == pytest.approx(braking_m, rel=0.03)
    assert figures["stopping_distance_m"] == pytest.approx(braking_m, abs=1)


def test_a_span_too_short_for_top_speed_lowers_no_figure_and_a_hoist_keeps_its_share():
    motion = Motion(Drive(4.0, 0.5), Drive(3.0), 5.0, *HOISTS)
    findings = CraneBench(block=Block(rows=3, motion=motion)).examine((0, 2), box=Slot(1, 2, 2))
    assert "too short for top speed" in findings.measures.motion_table
    found = fitted(findings)
    assert (found.gantry, found.hoist_loaded, found.hoist_empty) == (motion.gantry, *HOISTS)
    assert found.handling_s == pytest.approx(5.0, abs=0.2)


def test_reads_that_tear_fail_no_rule():
    bench = CraneBench()
    before = bench.plc.status()

    def tear(status):
        nonlocal before
        old = {name: getattr(before, name) for name in ("target_m", "phase", "result", "loaded")}
        before = status
        return status._replace(**old)

    bench.own.garble = tear
    findings = bench.examine((4, 8), **EVERYTHING)
    assert rules(findings) | rules(findings, Outcome.UNTRIED) == set()


def test_moves_too_quick_to_judge_are_untried_and_the_test_is_incomplete():
    findings = CraneBench(speed=1000).examine()
    assert (rules(findings), rules(findings, Outcome.PASSED)) == (set(), set())
    assert findings.interruption == "the stop could not be proven"


def test_a_crossing_that_a_stall_has_hidden_is_made_again():
    bench = CraneBench(speed=20, poll_s=0.02)

    def stall():
        bench.poll_s = 0.5
        bench.when(lambda: bench.stands, lambda: setattr(bench, "poll_s", 0.02))

    def crosses():
        status = bench.plc.status()
        return abs(status.target_m - status.gantry_m) > 45

    bench.when(crosses, stall)
    assert Rule.GANTRY_MPS in rules(bench.examine(), Outcome.PASSED)


@pytest.mark.parametrize("seed", range(6))
def test_a_link_that_stalls_gets_no_sound_plc_blamed(seed):
    draw = random.Random(seed)
    bench = CraneBench(speed=30)

    def stall_now_and_then():
        bench.poll_s = draw.uniform(0.02, 0.4) if draw.random() < 0.3 else 0.02

    bench.when(stall_now_and_then, None)  # It never comes true.
    assert rules(bench.examine((1, 6), box=Slot(2, 2, 1), bench=True)) == set()
