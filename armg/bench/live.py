"""The rig of `--live`: the twin's own service, a broker and OPC UA servers, all on loopback."""

import asyncio
import json
from collections.abc import Coroutine, Sequence
from contextlib import AsyncExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import aiomqtt

from adapters.clients.remote import Remote
from adapters.emulator.servers.both import serve_with_broker
from adapters.emulator.world import World
from adapters.files.tasks import TaskRecord
from adapters.files.visits import EMULATED
from adapters.mqtt.connect import client
from adapters.mqtt.control_messages import ControlMessage
from adapters.mqtt.messages import topic
from adapters.reports.summary import Summary
from adapters.runtime.station import Station, station
from adapters.simulation.arrivals import Source
from adapters.simulation.published import event_of
from adapters.simulation.rig import Rig
from adapters.site.settings import Site
from adapters.system.loops import new_loop
from adapters.system.waiting import cancel, until
from armg.demo_inputs import on_loopback
from scheduler.model.errors import JobError
from scheduler.model.yard import Yard
from twin.books.events import Event
from twin.books.records import Answer
from twin.setup import Setup

Result = TypeVar("Result")

ANSWERS = ("replies", "connection", "state")
"""The topics that a client needs to send controls."""

OVERDUE_VEHICLE_S = 1800.0
"""In block time, how long the twin takes to tell of a vehicle that has not come."""

# In wall seconds:
STEP_S = 0.02
ANSWER_S = 30.0
START_S = 300.0
"""The planner's first start compiles its kernels."""


