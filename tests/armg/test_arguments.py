"""What the API and the command line make of arguments that nobody meant."""

import math
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pytest

import armg
from tests.armg.inline import run_inline, write  # noqa: F401
from tests.support import ROOT

TASK = armg.Task("A", armg.Slot(0, 1, 1), armg.Slot(5, 1, 1))
EXAMPLES = ROOT / "examples"


def quickly(*arguments, **options):
    return armg.plan(*arguments, **{"solver": "fifo"} | options)


def test_files_may_stand_in_for_what_their_loaders_return():
    tasks, yard = str(EXAMPLES / "yard-tasks.csv"), EXAMPLES / "yard.csv"
    plan = quickly(tasks, EXAMPLES / "real-drives.toml", yard=yard)
    assert plan.rehandles
    assert armg.check(tasks, plan, EXAMPLES / "real-drives.toml", yard=yard) == []


def test_tuples_numpy_numbers_and_loosely_spelt_facts_work():
    facts = armg.Facts(reefer="yes", kinds="Empty", size_type="42g1", leaves_by="sea")
    loose = replace(TASK, origin=(0, 1, 1), destination=[np.int64(5), 1.0, 1], facts=facts)
    drop = quickly(task for task in [loose]).operations[1]
    assert (drop.slot, drop.length_ft) == (TASK.destination, 40)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("id", None),
        ("origin", "0-1-1"),
        ("destination", armg.Slot(5.5, 1, 1)),
        ("container", 7),
        ("release_s", math.nan),
        ("due_s", "soon"),
        ("ready_s", datetime.now(UTC)),
        ("priority", 0),
        ("length_ft", 45),
        ("facts", {"reefer": True}),
        ("facts", armg.Facts(reefer="perhaps")),
    ],
)
@pytest.mark.parametrize("function", [quickly, armg.simulate])
def test_a_senseless_field_of_a_task_is_named(function, field, value):
    with pytest.raises(armg.InputError, match=rf"^tasks\[1\], {field}"):
        function([TASK, replace(TASK, **{"id": "B", field: value})])


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("tasks", lambda: quickly(None)),
        ("tasks", lambda: quickly(TASK)),
        ("tasks", lambda: quickly([{"id": "A"}])),
        ("site", lambda: quickly([TASK], {"block": {}})),
        ("yard", lambda: quickly([TASK], yard=[])),
        ("mode", lambda: quickly([TASK], mode=3)),
        ("solver", lambda: quickly([TASK], solver=None)),
        ("seconds", lambda: quickly([TASK], seconds="2")),
        ("seed", lambda: quickly([TASK], seed=1.5)),
        ("plan", lambda: armg.check([TASK], None)),
        ("path", lambda: armg.load_tasks(None)),
        ("path", lambda: armg.load_site(5)),
        ("site", lambda: armg.load_yard("yard.csv", 5)),
        ("start", lambda: armg.load_tasks(EXAMPLES / "tasks.csv", start="noon")),
    ],
)
def test_a_senseless_argument_is_named(name, call):
    with pytest.raises(armg.InputError, match=f"^{name}"):
        call()


def test_a_plan_takes_only_so_many_tasks(run):
    write("site.toml", "limits.plan_tasks = 1")
    with pytest.raises(armg.InputError, match=r"limit of 1 tasks.*limits\.plan_tasks"):
        quickly(iter(lambda: TASK, None), "site.toml")
    status, _, errors = run("plan", EXAMPLES / "tasks.csv", "--site", "site.toml")
    assert status == 2 and "limits.plan_tasks" in errors


@pytest.mark.parametrize(
    "line",
    [
        "study --out -",
        "report --out -",
        "run --data -",
        "demo --data -",
        "certificate -",
        "schemas --out -",
    ],
)
def test_a_dash_never_names_a_file(run, line):
    status, output, errors = run(*line.split())
    assert output.startswith("{") if status == 0 else "standard output" in errors
    assert list(Path().iterdir()) == []
