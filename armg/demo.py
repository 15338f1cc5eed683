"""`armg demo`: emulated cranes, broker and twin in one process, and the screen in another."""

import asyncio
import os
import sys
import threading
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from adapters.emulator.servers.both import serve_with_broker
from adapters.emulator.vehicles.terminal import Terminal
from adapters.emulator.world import World
from adapters.journal.outbox import SEARCHED
from adapters.journal.store import SqliteJournal
from adapters.reports.summary import Summary
from adapters.runtime.station import station
from adapters.simulation.arrivals import Feeder, Source
from adapters.simulation.audit import breaches
from adapters.simulation.published import event_of
from adapters.site.settings import Site
from adapters.system.waiting import race, stop_on_signals
from armg.running import finish, stopped
from scheduler.model.yard import Yard
from twin.books.events import EventType
from twin.books.records import JournalError, Kind
from twin.controls.catalogue import Inject
from twin.setup import Setup


async def demo(
    site: Site, setup: Setup, data: Path | None, yard: Yard, source: Source, has_screen: bool
) -> Summary:
    """With a screen, it lasts until that closes our standard input."""
    stop, world = stop_on_signals(), World(setup.block, yard, log_limit=0)
    if has_screen:
        _stop_with_parent(stop)
    async with AsyncExitStack() as stack:
        emulator = await stack.enter_async_context(serve_with_broker(site, world, setup.speed))
        emulator.clock = lambda: 0.0  # The twin keeps the time, for the cranes and the vehicles.
        whole = await stack.enter_async_context(station(site, setup, data, yard))
        emulator.clock = whole.runtime.now

        def inject(control: Inject) -> Callable[[], None]:
            return partial(emulator.inject, control.crane, control.fault, control.for_s)

        runtime = whole.runtime
        runtime.twin.accept_faults(inject)
        terminal = Terminal(world, runtime.twin.control)
        terminal.equip(emulator.injector)
        terminal.allow_for_sockets(setup.speed)
        feeder = Feeder(source, runtime.tally, terminal)
        runtime.watchers.append(partial(feeder.step, runtime.twin))
        if setup.block.has_lanes:
            runtime.watchers.append(_playing(terminal, whole.journal))

        def more_to_come() -> object:
            return has_screen or len(source) or terminal.is_busy

        problems = await race(stopped(stop), finish(whole, more_to_come))
        served = whole.vehicle_events()
    refused = feeder.refusals()
    summary = runtime.tally.summary(runtime.twin, served, len(refused), world.min_gap_m)
    summary = summary.with_faults(emulator.injector.since(feeder.start_s or 0.0))
    findings = [*breaches(world), *terminal.findings(feeder.start_s or 0.0)]
    return replace(summary, problems=(*problems, *refused, *findings))


def _playing(terminal: Terminal, journal: SqliteJournal) -> Callable[[float], None]:
    """The journal tells it the events, and the tasks that the screen or a program has sent."""
    outbox, heard = journal.outbox, 0

    def play(now: float) -> None:
        nonlocal heard
        with suppress(JournalError):
            news = outbox.events(heard + 1, SEARCHED) if heard < outbox.numbered else []
            for told in news:
                is_task = told["type"] == EventType.TASK_ACCEPTED
                is_new = is_task and not terminal.expects(told["task"])
                if is_new and (entry := journal.recall(Kind.TASK, told["task"])):
                    terminal.expect(entry.task, 0.0)
            heard = news[-1]["number"] if news else heard
            terminal.hear(map(event_of, news), now)
        terminal.act(now)

    return play


def _stop_with_parent(stop: asyncio.Event) -> None:
    loop = asyncio.get_running_loop()

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        with suppress(RuntimeError):  # The loop has closed already.
            loop.call_soon_threadsafe(stop.set)

    threading.Thread(target=wait, daemon=True).start()
