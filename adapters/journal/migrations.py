"""Bringing a journal of an earlier release up to today's format."""

import json
import sqlite3
import zlib
from collections.abc import Callable
from typing import Any

from adapters.journal.spellings import unify_spellings

SERIES_TABLE = "CREATE TABLE series (first_number INTEGER PRIMARY KEY, id TEXT NOT NULL)"
KEPT_IDS_TABLE = "CREATE TABLE kept_ids (id TEXT PRIMARY KEY) WITHOUT ROWID"


def migrate(database: sqlite3.Connection, version: int) -> None:
    """Each step is one transaction, so an interrupted upgrade leaves a whole journal."""
    for earlier in range(version, len(STEPS) + 1):
        with database:
            database.execute("BEGIN IMMEDIATE")
            STEPS[earlier](database)
            database.execute(f"PRAGMA user_version = {earlier + 1}")


def box_from_1(name: str, place: list[int]) -> list[Any]:
    """Format 1 kept a box as bay, row, tier and length."""
    *slot, length_ft = place
    return [name, slot, length_ft]


def _from_1(database: sqlite3.Connection) -> None:
    """Format 2 keeps one kind of record for a box, whether a stack or a crane has it."""
    _rewrite(database, "box", box_from_1)
    _rewrite(database, "crane", _crane_from_1)
    unify_spellings(database)
    database.execute(SERIES_TABLE)
    database.execute(KEPT_IDS_TABLE)
    _recover_geometry(database)
    _recover_cancellations(database)
    _hold_tasks_of_shadows(database)


def _crane_from_1(side: str, crane: dict[str, Any]) -> dict[str, Any]:
    load = crane["load"]
    if load:
        load["record"] = [load.pop("box"), load.pop("source"), load.pop("length_ft")]
    return crane


def _recover_geometry(database: sqlite3.Connection) -> None:
    """Format 1 has the block's geometry only in the states of its history."""
    state = _first_state(database, "ORDER BY time_s DESC")
    if state:
        geometry = [state["block"][name] for name in ("bays", "buffer", "bay_m")]
        _rewrite(database, "block", lambda _, block: block | {"geometry": geometry})


def _recover_cancellations(database: sqlite3.Connection) -> None:
    """Format 1 says only in its events whether a closed task was done or cancelled."""
    query = """SELECT type, body, timestamp FROM events
        WHERE type IN ('task_done', 'task_cancelled') ORDER BY number"""
    endings = {json.loads(body)["task"]: (type, at) for type, body, at in database.execute(query)}
    cancelled = [(id, at) for id, (type, at) in endings.items() if type == "task_cancelled"]
    database.executemany("INSERT INTO records VALUES ('cancelled', ?, 'true', ?)", cancelled)


def _hold_tasks_of_shadows(database: sqlite3.Connection) -> None:
    """In format 1 a shadow wrote to the working twin's journal."""
    query = """SELECT type, time_s, body FROM events
        WHERE type IN ('twin_started', 'task_accepted') ORDER BY number"""
    is_from_shadow: dict[str, bool] = {}
    state = _first_state(database, "ORDER BY time_s")
    for type, time_s, body in database.execute(query).fetchall():
        if type == "twin_started":
            state = _first_state(database, "AND time_s >= ? ORDER BY time_s", time_s)
        else:
            is_from_shadow[json.loads(body)["task"]] = state.get("run") == "shadow"
    hold = {"held": "it was sent to a shadow twin, as a dry run"}
    _rewrite(database, "task", lambda id, entry: entry | hold if is_from_shadow.get(id) else entry)


def _first_state(database: sqlite3.Connection, choice: str, *values: float) -> dict[str, Any]:
    query = f"SELECT payload FROM frames WHERE topic = 'state' {choice} LIMIT 1"
    row = database.execute(query, values).fetchone()
    return json.loads(zlib.decompress(row[0])) if row else {}


def _rewrite(database: sqlite3.Connection, kind: str, change: Callable[[str, Any], Any]) -> None:
    rows = database.execute("SELECT key, value FROM records WHERE kind = ?", (kind,)).fetchall()
    for key, value in rows:
        changed = json.dumps(change(key, json.loads(value)))
        query = "UPDATE records SET value = ? WHERE kind = ? AND key = ?"
        database.execute(query, (changed, kind, key))


def _from_2(database: sqlite3.Connection) -> None:
    """Format 3 adds halts and vehicles. Its number keeps off a release that would ignore them."""


STEPS = {1: _from_1, 2: _from_2}
"""By the format that each starts from."""
