"""The journal of a simulation. It is for looking back, and no twin may start from it."""

import sqlite3
from contextlib import closing
from pathlib import Path

from adapters.journal.copies import SIMULATED, mark_of
from adapters.journal.folder import FILE, Seal, opening
from adapters.journal.store import SqliteJournal
from scheduler.model.errors import InputError


def require_no_real_journal(folder: Path) -> None:
    path = folder / FILE
    if str(folder) == "-":
        raise InputError("-: a journal needs a folder; name one")
    with opening(path):
        if not path.exists():
            return
        address = f"{path.absolute().as_uri()}?mode=ro"
        with closing(sqlite3.connect(address, uri=True)) as database:
            mark = mark_of(database)
    if mark != SIMULATED:
        raise InputError(f"{folder}: holds a twin's journal; a simulation needs another folder")


def new_simulated_journal(folder: Path) -> SqliteJournal:
    """It replaces that of an earlier simulation, but never a twin's own."""
    require_no_real_journal(folder)
    with opening(folder / FILE):
        for ending in ("", "-wal", "-shm"):
            (folder / f"{FILE}{ending}").unlink(missing_ok=True)
        Seal(folder).remove()
    journal = SqliteJournal(folder)
    journal.database.execute(f"PRAGMA application_id = {SIMULATED}")
    return journal
