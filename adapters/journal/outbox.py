"""The journal's events as they are published, and how far publishing has got.

Within a *series*, each number stands for one event. A restored copy begins a new series.
"""

import json
import sqlite3
import uuid
from collections.abc import Iterator, Sequence
from typing import Any

from twin.books.records import JournalError

_EVENTS = """
SELECT number, type, time_s, timestamp,
    (SELECT id FROM series WHERE first_number <= number ORDER BY first_number DESC LIMIT 1), body
FROM events
WHERE number BETWEEN ?1 AND ?2 AND (?3 = '[]' OR type IN (SELECT value FROM json_each(?3)))
ORDER BY number {} LIMIT ?4"""
SEARCHED = 20_000
"""One query looks at no more events than this, so that control never waits long."""
_HEAD = ("number", "type", "time_s", "timestamp", "series")

Published = dict[str, Any]


class Outbox:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        numbered, published = self._rows("SELECT numbered, published FROM progress")[0]
        self.numbered: int = numbered
        self.published: int = published
        """The last event that the broker has confirmed. The publisher moves it."""
        self.numbered_at_start = self.numbered
        latest = self._rows("SELECT id FROM series ORDER BY first_number DESC LIMIT 1")
        self.series: str = latest[0][0] if latest else self._store_series(first_number=1)

    def begin_series(self) -> None:
        """For the events since this start, whose numbers clients may have seen before."""
        self.series = self._store_series(self.numbered_at_start + 1)

    def events(self, from_number: int, limit: int, types: Sequence[str] = ()) -> list[Published]:
        return self._select(max(from_number, self.oldest()), "ASC", limit, types)

    def latest(self, limit: int, types: Sequence[str] = ()) -> list[Published]:
        return self._select(self.numbered - SEARCHED + 1, "DESC", limit, types)[::-1]

    def since_start(self, types: Sequence[str]) -> Iterator[Published]:
        for first in range(self.numbered_at_start + 1, self.numbered + 1, SEARCHED):
            yield from self._select(first, "ASC", SEARCHED, types)

    def _select(self, first: int, order: str, limit: int, types: Sequence[str]) -> list[Published]:
        last = first + SEARCHED - 1
        rows = self._rows(_EVENTS.format(order), first, last, json.dumps(list(types)), limit)
        return [json.loads(body) | dict(zip(_HEAD, head, strict=True)) for *head, body in rows]

    def oldest(self) -> int:
        """The number of the first event that is still kept, or else of the next."""
        return self._rows("SELECT min(number) FROM events")[0][0] or self.numbered + 1

    def before(self, number: int, seconds: float) -> int:
        """The last event that is older than event `number` by that much block time, or 0."""
        query = """SELECT number FROM events
            WHERE time_s < (SELECT time_s FROM events WHERE number = ?) - ?
            ORDER BY time_s DESC LIMIT 1"""
        rows = self._rows(query, number, seconds)
        return min(rows[0][0], number) if rows else 0

    def _store_series(self, first_number: int) -> str:
        id = uuid.uuid4().hex[:12]
        self._rows("REPLACE INTO series VALUES (?, ?)", first_number, id)
        return id

    def _rows(self, query: str, *values: object) -> list[Any]:
        try:
            with self._database:
                return self._database.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise JournalError(str(error)) from error
