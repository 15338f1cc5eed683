"""The journal: one SQLite file with the twin's records, its events and its history."""

import json
import logging
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from adapters.journal.migrations import migrate
from scheduler.model.errors import InputError, JobError
from scheduler.model.yard import Box
from twin.books.events import Event, EventType
from twin.books.records import (
    Answer,
    BlockRecord,
    Changes,
    CraneRecord,
    Entry,
    JournalError,
    Kind,
    Totals,
)
from twin.view import Alarm

log = logging.getLogger(__name__)

FILE = "journal.sqlite"
FORMAT = 2
SCHEMA = f"""
BEGIN;
CREATE TABLE progress (time_s REAL, timestamp TEXT, numbered INTEGER, published INTEGER);
INSERT INTO progress VALUES (0, NULL, 0, 0);
CREATE TABLE records (
    kind TEXT, key TEXT, value TEXT NOT NULL, timestamp TEXT NOT NULL, PRIMARY KEY (kind, key)
) WITHOUT ROWID;
CREATE INDEX records_by_age ON records (kind, timestamp);
CREATE TABLE events (
    number INTEGER PRIMARY KEY, time_s REAL NOT NULL, timestamp TEXT NOT NULL,
    type TEXT NOT NULL, body TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (time_s);
CREATE TABLE track (time_s REAL NOT NULL, sea_bay REAL, land_bay REAL);
CREATE INDEX track_by_time ON track (time_s);
CREATE TABLE frames (
    time_s REAL NOT NULL, topic TEXT NOT NULL, payload BLOB NOT NULL, timestamp TEXT NOT NULL
);
CREATE INDEX frames_by_time ON frames (topic, time_s);
PRAGMA user_version = {FORMAT};
COMMIT;
"""
CODECS: dict[Kind, TypeAdapter[Any]] = {
    Kind.TASK: TypeAdapter(Entry),
    Kind.BOX: TypeAdapter(Box),
    Kind.CRANE: TypeAdapter(CraneRecord),
    Kind.BLOCK: TypeAdapter(BlockRecord),
    Kind.TOTALS: TypeAdapter(Totals),
    Kind.ALARM: TypeAdapter(Alarm),
    Kind.CLOSED: TypeAdapter(str),
    Kind.ANSWER: TypeAdapter(Answer),
}
LOGGED = {
    EventType.TWIN_STARTED: ["open_tasks"],
    EventType.TASK_DONE: ["task", "container"],
    EventType.TASK_CANCELLED: ["task", "container", "left_at"],
    EventType.CONTROL: ["action", "task", "crane", "mode", "by", "accepted", "reason"],
}
PRUNE_ROWS = 500
"""Old rows go a few at a time, so that control never waits long."""


def open_readonly(folder: Path) -> sqlite3.Connection:
    """For looking back, also while the twin runs."""
    path = folder / FILE
    if not path.is_file():
        raise InputError(f"{folder}: there is no journal here; name the twin's folder with --data")
    with _readable(path):
        database = sqlite3.connect(f"{path.absolute().as_uri()}?mode=ro", uri=True)
        if _format(database, path) == 0:
            raise InputError(f"{path}: the journal is empty")
    return database


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise InputError(f"{path}: cannot be opened as a journal: {error}") from None


def _format(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path}: has format {version}, from a later release; upgrade armg-twin")
    return version


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite's own file lock works on every system, and ends with the process that holds it."""
    lock = sqlite3.connect(folder / "lock", timeout=1, isolation_level=None)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise JobError(f"{folder}: another twin is running on this journal") from None
    return lock


def _stamp(ago: timedelta = timedelta()) -> str:
    return (datetime.now(UTC) - ago).isoformat(timespec="milliseconds")


