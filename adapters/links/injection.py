"""Carries `inject` to an emulated crane, on a connection of its own and never as a command.

Only the emulator has a place to take it: an OPC UA namespace, or a topic that no gateway reads.
"""

import aiomqtt

from adapters.links.base import LinkError
from adapters.links.messages import FaultOrder, fault_topic
from adapters.links.opcua.identity import Identity
from adapters.links.opcua.session import Session
from adapters.mqtt.connect import client
from adapters.site.settings import Site
from scheduler.model.block import Side


async def deliver(site: Site, side: Side, order: FaultOrder) -> None:
    """Raises LinkError."""
    settings, payload = site.cranes[side], order.model_dump_json()
    if settings.by_gateway:
        try:
            async with client(site.mqtt) as broker:
                await broker.publish(fault_topic(site.block.name, side), payload, 1)
        except aiomqtt.MqttError as error:
            raise LinkError(f"{site.mqtt.address}: {error}") from None
        return
    session = Session(settings, side, Identity(settings))
    try:
        await session.open()
        await session.order_fault(payload)
    finally:
        await session.channel.close()
