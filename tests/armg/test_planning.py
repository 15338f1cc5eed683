"""`armg plan` and `armg check`, and the same in Python."""

import json
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from adapters.files.plans import read_plan, write_plan
from armg import planning
from scheduler.model.block import Slot
from scheduler.model.errors import InputError, JobError
from scheduler.model.tasks import Task
from scheduler.solve import SOLVERS
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401
from tests.support import ARMG, DATA, ROOT

GOLDEN = Path(__file__).parent / "golden"
TASKS, PLAN = GOLDEN / "tasks.csv", GOLDEN / "plan-format-1.json"
EXAMPLES = ROOT / "examples"
QUICK = ("--seconds", 0.1)


def test_a_plan_file_of_format_1_is_still_valid_and_written_alike(run):
    assert run("check", TASKS, PLAN)[0] == 0
    write_plan(Path("again.json"), read_plan(PLAN))
    assert json.loads(Path("again.json").read_text()) == json.loads(PLAN.read_text())


def test_prints_each_leg_and_how_far_from_optimal_the_plan_can_be(run):
    status, out, _ = run("plan", TASKS, "--solver", "exact", "--seconds", 60)
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert lines[0] == "start s end s crane task container from to note"
    assert any(line.endswith("sea out ZZTU7778209 8-3-2 sea lane 4") for line in lines)
    assert [line[-9:] for line in lines if " across " in line] == ["relay 1/2", "relay 2/2"]
    assert "Tasks 3, 1 relayed, 0 late" in lines
    assert "379 s, at most 0.00 % above optimal (lower bound 379 s): proven optimal" in out


@pytest.mark.slow
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solvers_plan_passes_check_with_the_same_figures(run, solver):
    tasks, options = DATA / "even-008.csv", ("--mode", "relay", "--json")
    status, out, _ = run("plan", tasks, "--solver", solver, *QUICK, "--out", "p.json", *options)
    made, judged = json.loads(out), json.loads(run("check", tasks, "p.json", *options)[1])
    assert (status, judged["valid"], judged["faults"]) == (0, True, [])
    for key in ("tasks", "done", "makespan_s", "mean_turn_s", "late", "rehandles", "min_gap_m"):
        assert made[key] == judged[key]
    assert made["done"] == 8
    assert made["min_gap_m"] >= 13
    assert 0 < made["lower_bound_s"] <= made["makespan_s"]
    assert made["gap"] == pytest.approx(made["makespan_s"] / made["lower_bound_s"] - 1, abs=1e-6)


def test_digs_in_a_yard_with_real_drives(run):
    tasks = EXAMPLES / "yard-tasks.csv"
    options = ("--yard", EXAMPLES / "yard.csv", "--site", EXAMPLES / "real-drives.toml")
    status, out, _ = run("plan", tasks, *options, *QUICK, "--out", "p.json")
    assert status == 0
    assert out.count(" rehandle\n") == read_plan(Path("p.json")).rehandles > 0
    assert run("check", tasks, "p.json", *options)[0] == 0


def test_arrivals_are_planned_for_turn_time_and_report_the_vehicles_wait(run):
    tasks = write("t.csv", f"{HEADER},release_s,due_s,ready_s", "a,0,5,1,5,5,1,100,200,130")
    made = json.loads(run("plan", tasks, *QUICK, "--json")[1])
    assert (made["objective"], made["mean_turn_s"], made["late"]) == ("turn_time", 180, 1)
    assert made["vehicle_wait_s"] == {"sea": 0}


def test_draws_png_and_svg_and_a_name_stays_text(run):
    tasks = write("$t$.csv", HEADER, "$<b>[/x]$,0,1,1,5,1,1")
    assert "$<b>[/x]$" in run("plan", tasks, *QUICK, "--chart", "c.PNG")[1]
    assert Path("c.PNG").read_bytes().startswith(b"\x89PNG")
    assert run("plan", tasks, *QUICK, "--chart", "c.svg")[0] == 0
    texts = list(ElementTree.parse("c.svg").getroot().itertext())
    assert {"$<b>[/x]$", "sea crane", "land crane", "buffer"} <= set(texts)


