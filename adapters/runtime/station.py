"""A twin with all that serves it, from start to a clean stop."""

import asyncio
import gc
import sys
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, closing
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from adapters.journal.folder import SHADOW
from adapters.journal.store import SqliteJournal
from adapters.links.open import open_link
from adapters.reports.ends import EVENT_TYPES
from adapters.runtime.expiry import watch_certificates
from adapters.runtime.injections import Injections
from adapters.runtime.loop import Runtime
from adapters.runtime.metrics import serve_metrics
from adapters.runtime.recorder import Recorder
from adapters.runtime.service.keeper import Service
from adapters.site.settings import Site
from adapters.system.waiting import cancel, race, until
from scheduler.model.block import Side
from scheduler.model.errors import JobError
from scheduler.model.yard import Yard
from twin.books.events import Event
from twin.books.intake import Offer
from twin.books.records import JournalError, Kind
from twin.core import Twin
from twin.setup import Setup

THREAD_TURN_S = 0.001
"""How long the thread that packs a request for the planner may keep the event loop waiting."""
LISTEN_S = 4.0
"""At most this long, a new twin keeps off the broker, where it would displace one that runs."""


class Station(NamedTuple):
    runtime: Runtime
    service: Service
    journal: SqliteJournal

    def unreadiness(self) -> str | None:
        of_the_twin = self.runtime.twin.gauges.unreadiness()
        return of_the_twin or (None if self.service.is_online else "no broker")

    def vehicle_events(self) -> list[Event]:
        """Those of this run that its summary needs."""
        told = self.journal.outbox.since_start(EVENT_TYPES)
        return [Event(event["type"], event["time_s"], event) for event in told]


@asynccontextmanager
async def station(
    site: Site,
    setup: Setup,
    data: Path | None,
    yard: Yard | None = None,
    offers: Sequence[Offer] = (),
    leaves: Mapping[str, datetime] | None = None,
) -> AsyncIterator[Station]:
    """Without a `data` folder nothing is kept.

    The `offers` count from now, and are accepted all or none. `leaves` has those estimates of the
    `yard` that were given as dates, by the name of their box.
    """
    if data and setup.shadow:
        data /= SHADOW
    async with AsyncExitStack() as stack:
        journal = stack.enter_context(closing(SqliteJournal(data)))
        links = {side: open_link(site, side, setup.speed, setup.shadow) for side in Side}
        stored = journal.recall(Kind.BLOCK, "")
        runtime = Runtime(Twin(setup, journal, journal.resume_s(setup.speed), yard), links)
        if leaves and not (stored and stored.inventory):
            runtime.twin.note_dates({box: at.timestamp() for box, at in leaves.items()})
        whole = Station(runtime, Service(runtime, journal.outbox, site), journal)
        if site.mqtt.url is None:
            from adapters.mqtt.broker import embedded_broker

            broker = embedded_broker(site.mqtt.port, site.limits.message_bytes)
            await stack.enter_async_context(broker)
        if site.metrics.port:
            address = site.metrics.host, site.metrics.port
            checks = (lambda: None), whole.unreadiness
            await stack.enter_async_context(serve_metrics(*address, runtime.state, *checks))
        try:
            now = runtime.now()
            runtime.twin.submit([offer.counted_from(now) for offer in offers], now, whole=True)
            journal.keep_ids(offer.task.id for offer in offers)
        except JournalError as error:
            raise JobError(f"{data}: the journal cannot be written: {error}") from None
        gc.freeze()  # A collection through all that is loaded would pause control.
        sys.setswitchinterval(THREAD_TURN_S)
        recorder = Recorder(runtime, journal, site.journal.retention_days)
        injections = Injections(runtime, links, site)
        try:
            async with asyncio.TaskGroup() as group:
                expiry = watch_certificates(links, site.mqtt, runtime.twin)
                jobs = runtime.run(), _serve(whole), recorder.run(), expiry, injections.run()
                tasks = [group.create_task(job) for job in jobs]
                yield whole
                await runtime.brake()
                await until(lambda: whole.service.is_up_to_date or not whole.service.is_online, 2)
                await cancel(tasks)
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None


async def _serve(whole: Station) -> None:
    twin = whole.runtime.twin
    if not twin.setup.shadow:
        await until(lambda: twin.gauges.has_tried_both_links, LISTEN_S)
    jobs = [_give_way(twin)] if twin.has_rival else [_give_way(twin), whole.service.run()]
    await race(*jobs)


async def _give_way(twin: Twin) -> None:
    """Of two twins, the one that has not moved a crane yet leaves."""
    await until(lambda: twin.has_rival or twin.has_moved)
    if not twin.has_moved:
        raise JobError("another twin is commanding these cranes, so this one does not")
    await asyncio.Future()
