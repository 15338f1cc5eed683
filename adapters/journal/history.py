"""A journal, read to look back. Each query is short, so a running twin is not held up."""

import json
import math
import re
import sqlite3
import zlib
from collections.abc import Sequence
from datetime import datetime, time, timedelta, tzinfo
from pathlib import Path
from typing import Any

from adapters.clients.feed import Point
from adapters.journal.copies import SIMULATED, mark_of
from adapters.journal.migrations import box_from_1
from adapters.journal.store import CODECS, open_readonly
from adapters.mqtt.messages import (
    BAY,
    STATE,
    YARD,
    BayMessage,
    EventMessage,
    PlanMessage,
    StateMessage,
)
from adapters.text.problems import quoted
from scheduler.model.errors import InputError
from scheduler.model.yard import Box
from twin.books.records import Kind

DAY = timedelta(days=1)
UNITS_S = {"s": 1, "m": 60, "min": 60, "h": 3600, "d": 86_400}


class History:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._db = open_readonly(folder)
        self.is_simulated = mark_of(self._db) == SIMULATED

    def close(self) -> None:
        self._db.close()

    def span(self) -> tuple[float, float]:
        """The block times of the first state on record, and of the last entry of any kind."""
        first_s, last_s = self._rows(
            "SELECT (SELECT min(time_s) FROM frames WHERE topic = 'state'), time_s FROM progress"
        )[0]
        if first_s is None:
            raise InputError(f"{self.folder}: the journal holds no history yet")
        return first_s, max(first_s, last_s)

    def moment(self, time_s: float) -> datetime:
        """The wall clock at a block time."""
        state = self.state_at(time_s)
        return state.timestamp + timedelta(seconds=(time_s - state.time_s) / state.speed)

    def state_at(self, time_s: float) -> StateMessage:
        """The last state recorded by then, or else the first of all."""
        frame = self._frame("state", time_s) or self._frame("state", self.span()[0])
        return STATE.validate_json(frame or b"")

    def plan_at(self, time_s: float) -> PlanMessage | None:
        frame = self._frame("plan", time_s)
        return PlanMessage.model_validate_json(frame) if frame else None

    def bays_at(self, time_s: float, bays: int, since_s: float = -math.inf) -> list[BayMessage]:
        """The last record of each bay by then, if it was made after `since_s`."""
        frames = (self._frame(f"{YARD}{bay}", time_s, since_s) for bay in range(1, bays + 1))
        return [BAY.validate_json(frame) for frame in frames if frame]

    def find(self, text: str, zone: tzinfo) -> float:
        """The block time that someone means.

        That is in seconds, by a date, by the last such hour, or as `-10m`: so long before the
        journal's end, by the clock.
        """
        text = re.sub(r"^(?=\d:)", "0", text.strip())
        if re.fullmatch(r"\d+(\.\d+)?", text):
            return float(text)
        if back := re.fullmatch(r"-\s*(\d{1,9}(?:\.\d+)?)\s*(s|m|min|h|d)", text.lower()):
            first, last = map(self.moment, self.span())
            back_s = min(float(back[1]) * UNITS_S[back[2]], (last - first).total_seconds())
            return self.block_time(last - timedelta(seconds=back_s))
        try:
            if re.fullmatch(r"[\d:]+", text):
                first, last = (self.moment(s).astimezone(zone) for s in self.span())
                moment = datetime.combine(last, time.fromisoformat(text), zone)
                if moment > last and moment - DAY >= first:
                    moment -= DAY
            else:
                moment = datetime.fromisoformat(text)
        except ValueError:
            raise InputError(
                f"{quoted(text)} is no time; write 14:30, 2026-03-01 14:30, -10m, or block seconds"
            ) from None
        return self.block_time(moment if moment.tzinfo else moment.replace(tzinfo=zone))

    def block_time(self, moment: datetime) -> float:
        early_s, late_s = self.span()
        if moment <= self.moment(early_s):
            return early_s
        while late_s - early_s > 0.01:
            middle_s = (early_s + late_s) / 2
            if self.moment(middle_s) < moment:
                early_s = middle_s
            else:
                late_s = middle_s
        return late_s

    def track(self, from_s: float, to_s: float) -> list[Point]:
        """Where the cranes stood in a period, with the nearest point on either side of it."""
        rows = self._rows(
            """SELECT time_s, sea_bay, land_bay FROM track
            WHERE time_s >= coalesce((SELECT max(time_s) FROM track WHERE time_s <= ?1), ?1)
              AND time_s <= coalesce((SELECT min(time_s) FROM track WHERE time_s > ?2), ?2)
            ORDER BY time_s""",
            *(from_s, to_s),
        )
        return [Point(*row) for row in rows if None not in row]

    def events(
        self, from_s: float, to_s: float, last: int = -1, types: Sequence[str] = ()
    ) -> list[EventMessage]:
        """Of every type, unless `types` names some."""
        rows = self._rows(
            """SELECT number, time_s, timestamp, type, body FROM events
            WHERE time_s BETWEEN ?1 AND ?2
              AND (?4 = '[]' OR type IN (SELECT value FROM json_each(?4)))
            ORDER BY time_s DESC, number DESC LIMIT ?3""",
            *(from_s, to_s, last, json.dumps(types)),
        )
        names = ("number", "time_s", "timestamp", "type")
        return [
            EventMessage.model_validate(json.loads(body) | dict(zip(names, head, strict=True)))
            for *head, body in reversed(rows)
        ]

    def next_event_s(self, kind: str, after_s: float) -> float | None:
        query = "SELECT time_s FROM events WHERE type = ? AND time_s > ? ORDER BY time_s LIMIT 1"
        return next((row[0] for row in self._rows(query, kind, after_s)), None)

    def boxes(self) -> list[Box]:
        """The boxes that stand in the block now."""
        rows = self._rows("SELECT key, value FROM records WHERE kind = 'box'")
        records = [json.loads(value) for _, value in rows]
        if self._rows("PRAGMA user_version")[0][0] == 1:  # Looking back changes no journal.
            records = [box_from_1(name, json.loads(value)) for name, value in rows]
        return [CODECS[Kind.BOX].validate_python(record) for record in records]

    def _frame(self, topic: str, time_s: float, since_s: float = -math.inf) -> bytes | None:
        query = """SELECT payload FROM frames WHERE topic = ? AND time_s <= ? AND time_s > ?
            ORDER BY time_s DESC LIMIT 1"""
        rows = self._rows(query, topic, time_s, since_s)
        return zlib.decompress(rows[0][0]) if rows else None

    def _rows(self, query: str, *values: object) -> list[Any]:
        try:
            return self._db.execute(query, values).fetchall()
        except sqlite3.Error as error:
            raise InputError(f"{self.folder}: the journal cannot be read: {error}") from None