def test_check_names_each_broken_rule(run):
    plan = json.loads(PLAN.read_text())
    plan["cranes"]["sea"]["operations"][0]["end_s"] -= 30
    plan["makespan_s"] += 1
    status, out, err = run("check", TASKS, write("p.json", json.dumps(plan)))
    assert status == 1
    assert len(out.splitlines()) == 2
    assert "sea crane's pick" in out
    assert "makespan_s" in out
    assert "2 faults" in err


def test_check_holds_a_plan_to_the_mode_that_is_asked_for(run):
    status, out, _ = run("check", TASKS, PLAN, "--mode", "relay", "--json")
    assert (status, json.loads(out)["valid"]) == (1, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "is not valid JSON"),
        ("[]", "is not a plan file"),
        ('{"format": 2, "cranes": {}}', "reads format 1 only"),
        ('{"mode": "free", "makespan_s": NaN, "cranes": {}}', "makespan_s"),
        (PLAN.read_text().replace('"pick"', '"lift"', 1), "cranes.sea.operations[0].action"),
    ],
    ids=["torn", "list", "newer", "nan", "action"],
)
def test_a_malformed_plan_file_is_bad_input(run, text, cause):
    status, out, err = run("check", TASKS, write("p.json", text))
    assert (status, out) == (2, "")
    assert err.startswith("p.json")
    assert cause in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--seconds", 0), "above 0"),
        (("--seconds", "nan"), "above 0"),
        (("--chart", "c.pdf"), "PNG or SVG"),
        (("--out", "nowhere/p.json"), "there is no folder nowhere"),
        (("--out", "t.csv"), "would be overwritten"),
        (("--out", "c.svg", "--chart", "c.svg"), "would be overwritten"),
    ],
)
def test_bad_options_are_refused_before_the_search(run, options, cause):
    status, out, err = run("plan", write("t.csv", HEADER, "a,0,1,1,5,1,1"), *options)
    assert (status, out) == (2, "")
    assert cause in err
    assert [path.name for path in Path().iterdir()] == ["t.csv"]


def test_a_task_that_cannot_be_done_is_named(run):
    site = write("s.toml", "[block]", "rows = 1", "buffer = [25, 25]")
    tasks = write("t.csv", HEADER, "a,0,1,1,25,1,1", "b,0,1,1,51,1,1")
    status, _, err = run("plan", tasks, "--site", site)
    assert status == 2
    assert "t.csv, line 3: cannot be done: needs a relay" in err


@pytest.mark.system
def test_ctrl_c_keeps_the_best_plan_so_far(run):
    tasks = DATA / "even-200.csv"
    command = [*ARMG, "plan", tasks, "--mode", "free", "--seconds", "600", "--out", "p.json"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        next(line for line in process.stderr if line.startswith("Searching: best makespan"))
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=120)
    assert process.returncode == 0
    assert "best plan so far" in err
    assert "Makespan" in out
    assert run("check", tasks, "p.json")[0] == 0


def test_python_plans_and_checks():
    tasks = [Task("a", Slot(0, 1, 1), Slot(45, 2, 1)), Task("b", Slot(9, 1, 1), Slot(0, 1, 1))]
    plan = planning.plan(tasks, mode="relay", seconds=0.1)
    assert planning.check(tasks, plan) == []
    assert planning.check(tasks[:1], plan) != []
    with pytest.raises(InputError, match="not one of relay, hybrid, free"):
        planning.plan(tasks, mode="both")


def test_a_plan_that_breaks_a_rule_is_never_handed_out(monkeypatch):
    monkeypatch.setattr(planning, "solve", lambda *_: read_plan(PLAN))
    with pytest.raises(JobError, match="breaks a rule"):
        planning.plan([Task("a", Slot(0, 1, 1), Slot(5, 2, 1))], solver="fifo")
