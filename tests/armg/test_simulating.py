"""What `armg simulate` and `armg plan` write besides their figures."""

import csv
import json
from contextlib import closing
from pathlib import Path

import pytest

import armg
from adapters.journal.history import History
from adapters.journal.store import SqliteJournal
from adapters.simulation.track import Track
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"
DIGGING = (EXAMPLES / "yard-tasks.csv", "--yard", EXAMPLES / "yard.csv")


def rows(text):
    return list(csv.DictReader(text.splitlines()))


@pytest.mark.slow
def test_operations_are_those_of_a_plan_in_form_and_name_the_task_that_digs(run):
    summary = json.loads(run("simulate", *DIGGING, "--operations", "made.csv", "--json")[1])
    assert run("plan", *DIGGING, "--solver", "fifo", "--out", "plan.CSV")[0] == 0
    made, planned = (rows(Path(name).read_text()) for name in ("made.csv", "plan.CSV"))
    columns = "crane,action,task,container,bay,row,tier,start_s,end_s"
    assert ",".join(made[0]) == ",".join(planned[0]) == columns
    own = {row["id"]: row["container"] for row in rows(DIGGING[0].read_text())}
    dug = [row for row in made if row["action"] == "drop" and own[row["task"]] != row["container"]]
    assert len(dug) == summary["rehandles"] > 0
    assert {round(float(row["end_s"]) - float(row["start_s"])) for row in made} == {70}


def test_figures_tell_each_ends_waits_its_pace_under_load_and_the_time_at_the_block(run):
    site = write("site.toml", "[lanes.land]", "rows = [2]", "enter_s = 20", "leave_s = 10")
    trucks = [f"{name},51,{bay},2,1,100" for name, bay in (("A", 48), ("B", 49))]
    tasks = write("tasks.csv", "id,from_bay,to_bay,to_row,to_tier,ready_s", *trucks)
    summary = json.loads(
        run("simulate", tasks, "--site", site, "--operations", "o.csv", "--json")[1]
    )
    picks = [row for row in rows(Path("o.csv").read_text()) if row["action"] == "pick"]
    waits_s = [float(row["start_s"]) - 120 for row in picks]
    stays_s = [float(row["end_s"]) + 10 - 100 for row in picks]
    expected = {
        "vehicle_wait_s": sum(waits_s) / 2,
        "p95_vehicle_wait_s": 0.05 * waits_s[0] + 0.95 * waits_s[1],
        "max_vehicle_wait_s": waits_s[1],
        "vehicle_stay_s": sum(stays_s) / 2,
        "boxes_per_hour_under_load": 2 * 3600 / stays_s[1],
    }
    for name, value in expected.items():
        assert summary[name] == {"land": pytest.approx(value, abs=1)}, name


def test_a_dash_stands_for_standard_output(run):
    tasks = write("tasks.csv", HEADER, "A,0,1,1,5,1,1")
    assert json.loads(run("plan", tasks, "--solver", "fifo", "--out", "-")[1])["format"]
    assert len(rows(run("simulate", tasks, "--operations", "-")[1])) == 2
    assert [run("simulate", tasks, option, "-")[0] for option in ("--data", "--chart")] == [2, 2]
    assert not Path("-").exists()


def test_a_task_is_told_at_its_known_time_and_a_quiet_night_is_no_deadlock(run):
    lines = ["A,0,1,1,5,1,1,100,900", "B,0,2,1,6,1,1,90000,", "C,0,3,1,7,1,1,,2000"]
    bench = armg.Bench(write("tasks.csv", f"{HEADER},known_s,release_s", *lines))
    assert not bench.finish().problems
    told = {e["task"]: (e["time_s"], e["release_s"]) for e in bench.events("task_accepted")}
    wanted = {"A": (100, 900), "B": (90_000, 90_000), "C": (2000, 2000)}
    assert told == {id: pytest.approx(times_s, abs=0.1) for id, times_s in wanted.items()}


def test_injected_faults_are_listed(run):
    arguments = "simulate", EXAMPLES / "acceptance" / "tasks.csv", "--faults", "--seed", 1
    summary = json.loads(run(*arguments, "--json")[1])
    assert summary["faults"] == len(summary["injected"]) > 0
    assert f"s: {summary['injected'][0]['fault']}" in run(*arguments)[1]


@pytest.mark.slow
def test_its_journal_follows_block_time_and_changes_nothing_of_the_run(run):
    plain = run("simulate", *DIGGING, "--json")[1]
    assert run("simulate", *DIGGING, "--json", "--data", "run", "--chart", "run.svg")[1] == plain
    assert "<svg" in Path("run.svg").read_text()
    with closing(History(Path("run"))) as history:
        first, *_, last = history.events(*history.span())
        assert history.state_at(last.time_s).figures.done == 8
    passed = (last.timestamp - first.timestamp).total_seconds()
    assert passed == pytest.approx(last.time_s - first.time_s, abs=0.01)


def test_a_simulations_journal_and_a_twins_never_replace_each_other(run):
    tasks = write("tasks.csv", HEADER, "A,0,1,1,5,1,1")
    SqliteJournal(Path("real")).close()
    assert "holds a twin's journal" in run("simulate", tasks, "--data", "real")[2]
    assert run("simulate", tasks, "--data", "simulated")[0] == 0
    with pytest.raises(armg.InputError, match="holds a simulation's journal"):
        SqliteJournal(Path("simulated"))


@pytest.mark.slow
def test_the_track_follows_the_drives_through_skipped_time():
    bench = armg.Bench(EXAMPLES / "tasks.csv", EXAMPLES / "real-drives.toml", mode="free")
    track, block = Track(bench.rig), bench.rig.world.block
    least_m = bench.finish().min_gap_m
    gaps_m = [(land - sea) * block.bay_m for _, sea, land in track.points()]
    assert min(gaps_m) == pytest.approx(least_m, abs=0.5)
