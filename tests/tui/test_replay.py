from contextlib import asynccontextmanager, closing
from datetime import UTC

import pytest

import armg
from adapters.journal.history import History
from scheduler.model.block import Side
from tests.tui.journals import write_shift
from tests.tui.pictures import shows
from tui.recording import Recording
from tui.replay import Replay

pytestmark = pytest.mark.system


@pytest.fixture
def recording(tmp_path):
    with closing(write_shift(tmp_path)), closing(History(tmp_path)) as history:
        yield Recording(history)


@asynccontextmanager
async def playing(recording, speed):
    app = Replay(recording, UTC, speed)
    async with app.run_test(notifications=True) as pilot:
        yield app, pilot


def test_cranes_follow_their_track_between_states(recording):
    recording.seek(110)
    sea, land = (recording.state.cranes[side] for side in Side)
    assert (sea.bay, land.bay, recording.state.gap_m) == (5, 44, 39 * 6.5)
    assert sea.gantry_mps > 0 > land.gantry_mps


def test_seeking_shows_each_event_so_far_once(recording):
    for time_s, numbers in ((400, [1, 2]), (620, [1, 2, 3]), (350, [1])):
        recording.seek(time_s)
        assert [event.number for event in recording.events] == numbers


def test_a_quiet_spell_in_a_simulation_is_no_gap_in_the_record(tmp_path):
    with armg.Bench(data=tmp_path) as bench:
        bench.run_until(600)
    with closing(History(tmp_path)) as history:
        recording = Recording(history)
        for time_s in range(0, 600, 50):
            recording.seek(time_s)
            assert recording.outage is None


async def test_replay_plays_to_the_end(recording):
    async with playing(recording, 1000) as (app, _):
        await shows(app, "REPLAY at the end", "30:00 of 30:00", "2026-03-02", "00:20:00")


async def test_keys_pause_seek_and_change_speed(recording):
    async with playing(recording, 10) as (app, pilot):
        await pilot.press("plus")
        await shows(app, "REPLAY x30")
        await pilot.press("space", "home", "right", "right", "right", "left")
        await shows(app, "REPLAY paused", " 2:00 of 30:00", "bay 10.0")
        await pilot.press("n", "right")
        await shows(app, "10:50 of", "HIGH ALARM")
        await pilot.press("right", "right")
        await shows(app, "NO RECORD")
        await pilot.press("g", *"0:15", "enter")
        await shows(app, "25:00 of", "No alarms")
        await pilot.press("n")
        await shows(app, "No later alarm")


@pytest.mark.parametrize(
    ("words", "time_s"), [("-10m", 1200), ("-90s", 1710), ("-0.25H", 900), ("-999999999d", 0)]
)
def test_time_can_count_back_from_the_journals_end(recording, words, time_s):
    assert recording.history.find(words, UTC) == pytest.approx(time_s, abs=0.1)


def test_journal_without_boxes_says_so(recording):
    assert "does not record which boxes" in recording.yard_problem
