"""A run on the bench, kept as a journal that `armg replay` and `armg report` can read.

It holds the history and the boxes, but no task, and it is marked so that no twin starts from it.
Its clock begins at the wall clock's time, and then follows block time.
"""

import math
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from adapters.files.plans import PlanFile
from adapters.journal.simulated import new_simulated_journal
from adapters.mqtt.messages import BAY, STATE, YARD, BayMessage, PlanMessage, StateMessage
from adapters.simulation.rig import Rig
from adapters.simulation.track import Track
from scheduler.model.errors import JobError
from twin.books.records import Changes, JournalError, Kind
from twin.showing.view_builder import ViewBuilder

QUIET_S = 120.0
"""While nothing changes, a state is kept about this often."""
FRAMES_PER_WRITE = 500


class Chronicle:
    def __init__(self, rig: Rig, folder: Path) -> None:
        self._rig, self._folder = rig, folder
        self._journal = new_simulated_journal(folder)
        self._began = datetime.now(UTC)
        self._track = Track(rig)
        self._frames: list[tuple[float, str, bytes]] = []
        self._twin: object = None
        self._gist: object = None
        self._plan: object = None
        self._kept_s = -math.inf
        self._checksums: dict[int, int] = {}
        rig.watchers.append(self._watch)

    def close(self) -> None:
        rig, journal = self._rig, self._journal
        rig.watchers.remove(self._watch)
        boxes: Changes = {(Kind.BOX, box.name): box for box in rig.twin.gauges.boxes()}
        try:
            self._keep_state(rig.now)
            journal.commit(boxes, rig.told(), rig.now)
            journal.add_history(self._track.points(), self._frames, rig.now)
            with journal.database as database:
                database.create_function("moment", 1, self._stamp)
                for table in ("events", "frames", "progress"):
                    database.execute(f"UPDATE {table} SET timestamp = moment(time_s)")
        except JournalError as error:
            raise JobError(f"{self._folder}: the journal cannot be written: {error}") from None
        finally:
            journal.close()

    def _watch(self, now: float) -> None:
        twin = self._rig.twin
        gist = twin.run, twin.gauges.gist
        if gist != self._gist or now >= self._kept_s + QUIET_S:
            self._gist = gist
            self._keep_state(now)
            self._keep_plan(now)
        if len(self._frames) >= FRAMES_PER_WRITE:
            with suppress(JournalError):  # They wait, and `close` tells of a failure that lasts.
                self._journal.add_history([], self._frames, now)
                self._frames = []

    def _keep_state(self, now: float) -> None:
        twin, moment = self._rig.twin, self._moment(now)
        if twin is not self._twin:
            self._twin, self._views = twin, ViewBuilder(twin)
        state = replace(self._views.state(now), speed=1.0)
        message = StateMessage(**vars(state), timestamp=moment)
        self._frames.append((now, "state", STATE.dump_json(message)))
        self._kept_s = now
        for bay in self._views.bays:
            if self._checksums.get(bay.bay) != bay.checksum:
                self._checksums[bay.bay] = bay.checksum
                data = BAY.dump_json(BayMessage(**vars(bay), timestamp=moment), exclude_none=True)
                self._frames.append((now, f"{YARD}{bay.bay}", data))

    def _keep_plan(self, now: float) -> None:
        gauges = self._rig.twin.gauges
        plan = gauges.plan
        if plan and plan is not self._plan:
            self._plan = plan
            times = {"time_s": now, "timestamp": self._moment(now)}
            message = PlanMessage(**dict(PlanFile.of(plan)), **times, forecasts=gauges.forecasts)
            self._frames.append((now, "plan", message.model_dump_json(exclude_none=True).encode()))

    def _moment(self, time_s: float) -> datetime:
        return self._began + timedelta(seconds=time_s)

    def _stamp(self, time_s: float) -> str:
        return self._moment(time_s).isoformat(timespec="milliseconds")
