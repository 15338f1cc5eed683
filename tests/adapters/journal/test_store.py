import json
import sqlite3
import zlib
from contextlib import closing
from pathlib import Path

import pytest

from adapters.journal.history import History
from adapters.journal.store import FILE, SqliteJournal
from scheduler.model.block import Block, Mode, Side, Slot, Span
from scheduler.model.errors import InputError
from scheduler.model.yard import Box
from twin.books.events import Event, EventType
from twin.books.records import Kind
from twin.core import Twin
from twin.setup import Setup
from twin.view import Run

FORMAT_1 = Path(__file__).with_name("journal-1.sql")
"""A journal as format 1 wrote it, in the middle of a run. It must never be edited."""
SINCE_FORMAT_1 = {Kind.CANCELLED, Kind.DATE, Kind.VISIT, Kind.GONE, Kind.CALLED_OFF, Kind.PASSED}


def test_a_journal_of_format_1_opens_whole(tmp_path):
    with format_1(tmp_path) as journal:
        assert all(journal.load(kind) for kind in set(Kind) - SINCE_FORMAT_1)
        ledger = Twin(Setup(Block()), journal, journal.resume_s(1)).ledger
        assert journal.outbox.events(1, 1)[0]["type"] == "twin_started"
    sea, land = ledger.cranes.values()
    assert (sea.load.box, sea.intent.operation.slot, sea.intent.operation.final) == (
        "B",
        Slot(0, 1, 1),
        True,
    )
    assert land.out_of_service == Span(325, 331.5)
    assert (ledger.mode, ledger.record.run, ledger.totals.done) == (Mode.FREE, Run.PAUSED, 1)
    assert ledger.yard.complete and ledger.yard.find("A").slot == Slot(5, 1, 1)
    assert ledger.entries["held"].held and ledger.entries["out"].started is Mode.HYBRID
    with closing(History(tmp_path)) as history:
        end_s = history.span()[1]
        assert history.state_at(end_s).cranes[Side.SEA].container == "B"
        assert history.plan_at(end_s).forecasts and history.track(0, end_s)


def test_a_journal_of_format_2_opens_whole_and_keeps_that_release_off(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE)) as database:
        database.executescript(FORMAT_1.with_name("journal-2.sql").read_text())
    with closing(SqliteJournal(tmp_path)) as journal:
        ledger = Twin(Setup(Block()), journal, journal.resume_s(1)).ledger
        assert journal.database.execute("PRAGMA user_version").fetchone() > (2,)
        assert ledger.recall(Kind.CANCELLED, "gone")
    sea, land = ledger.cranes.values()
    assert sea.load.record.facts.reefer and sea.intent.operation.slot == Slot(0, 1, 1)
    assert land.held and [closure.name for closure in ledger.record.closures] == ["lamp"]
    assert list(ledger.entries) == ["out", "later"] and ledger.entries["out"].started
    assert {box.name for box in ledger.yard} == {"B", "C", "N"}


def format_1(folder, *changes):
    with closing(sqlite3.connect(folder / FILE)) as database, database:
        database.executescript(FORMAT_1.read_text())
        for change in changes:
            change(database)
    return closing(SqliteJournal(folder))


def test_a_journal_of_format_1_gets_its_geometry_from_its_history(tmp_path):
    with format_1(tmp_path) as journal, pytest.raises(InputError, match="bays was 50, is 56"):
        Twin(Setup(Block(bays=56)), journal, 0)


def test_tasks_that_a_shadow_left_in_a_journal_of_format_1_are_held(tmp_path):
    def as_shadow(database):
        for rowid, payload in database.execute("SELECT rowid, payload FROM frames").fetchall():
            frame = json.dumps(json.loads(zlib.decompress(payload)) | {"run": "shadow"})
            row = zlib.compress(frame.encode()), rowid
            database.execute("UPDATE frames SET payload = ? WHERE rowid = ?", row)

    with format_1(tmp_path, as_shadow) as journal:
        assert "shadow" in journal.load(Kind.TASK)["out"].held


def test_a_later_format_and_a_stranger_file_are_refused_untouched(tmp_path):
    with closing(sqlite3.connect(tmp_path / FILE)) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(InputError, match="later release"):
        SqliteJournal(tmp_path)
    (other := tmp_path / "other").mkdir()
    (other / FILE).write_text("not a database, but somebody's notes\n" * 9)
    with pytest.raises(InputError, match="cannot be opened as a journal"):
        SqliteJournal(other)
    assert (other / FILE).read_text().startswith("not a database")


def test_retention_keeps_open_records_and_unpublished_events(tmp_path):
    with closing(SqliteJournal(tmp_path)) as journal:
        events = [Event(EventType.ALARM_CLEARED, 0, {"alarm": "'; --"})] * 3
        box = Box("A", Slot(1, 1, 1))
        journal.commit({(Kind.ENDED, "old"): "x", (Kind.BOX, "A"): box}, events, 0)
        journal.outbox.published = 1
        journal.prune(retention_days=-1)
        assert [event["number"] for event in journal.outbox.events(1, 9)] == [2, 3]
        assert journal.load(Kind.BOX) and not journal.recall(Kind.ENDED, "old")