class SqliteJournal:
    def __init__(self, folder: Path) -> None:
        with _readable(folder / FILE):
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = _lock(folder)
            self.database = database = sqlite3.connect(folder / FILE, timeout=0.2)
            version = _format(database, folder / FILE)
            database.execute("PRAGMA journal_mode = WAL")
            database.execute("PRAGMA synchronous = FULL")
            if version == 0:
                database.executescript(SCHEMA)
            else:
                migrate(database, version)
            progress = database.execute("SELECT * FROM progress").fetchone()
        self._time_s, self._timestamp, self.numbered, self.published = progress

    def close(self) -> None:
        self.database.close()
        self._lock.close()

    def resume_s(self, speed: float) -> float:
        """Block time goes on while the twin is down, but never back."""
        if self._timestamp is None:
            return 0.0
        down = datetime.now(UTC) - datetime.fromisoformat(self._timestamp)
        return float(self._time_s + max(0.0, down.total_seconds()) * speed)

    def load(self, kind: Kind) -> dict[str, Any]:
        rows = self.database.execute("SELECT key, value FROM records WHERE kind = ?", (kind,))
        return {key: CODECS[kind].validate_json(value) for key, value in rows}

    def recall(self, kind: Kind, key: str) -> Any | None:
        query = "SELECT value FROM records WHERE kind = ? AND key = ?"
        row = self.database.execute(query, (kind, key)).fetchone()
        return row and CODECS[kind].validate_json(row[0])

    def commit(self, changes: Changes, events: Sequence[Event], time_s: float) -> None:
        stamp = _stamp()
        with self._transaction() as database:
            for (kind, key), value in changes.items():
                if value is None:
                    database.execute("DELETE FROM records WHERE kind = ? AND key = ?", (kind, key))
                else:
                    row = kind, key, CODECS[kind].dump_json(value).decode(), stamp
                    database.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", row)
            database.executemany(
                "INSERT INTO events VALUES (?, ?, ?, ?, ?)",
                (
                    (number, event.time_s, stamp, event.type, json.dumps(event.body))
                    for number, event in enumerate(events, self.numbered + 1)
                ),
            )
            self._advance(time_s, len(events))
        self.numbered += len(events)
        for type, _, body in events:
            if type in LOGGED:
                fields = ", ".join(
                    f"{k} {body[k]}" for k in LOGGED[type] if body.get(k) is not None
                )
                log.info("%s: %s", type, fields, extra={"event": type, "body": body})

    def unpublished(self, limit: int) -> list[dict[str, Any]]:
        """The next events that the broker has not confirmed. The caller moves `published` on."""
        query = "SELECT * FROM events WHERE number > ? ORDER BY number LIMIT ?"
        return [
            {"number": number, "type": type, "time_s": time_s, "timestamp": stamp}
            | json.loads(body)
            for number, time_s, stamp, type, body in self.database.execute(
                query, (self.published, limit)
            )
        ]

    def add_history(
        self,
        track: Sequence[tuple[float, float | None, float | None]],
        frames: Sequence[tuple[float, str, bytes]],
        time_s: float,
    ) -> None:
        packed = [(at_s, topic, zlib.compress(data), _stamp()) for at_s, topic, data in frames]
        with self._transaction() as database:
            database.executemany("INSERT INTO track VALUES (?, ?, ?)", track)
            database.executemany("INSERT INTO frames VALUES (?, ?, ?, ?)", packed)
            self._advance(time_s, 0)

    def prune(self, retention_days: float) -> None:
        """Forget some of what is too old. Open tasks and unpublished events always stay."""
        limits = {
            "old": _stamp(timedelta(days=retention_days)),
            "rows": PRUNE_ROWS,
            "published": self.published,
        }
        oldest = "rowid IN (SELECT rowid FROM {0} ORDER BY rowid LIMIT :rows)"
        with self._transaction() as database:
            for table, condition in {
                "events": "timestamp < :old AND number <= :published",
                "frames": "timestamp < :old",
                "track": "time_s < (SELECT time_s FROM frames ORDER BY rowid LIMIT 1)",
            }.items():
                query = f"DELETE FROM {table} WHERE {oldest.format(table)} AND {condition}"
                database.execute(query, limits)
            for kind in (Kind.CLOSED, Kind.ANSWER):
                database.execute(
                    "DELETE FROM records WHERE kind = :kind AND key IN (SELECT key FROM records"
                    " WHERE kind = :kind AND timestamp < :old LIMIT :rows)",
                    limits | {"kind": kind},
                )

    def _advance(self, time_s: float, events: int) -> None:
        self.database.execute(
            "UPDATE progress SET time_s = ?, timestamp = ?, numbered = ?, published = ?",
            (time_s, _stamp(), self.numbered + events, self.published),
        )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self.database:
                yield self.database
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
