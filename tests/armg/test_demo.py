"""`armg demo`, `armg simulate` and the Python API."""

import json
import subprocess
import sys

import pytest

import armg as api
from tests.support import ARMG, DATA, ROOT, armg

EXAMPLES = ROOT / "examples"


@pytest.mark.system
@pytest.mark.parametrize("mode", ["relay", "hybrid"])
def test_the_demo_finishes_a_batch_over_real_sockets_and_keeps_the_gap(mode):
    tasks = DATA / "even-020.csv"
    result = armg("demo", "--headless", "--json", "--tasks", tasks, "--mode", mode, "--speed", 400)
    summary = json.loads(result.stdout)
    assert (result.returncode, summary["done"], summary["mode"]) == (0, 20, mode)
    assert summary["min_gap_m"] >= 13 - 2 * 0.05


@pytest.mark.system
def test_the_demo_counts_an_injected_fault():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*ARMG, "demo", "--headless", "--json"], **pipes) as demo:
        try:
            broker = next(word for line in demo.stderr for word in line.split() if "://" in word)
            answer = armg("ctl", "inject", "sea", "fault", 30, "--broker", broker, "--timeout", 200)
        finally:
            demo.terminate()
        summary = json.loads(demo.communicate(timeout=60)[0])
    assert (answer.returncode, summary["faults"], summary["injected"][0]["for_s"]) == (0, 1, 30)


@pytest.mark.system
def test_the_demo_needs_a_terminal_or_headless():
    result = armg("demo")
    assert result.returncode == 2 and "--headless" in result.stderr


@pytest.mark.system
def test_a_simulation_with_faults_repeats_for_a_seed(tmp_path):
    (site := tmp_path / "site.toml").write_text('[planning]\nobjective = "turn_time"')
    command = "simulate", EXAMPLES / "tasks.csv", "--site", site, "--faults", "--seed", 4, "--json"
    first, second = armg(*command), armg(*command)
    summary = json.loads(first.stdout)
    assert first.returncode == 0 and first.stdout == second.stdout
    assert summary["done"] == summary["tasks"] and summary["faults"] > 0


@pytest.mark.slow
@pytest.mark.parametrize(("site", "share"), [(None, 0.02), (EXAMPLES / "real-drives.toml", 0.03)])
@pytest.mark.parametrize("mode", ["relay", "free"])
def test_a_simulated_batch_finishes_close_to_its_plan(site, share, mode):
    tasks = api.load_tasks(DATA / "vessel-020.csv")
    summary = api.simulate(tasks, api.load_site(site), mode=mode)
    assert summary.done == 20 and not summary.problems
    assert summary.makespan_s == pytest.approx(summary.planned_makespan_s, rel=share)


def test_a_task_is_unknown_to_a_simulated_twin_until_its_release():
    task = api.Task("late", api.Slot(30, 5, 1), api.Slot(31, 5, 1), release_s=500)
    assert (
        api.simulate([task], mode="relay").mean_turn_s
        > api.plan([task], mode="relay").makespan_s - 500
    )


@pytest.mark.system
def test_the_api_example_runs():
    result = subprocess.run([sys.executable, EXAMPLES / "api.py"], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    assert [line.split()[0] for line in result.stdout.splitlines()[:3]] == list(api.Mode)


def test_the_api_exports_what_it_lists_and_no_more():
    assert all(getattr(api, name) for name in api.__all__)
    with pytest.raises(AttributeError):
        api.Twin  # noqa: B018
