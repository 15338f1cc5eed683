"""Bringing a journal of an earlier release up to today's format."""

import json
import sqlite3
from collections.abc import Callable
from typing import Any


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


def _crane_from_1(side: str, crane: dict[str, Any]) -> dict[str, Any]:
    load = crane["load"]
    if load:
        load["record"] = [load.pop("box"), load.pop("source"), load.pop("length_ft")]
    return crane


def _rewrite(database: sqlite3.Connection, kind: str, change: Callable[[str, Any], Any]) -> None:
    rows = database.execute("SELECT key, value FROM records WHERE kind = ?", (kind,)).fetchall()
    for key, value in rows:
        changed = json.dumps(change(key, json.loads(value)))
        query = "UPDATE records SET value = ? WHERE kind = ? AND key = ?"
        database.execute(query, (changed, kind, key))


STEPS = {1: _from_1}
"""By the format that each starts from."""
