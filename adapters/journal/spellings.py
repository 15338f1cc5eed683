"""Format 1 took `ZZTU 100001-0` for another box than `ZZTU1000010`. This mends its records."""

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scheduler.model.names import box_name

Holder = tuple[Any, Any]
"""A part of a record, and the key or index under which it names a box."""


def unify_spellings(database: sqlite3.Connection) -> None:
    """Give each box its usual name. Where two spellings are on record, both stay as they are.

    The records must be in format 2 already. A task keeps its sender's spelling, for its events.
    """
    query = "SELECT kind, key, value FROM records WHERE kind IN ('box', 'task', 'crane')"
    records = [(kind, key, json.loads(value)) for kind, key, value in database.execute(query)]
    spellings: dict[str, set[str]] = defaultdict(set)
    for kind, _, record in records:
        for holder, field in _names_in(kind, record):
            spellings[box_name(holder[field])].add(holder[field])
    for kind, key, record in records:
        for holder, field in _names_in(kind, record):
            spelling, name = holder[field], box_name(holder[field])
            if name == spelling or len(spellings[name]) > 1:
                continue
            holder[field] = name
            if kind == "task":
                holder["spelling"] = spelling
            database.execute(
                "UPDATE records SET key = ?, value = ? WHERE kind = ? AND key = ?",
                (name if kind == "box" else key, json.dumps(record), kind, key),
            )


def _names_in(kind: str, record: Any) -> Iterator[Holder]:
    if kind == "box":
        yield record, 0
    elif kind == "task":
        if record["task"].get("container"):
            yield record["task"], "container"
    else:
        if record.get("load"):
            yield record["load"]["record"], 0
        if record.get("intent") and record["intent"]["operation"].get("container"):
            yield record["intent"]["operation"], "container"
