"""The journal: one SQLite file with the twin's records, its events and its history."""

import json
import logging
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from pydantic import TypeAdapter

from adapters.journal import copies
from adapters.journal.folder import FILE as FILE
from adapters.journal.folder import SHADOW, Seal, lock, log_of, lost, opening
from adapters.journal.migrations import KEPT_IDS_TABLE, SERIES_TABLE, migrate
from adapters.journal.outbox import Outbox
from adapters.text.phrases import age
from scheduler.model.block import Side
from scheduler.model.errors import InputError
from scheduler.model.yard import Box
from twin.books.events import Event, EventType
from twin.books.records import (
    UNSTORED_BRAKE,
    Answer,
    BlockRecord,
    Changes,
    CraneRecord,
    Date,
    Entry,
    JournalError,
    Kind,
    Totals,
    Visit,
)
from twin.view import Alarm

log = logging.getLogger(__name__)

FORMAT = 3
FIRST_SEALED = 2
"""From this format on, a journal without a seal beside it has been copied out of its folder."""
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
{SERIES_TABLE};
{KEPT_IDS_TABLE};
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
    Kind.ENDED: TypeAdapter(str),
    Kind.CANCELLED: TypeAdapter(bool),
    Kind.ANSWER: TypeAdapter(Answer),
    Kind.DATE: TypeAdapter(Date),
    Kind.VISIT: TypeAdapter(Visit),
    Kind.GONE: TypeAdapter(bool),
    Kind.CALLED_OFF: TypeAdapter(Side),
    Kind.PASSED: TypeAdapter(int),
}
LOGGED = {
    EventType.TWIN_STARTED: ["open_tasks"],
    EventType.TASK_DONE: ["task", "container"],
    EventType.TASK_CANCELLED: ["task", "container", "left_at"],
    EventType.CONTROL: ["action", "task", "crane", "mode", "by", "accepted", "reason"],
}
FORGOTTEN = (
    Kind.ENDED,
    Kind.CANCELLED,
    Kind.ANSWER,
    Kind.DATE,
    Kind.GONE,
    Kind.CALLED_OFF,
    Kind.PASSED,
)
PRUNE_ROWS = 500
"""Old rows go a few at a time, so that control never waits long."""


def open_readonly(folder: Path) -> sqlite3.Connection:
    """For looking back, also while the twin runs. With no journal, a shadow's will do."""
    path = folder / FILE
    if not path.is_file():
        path = folder / SHADOW / FILE
    if not path.is_file():
        raise InputError(f"{folder}: there is no journal here; name the twin's folder with --data")
    with opening(path):
        database = _connect_readonly(path)
        if _format(database, path) == 0:
            raise InputError(f"{path}: the journal is empty")
    return database


def _connect_readonly(path: Path) -> sqlite3.Connection:
    """Even to read, SQLite makes files beside a journal that was closed, unless it is immutable."""
    address = f"{path.absolute().as_uri()}?mode=ro"
    database = sqlite3.connect(address, uri=True)
    try:
        database.execute("PRAGMA user_version")
    except sqlite3.OperationalError:
        database.close()
        if log_of(path).exists():
            raise
        return sqlite3.connect(f"{address}&immutable=1", uri=True)
    return database


def _create(path: Path, seal: Seal) -> None:
    """It gets its name only once it is whole. So a journal that is empty or gone has been lost."""
    draft = path.with_name(f"{path.name}.new")
    was_cut_short = draft.exists()
    if log_of(path).exists() or (seal.exists() and not was_cut_short):
        raise lost(path, "is gone, though a twin has worked in this folder")
    draft.write_bytes(b"")
    with closing(sqlite3.connect(draft)) as database:
        database.executescript(SCHEMA)
    seal.renew()
    draft.replace(path)


def _format(database: sqlite3.Connection, path: Path) -> int:
    version: int = database.execute("PRAGMA user_version").fetchone()[0]
    if version > FORMAT:
        raise InputError(f"{path}: has format {version}, from a later release; upgrade armg-twin")
    return version


def _stamp() -> str:
    return datetime.now(UTC).isoformat(timespec="milliseconds")


