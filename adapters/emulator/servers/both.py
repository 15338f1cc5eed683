"""Both emulated PLCs, at the addresses that a site file gives."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from adapters.emulator.panel import Emulator
from adapters.emulator.servers.endpoint import make_server
from adapters.emulator.servers.gateway import Gateway
from adapters.emulator.servers.opcua import TagService
from adapters.emulator.world import World
from adapters.mqtt.connect import client
from adapters.site.settings import Site
from adapters.system.waiting import cancel
from scheduler.model.block import Side
from scheduler.model.errors import JobError

TICK_S = 0.1


@asynccontextmanager
async def serve(
    site: Site, world: World, speed: float = 1.0, only: Side | None = None
) -> AsyncIterator[Emulator]:
    """Run the world against the wall clock. On entry the servers listen; gateways follow.

    With `only`, the other crane's address is left to someone else.
    """
    emulator = Emulator(world, speed)
    servers: dict[tuple[str, int], list[Side]] = {}
    gateways = []
    for side, crane in site.cranes.items():
        if only not in (None, side):
            continue
        world.plcs[side].watchdog_s = crane.watchdog_s * speed
        if crane.by_gateway:
            client(site.mqtt)  # a missing password or certificate shows now
            gateways.append(Gateway(site, side, emulator, speed))
        else:
            servers.setdefault(crane.server[:2], []).append(side)
    async with AsyncExitStack() as stack:
        services = [
            await stack.enter_async_context(_listen(site, sides, emulator))
            for sides in servers.values()
        ]
        jobs = [_tick(emulator, services), *(gateway.run() for gateway in gateways)]
        tasks = [asyncio.create_task(job) for job in jobs]
        try:
            yield emulator
        finally:
            emulator.catch_up()
            await cancel(tasks)
            for task in tasks:
                if not task.cancelled():
                    task.result()  # It raises what ended the task before its time.


@asynccontextmanager
async def serve_with_broker(site: Site, world: World, speed: float) -> AsyncIterator[Emulator]:
    """All that a twin needs around it: the cranes, and a broker on the site's port."""
    from adapters.mqtt.broker import embedded_broker

    broker = embedded_broker(site.mqtt.port, site.limits.message_bytes)
    async with broker, serve(site, world, speed) as emulator:
        yield emulator


@asynccontextmanager
async def _listen(site: Site, sides: list[Side], emulator: Emulator) -> AsyncIterator[TagService]:
    server = await make_server([site.cranes[side] for side in sides])
    service = TagService(server, emulator)
    for side in sides:
        await service.add(side, site.cranes[side])
    for side in sides:
        await service.add_fault_node(side)
    try:
        await server.start()
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "no such address"
        raise JobError(
            f"the emulator cannot listen at {site.cranes[sides[0]].link}: {cause}; "
            f"give cranes.{sides[0]}.link a free port on this machine"
        ) from None
    try:
        yield service
    finally:
        await server.stop()


async def _tick(emulator: Emulator, services: list[TagService]) -> None:
    while True:
        await asyncio.sleep(TICK_S)
        emulator.catch_up()
        for service in services:
            await service.publish()
