"""The shipped configuration and access rules, on a real Mosquitto."""

import asyncio
import re
from contextlib import AsyncExitStack

import aiomqtt
import pytest

from tests.deploy.broker import ROLES, password, shipped_broker

pytestmark = pytest.mark.system

WATCHED = {"events", "state", "plan", "connection", "yard/12", "event_pages"}
STATUS, COMMAND = "cranes/sea/status", "cranes/sea/command"
WRITES = {
    "twin": WATCHED | {"replies", "bookmark", COMMAND},
    "tos": {"tasks", "control", "event_requests"},
    "operator": {"tasks", "control", "event_requests"},
    "viewer": {"event_requests"},
    "gateway": {STATUS},
}
READS = {
    "twin": {"tasks", "control", "connection", "bookmark", "event_requests", STATUS, COMMAND},
    "tos": WATCHED | {"replies"},
    "operator": WATCHED | {"replies"},
    "viewer": WATCHED,
    "gateway": {COMMAND},
}
TOPICS = set().union(*WRITES.values())


@pytest.fixture
def broker(tmp_path):
    with shipped_broker(tmp_path) as broker:
        yield broker


def login(broker, role, **options):
    options = {"username": role, "password": password(role)} | options
    return aiomqtt.Client("127.0.0.1", broker.port, **options)


async def heard(client):
    """Each message's topic and text, up to the one that ends the round."""
    found = set()
    async with asyncio.timeout(30):
        while (message := await anext(client.messages)).payload != b"end":
            found.add((message.topic.value.removeprefix("armg/v1/A01/"), message.payload.decode()))
    return found


async def test_each_role_writes_and_reads_its_own_topics_and_no_others(broker):
    async with AsyncExitStack() as stack:
        clients = {role: await stack.enter_async_context(login(broker, role)) for role in ROLES}
        for client in clients.values():
            await client.subscribe("#", 1)
        for role, client in clients.items():
            for name in TOPICS:  # a publish that is denied looks like success
                await client.publish(f"armg/v1/A01/{name}", role, 1)
        for name in ("connection", COMMAND):
            await clients["twin"].publish(f"armg/v1/A01/{name}", "end", 1)
        for role, client in clients.items():
            expected = {(name, writer) for writer in ROLES for name in WRITES[writer] & READS[role]}
            assert await heard(client) == expected, role


@pytest.mark.parametrize("options", [{"username": None, "password": None}, {"password": "guess"}])
async def test_nobody_gets_in_without_a_password(broker, options):
    with pytest.raises(aiomqtt.MqttError, match=re.compile("not authorized", re.IGNORECASE)):
        async with login(broker, "twin", **options):
            pass


async def test_a_long_queue_waits_for_an_absent_twin_across_a_restart(broker):
    session = {"identifier": "twin-A01", "clean_session": False}
    async with login(broker, "twin", **session) as twin:
        await twin.subscribe("armg/v1/A01/tasks", 1)
    async with login(broker, "tos") as tos:
        for text in [*range(1100), "end"]:  # Mosquitto's own limit is 1,000
            await tos.publish("armg/v1/A01/tasks", text, 1)
    broker.restart()
    async with login(broker, "twin", **session) as twin:
        assert len(await heard(twin)) == 1100
