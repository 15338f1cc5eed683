"""`armg test` as a test engineer uses it."""

import csv
import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

from tests.armg.inline import run_inline, write  # noqa: F401
from twin import safety

ACCEPTANCE = Path(__file__).parents[3] / "examples" / "acceptance"
TASK = "{ id = 'A', container = 'BOX', from_bay = 0, from_row = 2, to_bay = 8, to_row = 1, to_tier = 1 }"  # noqa: E501
ONE_TASK = f"[[step]]\nat_s = 0\ntask = {TASK}\n"
"""It takes three lines, and is done after about 155 s."""
DONE = "[[expect]]\nevent = { type = 'task_done', task = 'A' }\n"
PAUSE = "control = { action = 'pause' }\n"


@pytest.mark.slow
def test_the_acceptance_scenarios_pass(run):
    status, out, _ = run("test", ACCEPTANCE)
    assert status == 0, out
    assert out.count("passed  ") >= 24


@pytest.mark.parametrize(
    ("text", "finding"),
    [
        (
            f"{ONE_TASK}{DONE}by_s = 100",
            "line 4: expected task_done (task A) by 100 s, but it came",
        ),
        (f"{ONE_TASK}{DONE}from_s = 900", "from 900 s, but it came already at 15"),
        (f"{ONE_TASK}{DONE}never = true", "expected no task_done (task A), but one came at 15"),
        (f"{ONE_TASK}{DONE}never = true\nfrom_s = 900", "the run ended at 15"),
        (f"until_s = 100\n{ONE_TASK}{DONE}", "none had come when the run ended at 100.0 s"),
        (f"{ONE_TASK}[[expect]]\nfigure = 'done'\nat_least = 2", "at least 2, but it was 1"),
        (f"{ONE_TASK}[[expect]]\nfigure = 'done'\nat_most = 0", "at most 0, but it was 1"),
        (f"{ONE_TASK}[[expect]]\nfigure = 'vehicle_wait_s'\nat_most = 9", "this run has none"),
        (f"{ONE_TASK}[[expect]]\ncontainer = 'BOX'\nat = [8, 1, 2]", "but it was at 8-1-1"),
        (f"{ONE_TASK}refused = true", "line 1: expected a refusal, but it was accepted"),
        (ONE_TASK.replace("to_bay = 8", "to_bay = 99"), "task A was refused: to_bay: 99"),
        (f"{ONE_TASK}[[step]]\nwhen = {{ type = 'task_held' }}\n{PAUSE}", "there was no task_held"),
        (f"until_s = 10\n[[step]]\nat_s = 20\n{PAUSE}", "never came due: its time was 20.0 s"),
        (f"{ONE_TASK}[[step]]\nat_s = 20\n{PAUSE}", "the twin is paused, with open tasks A"),
        (
            f"{ONE_TASK}[[step]]\nat_s = 0\ninject = 'cannot_lift'\ncrane = 'sea'",
            "task A cannot be",
        ),
    ],
)
def test_a_failure_says_what_was_expected_and_what_happened(run, text, finding):
    status, out, _ = run("test", write("s.toml", text))
    assert (status, finding in out, "The last events" in out) == (1, True, True), out


@pytest.mark.system
def test_a_scenario_that_must_fail_fails_in_both_kinds_of_run(run):
    """Its site names real-looking addresses, which a live run must leave alone."""
    write(
        "site.toml", "[cranes.sea]", "link = 'opc.tcp://127.0.0.1:9'", "[motion]", "handling_s=20"
    )
    fault = "[[step]]\nat_s = 0\ninject = 'fault'\ncrane = 'sea'\nfor_s = 200\n"
    alarm = "[[expect]]\nevent = { type = 'alarm_raised', alarm = 'sea/fault' }\n"
    write("late.toml", "site = 'site.toml'", fault, ONE_TASK, DONE, "by_s = 200", alarm)
    for options in ([], ["--live", "--speed", 100]):
        status, out, _ = run("test", ".", "--junit", "verdicts.xml", *options)
        (failure,) = ElementTree.parse("verdicts.xml").iter("failure")
        assert (status, out.count("expected")) == (1, 1), out
        assert "expected task_done (task A) by 200 s, but it came only at" in failure.text


def test_a_breach_fails_a_scenario_that_expects_nothing(run, monkeypatch):
    monkeypatch.setattr(safety, "limit_m", lambda side, *rest: side.inward * 1e9)
    across = ONE_TASK.replace("to_bay = 8", "to_bay = 45")
    task = "{ id = 'B', from_bay = 51, from_row = 1, to_bay = 30, to_row = 1, to_tier = 1 }"
    opposite = f"[[step]]\nat_s = 0\ntask = {task}\n"
    when = "when = { type = 'picked', task = 'B' }\nafter_s = 60"
    stuck = f"[[step]]\n{when}\ninject = 'fault'\ncrane = 'land'\nfor_s = 900\n"
    status, out, _ = run("test", write("s.toml", "mode = 'free'", across, opposite, stuck))
    assert (status, "breach: the gap fell to" in out) == (1, True), out


@pytest.mark.slow
def test_a_run_repeats_exactly_and_leaves_its_operations_and_a_journal(run):
    scenario, kept = ACCEPTANCE / "13-random-faults.toml", Path("out/13-random-faults")
    tables = []
    for _ in range(2):
        assert run("test", scenario, "--out", "out")[0] == 0
        tables.append((kept / "operations.csv").read_text())
    assert tables[0] == tables[1]
    assert {row["task"] for row in csv.DictReader(tables[0].splitlines())} >= {"SHIP1", "TRUCK2"}
    assert json.loads(run("report", "--data", kept, "--json")[1])["done"] == 5


def test_steps_keep_their_times_and_a_message_waits_for_the_twin(run):
    restart = "[[step]]\nwhen = { type = 'picked' }\nafter_s = 9\ninject = 'twin_restart'\n"
    pause = f"for_s = 100\n[[step]]\nat_s = 100\n{PAUSE}"
    expected = (
        "[[expect]]\nevent = { type = 'control', action = 'pause' }\nfrom_s = 182\nby_s = 183"
    )
    status, out, _ = run(
        "test", write("s.toml", "until_s = 400", ONE_TASK, restart, pause, expected)
    )
    assert status == 0, out


def test_scenarios_of_one_name_keep_their_results_apart(run):
    for folder in ("one", "two"):
        shutil.copytree(ACCEPTANCE, folder)
    name = "11-digging.toml"
    assert run("test", f"one/{name}", f"two/{name}", f"one/{name}", "--out", "out")[0] == 0
    assert sorted(path.name for path in Path("out").iterdir()) == ["11-digging", "two-11-digging"]
