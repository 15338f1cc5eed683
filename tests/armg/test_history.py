import csv
import json
from contextlib import closing
from datetime import UTC
from zoneinfo import ZoneInfo

import pytest

from adapters.files.yards import load_yard
from adapters.journal.history import History
from adapters.reports.shift.figures import figures
from adapters.reports.shift.period import Shift
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.yard import Box
from tests.armg.inline import run_inline  # noqa: F401
from tests.tui.journals import write_shift


@pytest.fixture
def history(tmp_path):
    with closing(write_shift(tmp_path / "data")), closing(History(tmp_path / "data")) as history:
        yield history


@pytest.mark.slow
def test_report_writes_figures_chart_and_tables_while_the_journal_is_open(run, history, tmp_path):
    status, out, err = run("report", "--data", history.folder, "--json")
    assert status == 0, err
    expected = {"done": 2, "late": 1, "cancelled": 1, "rehandles": 1, "moves_per_hour": 4}
    expected |= {"mean_turn_s": 700, "conflict_wait_s": 180, "min_gap_m": 19.5, "alarms": 1}
    assert json.loads(out).items() >= (expected | {"sea_handling_percent": 10}).items()
    page = (tmp_path / "report.html").read_text()
    assert "image/svg+xml" in page
    assert "pause, by &lt;night&gt;" in page
    with (tmp_path / "report-tasks.csv").open() as file:
        tasks = [(row["task"], row["outcome"]) for row in csv.DictReader(file)]
    assert tasks == [("T1", "done"), ("'=T2", "done"), ("T3", "cancelled")]
    assert "140.0,20.0,23.0" in (tmp_path / "report-track.csv").read_text()


def test_report_counts_only_its_period(history):
    found = figures(Shift(history, UTC, "23:55", "0:00"))
    assert (found["done"], found["mean_turn_s"], found["duration_s"]) == (1, 400, 300)


@pytest.mark.parametrize(
    ("text", "zone", "time_s"),
    [
        ("90", "UTC", 90),
        ("23:51", "UTC", 60),
        ("0:10:30", "UTC", 1230),
        ("2026-03-02 08:10", "Asia/Shanghai", 1200),
        ("2026-03-02T00:10Z", "Asia/Shanghai", 1200),
        ("2020-01-01", "UTC", 0),
    ],
)
def test_times_are_found_in_the_journal(history, text, zone, time_s):
    assert history.find(text, ZoneInfo(zone)) == pytest.approx(time_s, abs=0.02)


@pytest.mark.parametrize(
    ("start", "cause"), [("noon", "'noon' is no time"), ("2030-01-01", "has 2026-03-01 23:50:00")]
)
def test_bad_period_is_explained(history, start, cause):
    with pytest.raises(InputError, match=cause):
        Shift(history, UTC, start, None)


def test_exported_inventory_reads_back(run, history, tmp_path):
    status, _, err = run("yard", "--data", history.folder, "--out", tmp_path / "yard.csv")
    assert status == 0, err
    assert list(load_yard(tmp_path / "yard.csv", Site())) == [Box("BOX1", Slot(7, 2, 1), 40)]


def test_folder_without_a_journal_is_bad_input(run, tmp_path):
    status, _, err = run("replay", "--data", tmp_path)
    assert status == 2
    assert "there is no journal here" in err
