"""The public class, as a user's pytest would drive it."""

import re
from pathlib import Path

import pytest

import armg
from adapters.simulation.faults.surroundings import TWIN_FAULTS
from armg.bench.arguments import FAULTS

ROOT = Path(__file__).parents[3]
MANUAL = (ROOT / "docs" / "testing.md").read_text(encoding="utf-8")
TASK = {"id": "A", "container": "BOX", "from_bay": 0, "from_row": 2}
TASK |= {"to_bay": 20, "to_row": 1, "to_tier": 1}
SIGNS = {
    "link": "sea/link",
    "frozen_link": "sea/link",
    "plc_stop": "sea/link",
    "plc_restart": "sea/link",
    "lost_command": "sea/link",
    "no_position": "sea/link",
    "fault": "sea/fault",
    "manual": "sea/manual",
    "by_hand": "sea/manual",
    "offline": "sea/offline",
    "out_of_service": "sea/offline",
    "bad_position": "sea/position",
    "slip": "sea/position",
    "cannot_lift": "task/A",
    "cannot_set_down": "task/A",
    "refuses": "sea/commands",
    "breaks_off": "sea/commands",
    "planner_crash": "planner",
    "disk_full": "journal",
}
"""The alarm that each fault raises. The twin copes with the others without one."""


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_shows_and_the_work_is_done_after_it(fault):
    bench = armg.Bench(operator=True)
    bench.submit(TASK)
    bench.run_until(10)
    bench.inject(fault, None if fault in TWIN_FAULTS else "sea", for_s=300)
    bench.run_until(600)
    summary = bench.finish()
    assert (summary.problems, summary.done, bench.where("BOX")) == ((), 1, (20, 1, 1))
    assert [(one.at_s, one.fault, one.for_s) for one in summary.injected] == [(10, fault, 300)]
    if fault in SIGNS:
        assert bench.events("alarm_raised", alarm=SIGNS[fault]), bench.events("alarm_raised")
    assert len(bench.events("twin_started")) == (2 if fault.startswith("twin") else 1)
    assert f"`{fault}`" in MANUAL


def test_a_fault_lasts_its_time_and_a_second_injection_moves_its_end():
    bench = armg.Bench()
    bench.inject("fault", "sea", for_s=100)
    bench.run_until(50)
    bench.control("inject", crane="sea", fault="fault", for_s=200)
    assert bench.wait_for("alarm_cleared", alarm="sea/fault")["time_s"] == pytest.approx(250, abs=1)


def test_wait_for_stops_at_each_event_in_turn_and_raises_if_none_comes():
    bench = armg.Bench()
    bench.submit(TASK)
    assert bench.wait_for("task_accepted")["task"] == "A"
    picked = bench.wait_for("picked", container="BOX")
    assert bench.now_s == pytest.approx(picked["time_s"], abs=0.01)
    assert bench.where("BOX") is None
    with pytest.raises(armg.JobError, match=r"(?s)no picked came in 500 s.*task_done \(task A"):
        bench.wait_for("picked", within_s=500)
    assert [(o.action, o.task) for o in bench.operations()] == [("pick", "A"), ("drop", "A")]


def test_a_refusal_raises():
    with pytest.raises(armg.JobError, match="cancel was refused: task: there is no task A"):
        armg.Bench().control("cancel", task="A")


def test_a_lost_move_shows_even_before_the_work_is_finished():
    bench = armg.Bench()
    bench.submit(TASK)
    bench.wait_for("picked")
    assert not bench.summary().problems
    bench.rig.world.log.pop()
    assert "lost move" in bench.summary().problems[0]


@pytest.mark.parametrize(
    ("nonsense", "place"),
    [
        (lambda: armg.simulate([], faults=["link"]), "faults"),
        (lambda: armg.simulate([], faults="no"), "faults"),
        (lambda: armg.simulate([], seed="1"), "seed"),
        (lambda: armg.simulate([], seed=1.5), "seed"),
        (lambda: armg.simulate([], progress=True), "progress"),
        (lambda: armg.simulate([], mode=["free"]), "mode"),
        (lambda: armg.simulate([], site={}), "site"),
        (lambda: armg.simulate([], yard=[]), "yard"),
        (lambda: armg.simulate(None), "tasks"),
        (lambda: armg.simulate([TASK]), "tasks"),
        (lambda: armg.Bench(live=True, speed=0), "speed"),
        (lambda: armg.Bench(data=5), "data"),
        (lambda: armg.Bench().submit("A"), "task"),
        (lambda: armg.Bench().submit(TASK | {"dew_s": 5}), "dew_s"),
        (lambda: armg.Bench().submit(armg.Task("A", "here", "there")), "task"),
        (lambda: armg.Bench().run_until(5, unless=True), "unless"),
        (lambda: armg.Bench().control("halt"), "action"),
        (lambda: armg.Bench().inject("fault", "sea", for_s=-1), "for_s"),
        (lambda: armg.Bench().run_until(float("nan")), "time_s"),
        (lambda: armg.Bench().events("picked", crane="see"), "crane"),
    ],
)
def test_nonsense_is_an_input_error(nonsense, place):
    with pytest.raises(armg.InputError, match=f"^{place}"):
        nonsense()


def test_the_manuals_examples_work(monkeypatch, tmp_path):
    from armg.scenarios.reading import read_scenarios
    from armg.scenarios.running import run_scenario

    monkeypatch.chdir(ROOT)
    names = {}
    exec(re.search(r"(?s)```python\n(import .*?)```", MANUAL)[1], names)
    names["test_a_faulted_crane_goes_on"]()
    tasks = (ROOT / "examples" / "acceptance" / "tasks.csv").as_posix()
    path = tmp_path / "s.toml"
    path.write_text(re.search(r"(?s)```toml\n(.*?)```", MANUAL)[1].replace("tasks.csv", tasks))
    case = run_scenario(*read_scenarios([path]), out=None, live=False, speed=1)
    assert (case.failure, case.error) == ("", "")
