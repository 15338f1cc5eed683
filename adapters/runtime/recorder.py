"""Keeps the history that `armg replay` and `armg report` read."""

import asyncio
import math
from contextlib import suppress

from adapters.journal.store import SqliteJournal
from adapters.runtime.loop import Runtime
from adapters.runtime.state_messages import BayNews, gist, plan_message, state_message
from twin.books.records import JournalError

WRITE_S = 1.0
QUIET_WRITES = 30
"""While nothing changes, one state in this many is kept."""
PRUNE_WRITES = 10
POINT_S = 1.0
"""In block time: between points of the track while a gantry keeps its speed."""
STATE_S = (1.0, 0.1)
"""The least time between states, in block time and in wall time, unless an alarm comes or goes."""
ALL_BAYS_S = 3600.0
"""In wall time: how often every bay is kept again, as old frames are pruned."""

Point = tuple[float, float, float]


class Recorder:
    def __init__(self, runtime: Runtime, journal: SqliteJournal, retention_days: float) -> None:
        self._runtime, self._journal, self._retention_days = runtime, journal, retention_days
        self._track: list[Point] = []
        self._frames: list[tuple[float, str, bytes]] = []
        self._last: Point | None = None
        self._speeds: tuple[float, float] | None = None
        self._kept_s = self._state_due_s = -math.inf
        self._gist: object = None
        self._mood: object = None
        self._plans = 0
        self._bays = BayNews(runtime, ALL_BAYS_S)
        runtime.watchers.append(self._watch)

    async def run(self) -> None:
        writes = 0
        try:
            while True:
                self._write(quiet_too=writes % QUIET_WRITES == 0)
                if writes % PRUNE_WRITES == 0:
                    with suppress(JournalError):
                        self._journal.prune(self._retention_days)
                writes += 1
                await asyncio.sleep(WRITE_S)
        finally:
            self._write(quiet_too=True)

    def _watch(self, now: float) -> None:
        twin = self._runtime.twin
        mood = twin.run, len(twin.gauges.cleared_alarms), *twin.gauges.alarms
        is_due = now >= self._state_due_s and gist(self._runtime) != self._gist
        if (mood != self._mood or is_due) and not self._runtime.pacer.is_giving_way:
            self._mood = mood
            self._keep_state(now)
        sea, land = twin.gauges.statuses
        if not (sea and land):
            return
        bay_m = twin.setup.block.bay_m
        point = now, round(sea.gantry_m / bay_m, 3), round(land.gantry_m / bay_m, 3)
        speeds = round(sea.gantry_mps, 1), round(land.gantry_mps, 1)
        moved = self._last is not None and point[1:] != self._last[1:]
        if speeds != self._speeds or (moved and now - self._kept_s >= POINT_S):
            if self._last and self._last[0] > self._kept_s and now - self._kept_s > 2 * POINT_S:
                self._track.append(self._last)  # The end of a standstill.
            self._track.append(point)
            self._speeds, self._kept_s = speeds, now
        self._last = point

    def _keep_state(self, now: float) -> None:
        runtime = self._runtime
        self._gist = gist(runtime)
        self._state_due_s = now + max(STATE_S[0], STATE_S[1] * runtime.twin.setup.speed)
        self._frames.append((now, "state", state_message(runtime)))
        self._frames += [(now, topic, message) for topic, message in self._bays.messages()]

    def _write(self, quiet_too: bool) -> None:
        runtime, now = self._runtime, self._runtime.now()
        if quiet_too:
            self._keep_state(now)
        if runtime.twin.gauges.plans_made != self._plans and (plan := plan_message(runtime)):
            self._plans = runtime.twin.gauges.plans_made
            self._frames.append((now, "plan", plan))
        if quiet_too and self._last:
            self._track.append(self._last)
        if self._track or self._frames:
            try:
                self._journal.add_history(self._track, self._frames, now)
            except JournalError:  # History is the one thing that a full disk may cost.
                self._bays.forget()
            self._track, self._frames = [], []
