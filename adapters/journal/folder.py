"""The twin's data folder: the journal's file, and the two empty files beside it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from scheduler.model.errors import InputError, JobError
from twin.books.records import JournalError

FILE = "journal.sqlite"
SHADOW = "shadow"
"""The folder, inside the data folder, where a shadow twin keeps a journal of its own."""

_BAD_FILE = (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_ERROR)
_NO_RIGHT = (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_PERM)
_BAD_PATH = (FileExistsError, FileNotFoundError, NotADirectoryError, PermissionError)


@contextmanager
def opening(path: Path) -> Iterator[None]:
    """Tells bad input from a fault that may pass, such as a full disk."""
    try:
        yield
    except (sqlite3.Error, OSError, JournalError) as error:
        primary_code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if isinstance(error, _BAD_PATH) or primary_code in _BAD_FILE:
            raise InputError(f"{path}: cannot be opened as a journal: {error}") from None
        cure = "check that its disk has room and can be written"
        if primary_code in _NO_RIGHT:
            cure = "check that this user may write the file and its folder"
        raise JobError(f"{path}: cannot be opened just now: {error}; {cure}") from None


def log_of(path: Path) -> Path:
    """SQLite's write-ahead log. It is there while a twin runs, and after one was killed."""
    return path.with_name(f"{path.name}-wal")


def lost(path: Path, how: str) -> InputError:
    return InputError(
        f"{path}: {how}, so any stop, hold or closed area in it would be forgotten; "
        "restore a backup, or use an empty data folder to begin anew"
    )


def lock(folder: Path) -> sqlite3.Connection:
    """SQLite's own file lock works on every system, and ends with the process that holds it."""
    held = sqlite3.connect(folder / "lock", timeout=1, isolation_level=None)
    try:
        held.execute("PRAGMA journal_mode = OFF")
        held.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        held.close()
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        raise JobError(f"{folder}: another twin is running on this journal") from None
    return held


class Seal:
    """An empty file whose name says whether the journal holds every stop that was accepted.

    Renaming a file needs no room, so it works when the disk is full.
    """

    def __init__(self, folder: Path) -> None:
        self._whole, self._broken = folder / "all-stops-stored", folder / "a-stop-is-not-stored"
        self.is_broken = self._broken.exists()

    def exists(self) -> bool:
        return self.is_broken or self._whole.exists()

    def remove(self) -> None:
        self._whole.unlink(missing_ok=True)
        self._broken.unlink(missing_ok=True)

    def break_(self) -> None:
        """Raises OSError."""
        if not self.is_broken:
            self._whole.replace(self._broken)
            self.is_broken = True
            self._sync()

    def renew(self) -> None:
        """Raises OSError."""
        if self.is_broken:
            self._broken.replace(self._whole)
            self.is_broken = False
        else:
            self._whole.touch()
        self._sync()

    def _sync(self) -> None:
        with suppress(OSError):  # Windows cannot open a folder.
            descriptor = os.open(self._whole.parent, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
