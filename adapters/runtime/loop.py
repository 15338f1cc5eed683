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
        self.tally, self.pacer = Tally(), Pacer(self._are_stops_written)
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
        if self._alarms.keys() != self.twin.alarms.raised.keys():
            self._log_alarms()

    async def run(self) -> None:
        links = (link.run(_Port(self, side)) for side, link in self._links.items())
        clock = watch_clock(self.twin, self.now, self.pacer)
        await race(self.planner.run(), self._tick(), self._tend_long_queue(), clock, *links)

    async def brake(self) -> None:
        """Before shutting down. If no stop gets through, the PLCs' watchdogs brake."""
        self.twin.shut_down()
        self.step()
        await until(self._are_stops_written, BRAKE_S)

    def _are_stops_written(self) -> bool:
        handshakes = [crane.handshake for crane in self.twin.cranes.values() if crane.known]
        return all(handshake.armed or not handshake.connected for handshake in handshakes)

    async def _tick(self) -> None:
        while True:
            await asyncio.sleep(TICK_S)
            self.step()

    async def _tend_long_queue(self) -> None:
        """Show it in pieces, and hide it from the garbage collector, which never pauses."""
        frozen = len(self.twin.ledger.entries)
        while True:
            await asyncio.sleep(REFRESH_S)
            if self.views.is_slow:
                await self.pacer.breathe()
                for _ in self.views.refresh(self.now()):
                    await self.pacer.breathe()
            open_tasks = len(self.twin.ledger.entries)
            frozen = min(frozen, open_tasks)
            if open_tasks > frozen + LONG_QUEUE:
                await self.pacer.breathe()
                gc.collect()
                gc.freeze()
                frozen = open_tasks

    def _planned(self, reply: PlanReply | None) -> None:
        if reply:
            self.twin.replanner.answer(reply, self.now())
        self.twin.replanner.available = True
        self.step()

    def _planner_lost(self, reason: str) -> None:
        self.twin.replanner.lost(reason, self.now())
        self.step()

    def _log_alarms(self) -> None:
        before, self._alarms = self._alarms, {i: a.text for i, a in self.twin.alarms.raised.items()}
        for id in before.keys() - self._alarms.keys():
            log.info("alarm %s has cleared", id, extra={"alarm": id})
        for id in self._alarms.keys() - before.keys():
            log.warning("alarm %s: %s", id, self._alarms[id], extra={"alarm": id})


class _Port:
    """One link's listener."""

    def __init__(self, runtime: Runtime, side: Side) -> None:
        self._runtime, self._crane = runtime, runtime.twin.cranes[side]

    def connected(self, seq_max: int) -> None:
        log.info("connected to the %s crane", self._crane.side)
        self._crane.connected(seq_max)

    def status(self, status: Status) -> None:
        self._crane.status(status, self._runtime.now())
        self._runtime.step()

    def written(self, seq: int) -> None:
        self._crane.handshake.written(seq)

    def lost(self, reason: str) -> None:
        self._crane.lost(reason)
        self._runtime.step()

    def drained(self) -> None:
        self._crane.handshake.drained()

    def beating(self) -> bool:
        return self._runtime.twin.beating(self._crane.side, self._runtime.now())
