"""Copies of a journal: making one, and knowing one when a twin starts from it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from adapters.journal.folder import log_of
from scheduler.model.errors import InputError, JobError

COPY = int.from_bytes(b"ARMG")
"""SQLite's `application_id` in a copy. It is no part of the format, so any release opens one."""
SIMULATED = int.from_bytes(b"ARMS")
"""The same, in the journal of a simulation."""
_MARK_BYTES, _LOG_MODE_BYTE = slice(68, 72), slice(18, 19)
"""Where an SQLite file's header has that id, and says whether it keeps a write-ahead log."""
_WITHOUT_LOG = b"\x01"


def write_copy(journal: sqlite3.Connection, out: Path) -> None:
    """One file, as the journal was at one moment. It gets its name only once it is whole."""
    if out.exists() and not _is_replaceable(out):
        raise InputError(f"{out}: exists, and is no earlier backup; name another file")
    partial = out.with_name(f"{out.name}.partial")
    try:
        partial.unlink(missing_ok=True)
        with _undisturbed(journal):
            journal.execute("VACUUM INTO ?", (str(partial.absolute()),))
        with closing(sqlite3.connect(partial)) as copy:
            copy.execute(f"PRAGMA application_id = {COPY}")  # This also flushes it to the disk.
        partial.replace(out)
    except (sqlite3.Error, OSError) as error:
        raise JobError(f"{out}: the copy could not be made: {error}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


@contextmanager
def _undisturbed(journal: sqlite3.Connection) -> Iterator[None]:
    """A journal that is read without its log is not locked against a twin that starts."""
    path = Path(journal.execute("PRAGMA database_list").fetchone()[2])
    is_locked = journal.execute("PRAGMA journal_mode").fetchone()[0] == "wal"
    written_ns = path.stat().st_mtime_ns
    yield
    if not is_locked and path.stat().st_mtime_ns != written_ns:
        raise JobError(f"{path}: a twin started on it while it was copied; back it up again")


def _is_replaceable(path: Path) -> bool:
    """An earlier copy is, or an empty file. A journal in use never is."""
    if not path.is_file():
        return False
    with suppress(OSError):
        header = _header(path)
        return not header or header[_MARK_BYTES] == COPY.to_bytes(4)
    return False


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(100)


def mark_of(database: sqlite3.Connection) -> int:
    mark: int = database.execute("PRAGMA application_id").fetchone()[0]
    return mark


def is_marked(database: sqlite3.Connection) -> bool:
    return mark_of(database) == COPY


def unmark(database: sqlite3.Connection) -> None:
    database.execute("PRAGMA application_id = 0")
    database.execute("PRAGMA wal_checkpoint")


def set_aside_foreign_log(path: Path) -> None:
    """A copy may have replaced a killed twin's journal. That journal's log would ruin it."""
    log = log_of(path)
    if path.is_file() and log.is_file() and _header(path)[_LOG_MODE_BYTE] == _WITHOUT_LOG:
        log.replace(log.with_name(f"{log.name}.replaced"))
