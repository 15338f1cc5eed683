"""Copies of a journal: making one, and knowing one when a twin starts from it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from scheduler.model.errors import JobError

COPY = int.from_bytes(b"ARMG")
"""SQLite's `application_id` in a copy. It is no part of the format, so any release opens one."""
_LOG_MODE_BYTE, _WITHOUT_LOG = 18, b"\x01"
"""Where an SQLite file says whether it has a write-ahead log."""


def write_copy(journal: sqlite3.Connection, out: Path) -> None:
    """One file, as the journal was at one moment. It gets its name only once it is whole."""
    partial = out.with_name(f"{out.name}.partial")
    try:
        partial.unlink(missing_ok=True)
        journal.execute("VACUUM INTO ?", (str(partial.absolute()),))
        with closing(sqlite3.connect(partial)) as copy:
            copy.execute(f"PRAGMA application_id = {COPY}")  # This also flushes it to the disk.
        partial.replace(out)
    except (sqlite3.Error, OSError) as error:
        raise JobError(f"{out}: the copy could not be made: {error}") from None
    finally:
        if partial.is_file():
            partial.unlink()


def is_marked(database: sqlite3.Connection) -> bool:
    mark: int = database.execute("PRAGMA application_id").fetchone()[0]
    return mark == COPY


def unmark(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA application_id = 0")
    database.execute("PRAGMA wal_checkpoint")


def set_aside_foreign_log(path: Path) -> None:
    """A copy may have replaced a killed twin's journal. That journal's log would ruin it."""
    log = path.with_name(f"{path.name}-wal")
    if not (path.is_file() and log.is_file()):
        return
    with path.open("rb") as file:
        file.seek(_LOG_MODE_BYTE)
        is_foreign = file.read(1) == _WITHOUT_LOG
    if is_foreign:
        log.replace(log.with_name(f"{log.name}.replaced"))
