"""A whole twin in the test's own event loop: real sockets, a real journal, a real planner."""

import asyncio
from contextlib import asynccontextmanager
from typing import NamedTuple
from unittest.mock import patch

from adapters.emulator.panel import Emulator
from adapters.emulator.servers.both import serve, serve_with_broker
from adapters.emulator.world import World
from adapters.runtime.planner.process import PlannerProcess
from adapters.runtime.station import Station, station
from adapters.site.settings import Site
from adapters.site.setup import setup_of
from armg.demo_inputs import on_loopback
from scheduler.model.yard import Yard
from tests.support import until
from twin.core import Twin


class Live(NamedTuple):
    site: Site
    twin: Twin
    station: Station
    emulator: Emulator

    @property
    def world(self):
        self.emulator.catch_up()
        return self.emulator.world


@asynccontextmanager
async def live_twin(folder, speed=100, site=None, yard=None, broker_port=None):
    """Ready for work on entry. Without a `broker_port` it has an embedded broker."""
    site = on_loopback(site or Site(), broker_port)
    setup = setup_of(site, speed=speed)
    yard = yard or Yard(setup.block)
    surroundings = serve if broker_port else serve_with_broker
    async with (
        surroundings(site, World(setup.block, yard), speed) as emulator,
        station(site, setup, folder, yard) as whole,
    ):
        twin = whole.runtime.twin
        twin.operator.inject = lambda it: lambda: emulator.inject(it.crane, it.fault)
        await until(lambda: twin.replanner.is_settled and whole.service.is_online, timeout=120)
        yield Live(site, twin, whole, emulator)


@asynccontextmanager
async def twin_without_cranes(folder, broker, site=None, shadow=False, offers=(), login=None):
    """Online on entry. Its cranes never answer, and it starts no planner."""
    site = on_loopback(site or Site(), broker.port)
    site = site.model_copy(update={"mqtt": site.mqtt.model_copy(update=login)})
    with patch.object(PlannerProcess, "run", lambda _: asyncio.Future()):
        async with station(site, setup_of(site, shadow=shadow), folder, None, offers) as whole:
            await until(lambda: whole.service.is_online and not whole.runtime.twin.awaits_backlog)
            yield Live(site, whole.runtime.twin, whole, None)