class SqliteJournal:
    def __init__(self, folder: Path | None) -> None:
        """Without a folder it is a nameless file, which vanishes however the process ends."""
        self._seal: Seal | None = None
        self._is_copy = False
        with opening(folder / FILE if folder else Path(gettempdir())), ExitStack() as opened:
            if folder:
                self._open_in(folder, opened)
            else:
                self.database = opened.enter_context(closing(sqlite3.connect("")))
                self.database.executescript(SCHEMA)
            progress = self.database.execute("SELECT time_s, timestamp FROM progress").fetchone()
            self._time_s, self._timestamp = progress
            self.outbox = Outbox(self.database)
            if self._is_copy:
                self.outbox.begin_series()
            self._opened = opened.pop_all()
        self._began = datetime.now(UTC), time.monotonic()
        self._is_settled = False

    def _open_in(self, folder: Path, opened: ExitStack) -> None:
        path = folder / FILE
        folder.mkdir(parents=True, exist_ok=True)
        opened.enter_context(closing(lock(folder)))
        seal = self._seal = Seal(folder)
        if not path.exists():
            _create(path, seal)
        if not path.stat().st_size:  # SQLite would delete its log, which may be all that is left.
            raise lost(path, "is empty")
        copies.set_aside_foreign_log(path)
        database = self.database = opened.enter_context(closing(sqlite3.connect(path, timeout=0.2)))
        version = _format(database, path)
        if version == 0:
            raise lost(path, "holds no journal")
        if copies.mark_of(database) == copies.SIMULATED:
            raise InputError(f"{folder}: holds a simulation's journal; a twin needs another folder")
        if version < FIRST_SEALED and not seal.exists():
            seal.renew()
        self._is_copy = copies.is_marked(database) or not seal.exists()
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("PRAGMA synchronous = FULL")
        migrate(database, version)
        database.execute("PRAGMA wal_checkpoint")  # So that even a plain copy knows what it is.

    def doubts(self) -> list[str]:
        found = []
        if self._is_copy:
            found.append(f"The journal was restored from a copy. {self._age()}")
        if self._seal and self._seal.is_broken:
            found.append(UNSTORED_BRAKE)
        return found

    def _age(self) -> str:
        if self._timestamp is None:
            return "Its books are empty"
        end = datetime.fromisoformat(self._timestamp)
        old = age(max(0.0, (datetime.now(UTC) - end).total_seconds()))
        return f"Its books end at {end:%Y-%m-%d %H:%M:%S} UTC, and were {old} old at the restore"

    def flag_unstored_brake(self) -> bool:
        if self._seal is None:
            return False
        with suppress(OSError):
            self._seal.break_()
        self._is_settled = False
        return self._seal.is_broken

    def _settle(self) -> None:
        """After a commit, the books themselves hold all that the marks stood for."""
        with suppress(OSError, sqlite3.Error):  # The next commit tries again.
            if self._is_copy:
                copies.unmark(self.database)
                self._is_copy = False
            if self._seal:
                self._seal.renew()
            self._is_settled = True

    def close(self) -> None:
        self._opened.close()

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
        try:
            row = self.database.execute(query, (kind, key)).fetchone()
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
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
                    for number, event in enumerate(events, self.outbox.numbered + 1)
                ),
            )
            self._advance(time_s, len(events))
        self.outbox.numbered += len(events)
        if not self._is_settled:
            self._settle()
        for type, _, body in events:
            if type in LOGGED:
                fields = ", ".join(
                    f"{k} {body[k]}" for k in LOGGED[type] if body.get(k) is not None
                )
                log.info("%s: %s", type, fields, extra={"event": type, "body": body})

    def keep_ids(self, ids: Iterable[str]) -> None:
        """These tasks are offered at every start, so their ids must never be forgotten."""
        with self._transaction() as database:
            database.executemany("REPLACE INTO kept_ids VALUES (?)", ((id,) for id in ids))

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
        began, began_at = self._began
        steady_now = began + timedelta(seconds=time.monotonic() - began_at)
        now = min(datetime.now(UTC), steady_now)  # A clock that leaps ahead ages nothing.
        limits = {
            "old": (now - timedelta(days=retention_days)).isoformat(timespec="milliseconds"),
            "rows": PRUNE_ROWS,
            "published": self.outbox.published,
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
            for kind in FORGOTTEN:
                database.execute(
                    "DELETE FROM records WHERE kind = :kind AND key IN (SELECT key FROM records"
                    " WHERE kind = :kind AND timestamp < :old AND key NOT IN kept_ids LIMIT :rows)",
                    limits | {"kind": kind},
                )

    def _advance(self, time_s: float, events: int) -> None:
        self.database.execute(
            "UPDATE progress SET time_s = ?, timestamp = ?, numbered = ?, published = ?",
            (time_s, _stamp(), self.outbox.numbered + events, self.outbox.published),
        )

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            with self.database:
                yield self.database
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
