import csv
from contextlib import ExitStack, closing
from datetime import UTC, timedelta
from zoneinfo import ZoneInfo

import pytest

from adapters.journal.history import History
from adapters.reports.charts import Width
from adapters.reports.shift import drawing
from adapters.reports.shift.figures import LABELS, figures
from adapters.reports.shift.page import write_report
from adapters.reports.shift.period import Shift
from adapters.reports.shift.retrievals import retrievals
from tests.adapters.reports.journals import EVENTS, LONG_ID, write_journal
from twin.books.events import Event, EventType


@pytest.fixture
def open_shift(tmp_path):
    with ExitStack() as stack:

        def open_shift(start=None, end=None, zone=UTC, **journal):
            history = History(write_journal(tmp_path / "data", **journal))
            return Shift(stack.enter_context(closing(history)), zone, start, end)

        yield open_shift


def costs(shift):
    return {r.task: (r.wait_s, r.rehandles, r.housekeeping) for r in retrievals(shift)}


def ticks(axes):
    labels = [label.get_text() for label in axes.get_xticklabels()]
    return dict(zip(labels, map(round, axes.get_xticks()), strict=True))


def test_each_retrieval_has_its_wait_its_rehandles_and_its_housekeeping(open_shift):
    assert costs(open_shift()) == {
        "buried": (400, 1, 1),
        "newcomer": (30, 0, 0),
        "tidied": (50, 0, 1),
        LONG_ID: (90, 0, 0),
    }


def test_carrier_that_comes_after_the_drop_gives_its_retrieval_the_wait(open_shift):
    def later(event):
        is_served = event.type is EventType.VEHICLE_SERVED
        return event._replace(time_s=event.time_s + 60) if is_served else event

    events = sorted(map(later, EVENTS), key=lambda event: event.time_s)
    assert costs(open_shift(events=events))["buried"] == (400, 1, 1)


def test_digging_before_the_period_counts_for_its_retrieval_but_not_for_the_period(open_shift):
    shift = open_shift("2000", "2500")
    assert costs(shift) == {"buried": (400, 1, 1)}
    assert figures(shift).items() >= {"rehandles": 0, "housekeeping": 0, "retrievals": 1}.items()


def test_figures_give_waits_extra_moves_and_fullness(open_shift):
    found = figures(open_shift())
    assert found.keys() == LABELS.keys()
    waits = {"sea_vehicles": 5, "sea_vehicle_wait_s": 100, "sea_max_vehicle_wait_s": 400}
    moves = {"rehandles_per_retrieval": 0.25, "housekeeping_per_retrieval": 0.5}
    fullness = {"mean_full_percent": 33.3, "max_full_percent": 50}
    assert found.items() >= (waits | moves | fullness).items()


def test_load_counts_the_time_with_a_vehicle_once_and_only_within_the_period(open_shift):
    visits = [
        Event(EventType.VISIT_ENDED, left_s, {"vehicle": "V", "end": "sea", "stay_s": stay_s})
        for left_s, stay_s in ((2300, 600), (2700, 500), (3100, 200))
    ]
    events = sorted([*EVENTS, *visits], key=lambda event: event.time_s)
    found = figures(open_shift("2000", "3200", events=events))
    assert found["sea_boxes_per_hour_under_load"] == 3 * 3600 / (700 + 200)
    assert found["sea_vehicle_stay_s"] == 433.3
    assert found["land_boxes_per_hour_under_load"] is found["land_vehicle_stay_s"] is None


@pytest.mark.slow
def test_alarm_that_began_before_the_period_is_shown_from_its_start(open_shift, tmp_path):
    shift = open_shift("1200", "2000")
    assert shift.alarms == [("sea/link", "high", 1200, 1500)]
    page, *_ = write_report(shift, figures(shift), tmp_path / "report.html")
    assert "alarm standing" in page.read_text()


def test_alarm_that_never_cleared_is_shown_to_the_end(open_shift):
    assert open_shift(events=EVENTS[:-1]).alarms[-1][1:] == ("medium", 5000, 7200)


@pytest.mark.parametrize("draw", [drawing.overview, drawing.movements])
def test_charts_show_the_alarms_against_the_sites_clock(open_shift, draw):
    axes = draw(open_shift(zone=ZoneInfo("Asia/Kolkata")), Width.PHONE).axes[-1]
    assert ticks(axes) == {"05:00": 1200, "06:00": 4800}
    bars = [drawn for drawn in axes.collections if hasattr(drawn, "get_segments")]
    spans = [(start[0], end[0]) for bar in bars for start, end in bar.get_segments()]
    assert {(900, 1500), (5000, 5001)} <= set(spans)


def test_axis_stays_true_when_the_clock_steps_back(open_shift):
    shift = open_shift(clock_step_s=-1800)
    found = ticks(drawing.movements(shift, Width.PAGE).axes[-1])
    assert len(found) > 3
    for label, time_s in found.items():
        assert label == f"{shift.moment(time_s) + timedelta(seconds=30):%H:%M}"


def test_housekeeping_is_told_from_rehandles_in_the_chart(open_shift):
    legend = drawing.movements(open_shift(), Width.PAGE).legends[0]
    assert {"rehandle", "housekeeping"} <= {text.get_text() for text in legend.get_texts()}


@pytest.mark.slow
def test_retrievals_are_exported_and_names_stay_text(open_shift, tmp_path):
    shift = open_shift()
    page, *_, exported = write_report(shift, figures(shift), tmp_path / "early.html")
    with exported.open() as file:
        first = next(csv.DictReader(file))
    assert first.items() >= {"task": "buried", "wait_s": "400", "housekeeping": "1"}.items()
    assert "<b>" not in page.read_text()
