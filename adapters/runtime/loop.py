"""The runtime: it tells the core the news and the time, and carries out what comes back."""

import asyncio
import gc
import logging
import time
from collections.abc import Callable, Mapping

from adapters.reports.summary import Tally
from adapters.runtime.clock import watch_clock
from adapters.runtime.pacer import Pacer
from adapters.runtime.planner.process import PlannerProcess
from adapters.system.waiting import race, until
from scheduler.model.block import Side
from twin.contract import Link, Status
from twin.core import Twin
from twin.planning.replanner import PlanReply
from twin.showing.view_builder import ViewBuilder
from twin.view import State

log = logging.getLogger(__name__)

TICK_S = 0.25
BRAKE_S = 1.0
LONG_QUEUE = 2000
"""With more open tasks, whatever goes through all of them would hold up a stop."""
REFRESH_S = 0.5


class Runtime:
    def __init__(self, twin: Twin, links: Mapping[Side, Link]) -> None:
        self.twin, self._links = twin, links
        self.tally, self.pacer = Tally(), Pacer(lambda: twin.gauges.are_stops_written)
        self.planner = PlannerProcess(self._planned, self._planner_lost)
        self.watchers: list[Callable[[float], None]] = [lambda now: self.tally.watch(twin, now)]
        """Each is called after every step."""
        self.views = ViewBuilder(twin, LONG_QUEUE)
        self._began = time.monotonic()
        self._alarms: dict[str, str] = {}

    def now(self) -> float:
        """Block time. The wall clock may step, so it has no part in it."""
        return self.twin.started_s + (time.monotonic() - self._began) * self.twin.setup.speed

    def state(self) -> State:
        return self.views.state(self.now())

    def step(self) -> None:
        now = self.now()
        commands, request = self.twin.step(now)
        for side, command in commands.items():
            self._links[side].send(command)
        if request:
            self.planner.ask(request)
        for watch in self.watchers:
            watch(now)
        if self._alarms.keys() != self.twin.gauges.alarms.keys():
            self._log_alarms()

    async def run(self) -> None:
        links = (link.run(_Port(self, side)) for side, link in self._links.items())
        clock = watch_clock(self.twin, self.now, self.pacer)
        await race(self.planner.run(), self._tick(), self._tend_long_queue(), clock, *links)

    async def brake(self) -> None:
        """Before shutting down. If no stop gets through, the PLCs' watchdogs brake."""
        self.twin.shut_down()
        self.step()
        await until(lambda: self.twin.gauges.are_stops_written, BRAKE_S)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK_S)
            self.step()

    async def _tend_long_queue(self) -> None:
        """Show it in pieces, and hide it from the garbage collector, which never pauses."""
        frozen = self.twin.gauges.open_tasks
        while True:
            await asyncio.sleep(REFRESH_S)
            if self.views.is_slow:
                await self.pacer.breathe()
                for _ in self.views.refresh(self.now()):
                    await self.pacer.breathe()
            open_tasks = self.twin.gauges.open_tasks
            frozen = min(frozen, open_tasks)
            if open_tasks > frozen + LONG_QUEUE:
                await self.pacer.breathe()
                gc.collect()
                gc.freeze()
                frozen = open_tasks

    def _planned(self, reply: PlanReply | None) -> None:
        self.twin.planned(reply, self.now())
        self.step()

    def _planner_lost(self, reason: str) -> None:
        self.twin.planner_lost(reason, self.now())
        self.step()

    def _log_alarms(self) -> None:
        before, self._alarms = self._alarms, {i: a.text for i, a in self.twin.gauges.alarms.items()}
        for id in before.keys() - self._alarms.keys():
            log.info("alarm %s has cleared", id, extra={"alarm": id})
        for id in self._alarms.keys() - before.keys():
            log.warning("alarm %s: %s", id, self._alarms[id], extra={"alarm": id})


class _Port:
    """One link's listener."""

    def __init__(self, runtime: Runtime, side: Side) -> None:
        self._runtime, self._twin, self._side = runtime, runtime.twin, side

    def connected(self, seq_max: int) -> None:
        log.info("connected to the %s crane", self._side)
        self._twin.connected(self._side, seq_max)

    def status(self, status: Status) -> None:
        self._twin.heard(self._side, status, self._runtime.now())
        self._runtime.step()

    def written(self, seq: int) -> None:
        self._twin.written(self._side, seq)

    def lost(self, reason: str) -> None:
        self._twin.lost(self._side, reason)
        self._runtime.step()

    def drained(self) -> None:
        self._twin.drained(
            self._side,
        )

    def beating(self) -> bool:
        return self._runtime.twin.beating(self._side, self._runtime.now())
