"""`armg run`: the twin as a service."""

import asyncio
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from adapters.files.tasks import read_records
from adapters.files.yards import Inventory
from adapters.reports.summary import Summary
from adapters.runtime.station import Station, station
from adapters.site.settings import Site
from adapters.system.waiting import race, stop_on_signals, until
from scheduler.model.tasks import is_batch
from twin.books.intake import Offer
from twin.setup import Setup

STUCK_S = 30.0
"""With `--until-done`, how long an operator has to free tasks that cannot go on."""
BROKER_S = 30.0
"""With `--until-done`, how long the last events wait for a broker that was lost."""


def offers_in(path: Path, site: Site) -> list[Offer]:
    records, now = read_records(path, site), datetime.now(UTC)
    offers = [record.offer(now, place, by=path.name) for record, place in records]
    batch = is_batch(offer.task for offer in offers)
    return [offer._replace(batch=batch) for offer in offers]


async def run(
    site: Site,
    setup: Setup,
    data: Path,
    inventory: Inventory,
    offers: Sequence[Offer] | None,
    until_done: bool,
) -> Summary:
    stop = stop_on_signals()
    yard = inventory.counted_from(datetime.now(UTC))
    async with station(site, setup, data, yard, offers or (), inventory.dates) as whole:
        twin = whole.runtime.twin

        def more_to_come() -> bool:
            """Given no file and an empty journal, even `--until-done` waits for a first task."""
            return not until_done or (offers is None and not twin.gauges.totals.accepted)

        problems = await race(stopped(stop), finish(whole, more_to_come))
        served = whole.vehicle_events()
    if until_done and twin.gauges.open_tasks and not problems:
        problems = (f"stopped with {twin.gauges.open_tasks} tasks still open",)
    return replace(whole.runtime.tally.summary(twin, served), problems=problems)


async def stopped(stop: asyncio.Event) -> tuple[str, ...]:
    """Being told to stop is no problem in itself."""
    await stop.wait()
    return ()


async def finish(whole: Station, more_to_come: Callable[[], object]) -> tuple[str, ...]:
    """Wait until every task is closed and told of. Returns the tasks that cannot be."""
    twin, service = whole.runtime.twin, whole.service
    await until(lambda: not more_to_come())
    moving_at, stuck = time.monotonic(), dict[str, str]()
    while twin.gauges.open_tasks or twin.gauges.journal_failure:
        await asyncio.sleep(0.1)
        if not (stuck := twin.stuck()):
            moving_at = time.monotonic()
        elif time.monotonic() - moving_at > STUCK_S:
            break
    await until(lambda: service.was_online)
    await until(lambda: service.is_up_to_date, BROKER_S)
    return tuple(f"task {id} cannot be done: {why}" for id, why in stuck.items())
