"""`armg study`, on real worker processes and on a real Dask cluster."""

import csv
import json
import os
import re
import signal
import subprocess
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import psutil
import pytest

from adapters.simulation.traffic.random_tasks import random_tasks
from adapters.site.settings import Site
from adapters.system.ports import free_port
from armg.planning import plan
from armg.study.design import Design
from armg.study.findings import findings
from armg.study.layouts import Sweep, layouts
from armg.study.results import Measures
from armg.study.tables import Row
from scheduler.admission.gate import admit_all
from scheduler.model.block import Block, Mode
from scheduler.model.yard import Yard
from scheduler.solve import Solver
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401
from tests.support import ARMG, ROOT, until

RULES = ("study", "--sizes", "6,12", "--solvers", "fifo,nearest", "--seeds", 2, "--no-sweeps")
ENDLESS = ("--sizes", 900, "--mode", "free", "--solvers", "fifo,aco", "--seeds", 1, "--no-sweeps")


def table(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def kept():
    ledger = Path("study/runs.jsonl")
    return ledger.read_text().splitlines() if ledger.exists() else []


def makespans(folder):
    return [row["makespan_s"] for row in table(f"{folder}/runs.csv")]


@contextmanager
def started(*command):
    """In a process group of its own, as in a terminal."""
    options = {"stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.system
def test_the_papers_experiment_gives_csv_and_a_page_that_needs_nothing_else(run):
    status, out, _ = run("study", "--sizes", "4,6", "--seeds", 2, "--seconds", 0.02, "--no-sweeps")
    runs, summary = table("study/runs.csv"), table("study/summary.csv")
    assert status == 0
    assert len(runs) == 2 * len(summary) == 2 * 2 * 3 * 4
    assert {row["solver"] for row in runs} == {"ga", "paper-ga", "aco", "exact"}
    for line in summary:
        own = [r for r in runs if all(r[key] == line[key] for key in ("tasks", "mode", "solver"))]
        for name in ("makespan_s", "conflict_wait_s", "run_s"):
            assert float(line[name]) == pytest.approx(fmean(float(r[name]) for r in own), abs=1e-5)
    page = Path("study/report.html").read_text()
    assert "Hybrid against relay mode" in out
    assert "Hybrid against relay mode" in page
    assert set(re.findall(r'(?:src|href)="(\w+)', page)) == {"data"}
    assert "<script" not in page


@pytest.mark.system
def test_sweeps_find_where_the_users_tasks_want_the_buffer(run):
    site = write("s.toml", "[block]", "rows = 1", "buffer = [25, 25]")
    lines = ["=<b>,0,1,1,35,1,1", "c,0,1,1,10,1,1"]
    tasks = write("<i>.csv" if os.name == "posix" else "t.csv", HEADER, *lines)
    sweeps = ("--no-sweeps", "--buffer-places", "10,40", "--mode", "relay", "--seeds", 1)
    status, out, err = run("study", tasks, "--site", site, *sweeps, "--seconds", 0.05, "--json")
    found, page = json.loads(out), Path("study/report.html").read_text()
    assert (status, found["runs"], found["without_plan"]) == (0, 3, 1)
    assert "relay mode, buffer = [40, 40]" in found["findings"][0]
    assert "1 of the runs gave no plan" in err
    assert "the buffer has no free stack" in page
    assert "<i>" not in page
    swept = [row for row in table("study/runs.csv") if row["experiment"] == "buffer-place"]
    assert [(row["buffer_first"], row["relays"]) for row in swept] == [
        ("10", ""),
        ("25", "1"),
        ("40", "0"),
    ]


@pytest.mark.system
def test_a_second_study_does_only_what_is_missing_or_torn(run):
    options = (*RULES, "--jobs", 1, "--mode", "relay")
    assert run(*options)[0] == 0
    first, before = kept(), makespans("study")
    assert "Runs to do: 0. Kept from before: 8." in run(*options)[2]
    Path("study/runs.jsonl").write_text("\n".join(first[:6])[:-20])
    assert "Runs to do: 3. Kept from before: 5." in run(*options)[2]
    assert makespans("study") == before
    assert kept()[:5] == first[:5]


def test_a_run_is_reused_only_for_the_same_question():
    tasks = random_tasks(Block(), 4, seed=0)
    design = Design(Site(), None, tasks, [4], [Mode.RELAY], [Solver.GA], [0], {})

    def key(**changes):
        return replace(design, **changes).runs()[0].key

    assert key(tasks=[replace(task, source="moved.csv") for task in tasks]) == key()
    changes = [
        {},
        {"tasks": random_tasks(Block(), 4, seed=1)},
        {"site": Site(motion={"handling_s": 35})},
        {"site": Site(planning={"objective": "turn_time"})},
        {"modes": [Mode.FREE]},
        {"solvers": [Solver.ACO]},
        {"seeds": [1]},
        {"seconds": 9},
    ]
    assert len({key(**change) for change in changes}) == len(changes)


@pytest.mark.system
@pytest.mark.parametrize("end", ["ctrl-c", "killed", "worker killed"])
async def test_an_interrupted_study_keeps_its_runs_and_leaves_no_worker(end, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with started(*ARMG, "study", *ENDLESS, "--jobs", 1) as study:
        await until(kept, timeout=300)
        children = psutil.Process(study.pid).children()
        if end == "ctrl-c":
            os.killpg(study.pid, signal.SIGINT)
        elif end == "killed":
            study.kill()
        else:
            next(child for child in children if "spawn_main" in " ".join(child.cmdline())).kill()
        err = study.communicate(timeout=120)[1]
    await until(lambda: all(map(is_gone, children)))
    assert len(kept()) == 1
    assert "Traceback" not in err
    if end != "killed":
        assert study.returncode == 1
        assert "1 of 2 runs are kept" in err


@pytest.mark.system
async def test_a_dask_cluster_gives_the_same_plans_and_its_loss_is_reported(run):
    pytest.importorskip("distributed")
    port, dask = free_port(), (ARMG[0], "-m", "dask")
    address, quiet = f"tcp://127.0.0.1:{port}", ("--host", "127.0.0.1", "--no-dashboard")
    pages = ("--dashboard-address", "127.0.0.1:0")
    worker = (*dask, "worker", address, *quiet, *pages, "--nthreads", 1, "--no-nanny")
    with (
        started(*dask, "scheduler", "--port", port, *quiet, *pages) as scheduler,
        started(*worker) as one,
        started(*worker) as other,
    ):
        for process in (one, other):
            next(line for line in process.stderr if "Registered to" in line)
        assert run(*RULES, "--cluster", address, "--out", "far")[0] == 0
        for row in table("far/runs.csv"):
            tasks = random_tasks(Block(), int(row["tasks"]), int(row["seed"]))
            here = plan(tasks, mode=row["mode"], solver=row["solver"])
            assert float(row["makespan_s"]) == here.makespan_s
        assert len(makespans("far")) == 24
        with started(*ARMG, "study", *ENDLESS, "--cluster", address) as study:
            await until(kept, timeout=300)
            scheduler.kill()
            err = study.communicate(timeout=120)[1]
    assert study.returncode == 1
    assert f"scheduler at {address} was lost\n1 of 2 runs are kept" in err
    assert "Traceback" not in err


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--sizes", "20,x"), "--sizes: 'x' is not a whole number"),
        (("--sizes", 9999), "slots for 2760 tasks"),
        ((ROOT / "examples" / "tasks.csv", "--sizes", 13), "the file has 12 tasks"),
        (("--solvers", "cplex"), "--solvers: 'cplex' is not one of"),
        (("--buffer-places", 49), "--buffer-places: 49 takes the buffer past bay 50"),
        (("--exact-seconds", 0), "above 0"),
        (("--yard", ROOT / "examples" / "yard.csv"), "give TASKS too"),
        (("--out", ROOT / "pyproject.toml"), "cannot hold the study"),
    ],
)
def test_bad_options_are_refused_before_any_run(run, options, cause):
    status, _, err = run("study", *options)
    assert status == 2
    assert cause in err
    assert not Path("study").exists()


@pytest.mark.parametrize("block", [Block(), Block(bays=9, buffer=(2, 3), hybrid_reach=(6, 1))])
@pytest.mark.parametrize("sweep", Sweep)
def test_a_sweep_holds_the_site_and_keeps_the_buffer_within_both_reaches(block, sweep):
    tried = layouts(block, sweep)
    assert block in tried
    assert len({sweep.setting(layout) for layout in tried}) == len(tried) >= 4
    for layout in tried:
        (first, last), (sea_last, land_first) = layout.buffer, layout.hybrid_reach
        assert 1 <= land_first <= first <= last <= sea_last <= block.bays


def test_a_random_list_repeats_and_is_an_even_mix_that_can_be_admitted():
    block = Block()
    tasks = random_tasks(block, 200, seed=1)
    assert tasks == random_tasks(block, 200, seed=1) != random_tasks(block, 200, seed=2)
    assert len(admit_all(block, Yard(block), tasks)) == 200
    for bay in (0, 51):
        assert sum(task.origin.bay == bay for task in tasks) == 50
        assert sum(task.destination.bay == bay for task in tasks) == 50


def row(mode, solver, seed, score_s):
    values = dict.fromkeys(Measures.model_fields, 1)
    return Row(None, Block(), 20, Mode(mode), Solver(solver), seed, score_s, Measures(**values))


@pytest.mark.parametrize(
    ("score_s", "advice"), [(995, "keep [24, 27]"), (950, "[14, 17] is best, 5.0 % shorter")]
)
def test_a_buffer_is_moved_only_for_a_real_gain(score_s, advice):
    own = replace(row("relay", "ga", 0, 1000), sweep=Sweep.BUFFER_PLACE)
    moved = replace(own, block=Block(buffer=(14, 17)), score_s=score_s)
    assert advice in findings([moved, own], Block(), "makespan")[-1]


def test_findings_compare_like_with_like():
    rows = [row("relay", "ga", 0, 100), row("relay", "ga", 1, 1000), row("relay", "aco", 1, 1030)]
    rows += [row("hybrid", "ga", 0, 80), row("hybrid", "ga", 1, 1100), row("free", "ga", 0, 60)]
    verdict, hybrid, free, ga, aco = findings(rows, Block(), "makespan")
    assert "relay mode, buffer = [24, 27]; makespan 550 s" in verdict
    assert "5.0 % shorter on average, and shorter in 1 of 2 pairs" in hybrid
    assert "25.0 % shorter on average, and shorter in 1 of 1 pairs" in free
    assert ga.startswith("ga: 0.00 % above")
    assert aco.startswith("aco: 3.00 % above")