class LiveRig(Rig):
    """Its event loop runs only while one of its methods does."""

    def __init__(self, site: Site, setup: Setup, yard: Yard, source: Source) -> None:
        super().__init__(setup, World(setup.block, yard), source)
        self._site, self._yard = on_loopback(site, None), yard
        self._runner = asyncio.Runner(loop_factory=new_loop)
        self._exits = AsyncExitStack()
        self._jobs: list[asyncio.Task[None]] = []
        self._events: list[Event] = []
        self._station: Station | None = None
        self._is_wanted = self.is_down = True
        self._has_died = self._is_disk_full = self._is_planner_dead = self._is_closed = False
        self._run(self._open())

    async def _open(self) -> None:
        site, enter = self._site, self._exits.enter_async_context
        self._folder = Path(self._exits.enter_context(TemporaryDirectory(prefix="armg-test-")))
        self._emulator = await enter(serve_with_broker(site, self.world, self.setup.speed))
        self._emulator.clock = lambda: 0.0  # From its first start on, the twin keeps the time.
        self.wires, self.injector = self._emulator.lines, self._emulator.injector
        self.terminal.equip(self.injector)
        self.terminal.allow_for_sockets(self.setup.speed)
        self._remote = await enter(Remote(site.mqtt, site.block.name, ANSWERS).running())
        listener = await enter(client(site.mqtt))
        await listener.subscribe(topic(site.block.name, "events"), 1)
        self._jobs = [asyncio.create_task(job) for job in (self._keep(), self._listen(listener))]
        self._exits.push_async_callback(cancel, self._jobs)

    def close(self) -> None:
        if not self._is_closed:
            self._is_closed = True
            self._runner.run(self._exits.aclose())
            self._runner.close()

    def _run(self, job: Coroutine[Any, Any, Result]) -> Result:
        if self._is_closed:
            job.close()
            raise JobError("this bench is closed")
        try:
            result = self._runner.run(job)
            for ended in filter(asyncio.Task.done, self._jobs):
                ended.result()  # It raises what ended the job.
        except (JobError, KeyboardInterrupt, aiomqtt.MqttError):
            self.close()
            raise
        return result

    async def _keep(self) -> None:
        """Start a twin whenever one is wanted, and end it when it is killed."""
        while True:
            await until(lambda: self._is_wanted)
            self._has_died = False
            with suppress(_Killed):
                async with station(self._site, self.setup, self._folder, self._yard) as whole:
                    await self._attend(whole)
                    raise _Killed

    async def _attend(self, whole: Station) -> None:
        self._station, self.twin = whole, whole.runtime.twin
        self.twin.accept_faults(self._obey_inject)
        self._emulator.clock = whole.runtime.now
        self.set_disk_full(self._is_disk_full)
        whole.runtime.watchers.append(self._watch)
        while not self._has_died:
            if whole.service.is_online:
                self.is_down = False
            if self._is_planner_dead and self.twin.gauges.has_planner:
                whole.runtime.planner.process.kill()
            await asyncio.sleep(STEP_S)

    def _watch(self, now: float) -> None:
        if not self.is_down:
            self.feeder.step(self.twin, now)
            self._move_vehicles(now)
        self.tally.watch(self.twin, now)
        for watch in self.watchers:
            watch(now)

    async def _listen(self, listener: aiomqtt.Client) -> None:
        async for message in listener.messages:
            if message.topic.value.endswith("/events"):
                told = json.loads(message.payload)
                if told["number"] == len(self._events) + 1:  # Each comes at least once.
                    self._events.append(event_of(told))

    def begin(self) -> None:
        self._run(until(lambda: self.feeder.start_s is not None or self._has_failed(), START_S))
        if self.feeder.start_s is None:
            self.close()
            raise JobError(f"the live twin was not ready for work within {START_S:g} s")
        self._emulator.catch_up()

    def _has_failed(self) -> bool:
        return any(job.done() for job in self._jobs)

    def told(self) -> Sequence[Event]:
        return self._events

    def step(self, until_s: float | None = None) -> None:
        self._run(asyncio.sleep(STEP_S))
        self._emulator.catch_up()
        if self.is_down:
            self._move_vehicles(self.now)

    def send_task(self, record: TaskRecord) -> Answer:
        name = self._site.block.name
        self._tell_terminal(self.now)
        self.terminal.expect(record.task(datetime.now(UTC)), self.now)
        record = record.model_copy(update=dict.fromkeys(EMULATED))
        reply = self._run(self._remote.add(name, record, record.by or "unknown", ANSWER_S))
        self._hear_all()
        return Answer(reply.accepted, reply.reason)

    def send_control(self, message: ControlMessage) -> Answer:
        reply = self._run(self._remote.control(self._site.block.name, message, ANSWER_S))
        self._hear_all()
        return Answer(reply.accepted, reply.reason, tuple(reply.warnings))

    def summary(self, obstacles: Sequence[str] = ()) -> Summary:
        self._hear_all()
        return super().summary(obstacles)

    def _hear_all(self) -> None:
        """Wait for the events that are still on their way through the broker."""

        def has_all() -> bool:
            if self.is_down or not self._station:
                return True
            return len(self._events) >= self._station.journal.outbox.numbered

        if not self._is_closed:
            self._run(until(has_all, ANSWER_S))
            self._emulator.catch_up()

    def start_twin(self) -> None:
        self._is_wanted = True

    def kill_twin(self) -> None:
        self._is_wanted, self._has_died, self.is_down = False, True, True

    def kill_planner(self) -> None:
        self._is_planner_dead = True

    def revive_planner(self) -> None:
        self._is_planner_dead = False

    def set_disk_full(self, is_full: bool) -> None:
        """SQLite is told to refuse every write."""
        self._is_disk_full = is_full
        if self._station and not self._has_died:
            self._station.journal.database.execute(f"PRAGMA query_only = {int(is_full)}")

    def _has_stalled(self, progress_s: float) -> bool:
        """Nobody wants to wait for an hour of silence."""
        news_s = max([progress_s, *(event.time_s for event in self._events[-1:])])
        silence_s = 2 * self.setup.overdue_s + OVERDUE_VEHICLE_S * any(self.terminal.absent())
        return self.now - news_s > silence_s or super()._has_stalled(progress_s)


class _Killed(Exception):
    """It leaves the twin's station without the clean stop that would brake the cranes."""
