"""The emulated vehicles, with the real twin."""

import pytest

import armg
from tests.random_runs import scenario

pytestmark = pytest.mark.slow

LANES = {"rows": [2, 4], "enter_s": 40, "leave_s": 30}
SITE = armg.Site.model_validate({"lanes": {"land": LANES}})
TASK = {"id": "T1", "container": "BOX1", "from_bay": 51, "to_bay": 45, "to_row": 2, "to_tier": 1}


def bench_with(**fields):
    bench = armg.Bench([], SITE, solver="fifo")
    bench.submit(TASK | fields)
    return bench


def test_a_vehicle_that_never_comes_ends_the_run_with_that_reason():
    bench = bench_with(arrives="never")
    assert bench.finish().problems == ("task T1 cannot be done: its vehicle T1 never came",)
    assert not bench.operations()
    assert bench.rig.steps < 200


def test_the_hours_until_a_late_vehicle_are_skipped_and_the_twin_is_not_told_of_them():
    bench = bench_with(ready_s=60, arrives_s=54_321)
    assert "54321" not in repr(bench.rig.twin.ledger.entries["T1"])
    assert not bench.finish().problems
    assert bench.operations()[0].start_s >= 54_321 + 40
    assert bench.events("visit_ended")
    assert bench.rig.steps < 500


def test_a_vehicle_that_is_reported_by_hand_really_comes_and_goes():
    bench = bench_with(arrives="never")
    bench.control("vehicle_in_lane", vehicle="T1", end="land", lane=4)
    bench.wait_for("vehicle_released", vehicle="T1")
    bench.control("vehicle_left", vehicle="T1")
    bench.submit(TASK | {"id": "T2", "container": "BOX2", "from_row": 4, "to_row": 3})
    assert not bench.finish().problems
    assert [operation.slot for operation in bench.operations()[::2]] == [(51, 4, 1)] * 2


@pytest.mark.parametrize("fault", ["twin_restart", "disk_full"])
def test_a_report_that_the_twin_could_not_take_is_sent_again(fault):
    bench = bench_with(arrives_s=100)
    bench.run_until(90)
    bench.inject(fault, for_s=60)
    assert bench.wait_for("lane_assigned")["time_s"] >= 150
    assert not bench.finish().problems


def test_a_twin_that_lets_a_crane_into_any_lane_is_found_out(monkeypatch):
    monkeypatch.setattr("twin.books.clearance.CHECKS", ())
    bench = bench_with(ready_s=60, arrives_s=70)
    bench.run_until(400)
    assert any("where no vehicle stood" in problem for problem in bench.summary().problems)


@pytest.mark.parametrize("seed", [23, 28, 37])
def test_random_faults_harm_no_vehicle(seed):
    simulation = scenario(seed, tasks=8, inventory=True, faults=True, lanes=True)
    summary = simulation.run()
    assert summary.faults and not summary.problems
    assert any(event.type == "visit_ended" for event in simulation.told())
