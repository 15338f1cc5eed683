import asyncio

import aiomqtt
import pytest

from adapters.mqtt.broker import embedded_broker
from adapters.mqtt.connect import client
from adapters.site.mqtt import MqttSettings
from adapters.system.ports import free_port

pytestmark = pytest.mark.system


async def test_the_embedded_broker_sends_retained_messages_only_to_their_subscribers():
    port = free_port()
    async with embedded_broker(port), aiomqtt.Client("127.0.0.1", port) as screen:
        await screen.publish("state", "kept", 1, retain=True)
        await screen.subscribe("state")
        assert (await anext(screen.messages)).payload == b"kept"
        async with aiomqtt.Client("127.0.0.1", port) as terminal:
            await terminal.subscribe("replies")
            await screen.publish("replies", "wanted", 1)
            assert (await anext(terminal.messages)).payload == b"wanted"


async def test_the_embedded_broker_keeps_little_more_of_a_message_than_the_limit():
    port = free_port()
    async with embedded_broker(port, 5_000_000), aiomqtt.Client("127.0.0.1", port) as twin:
        await twin.subscribe("tasks")
        for size in (5_000_000, 12_000_000, 3):
            await twin.publish("tasks", b"x" * size, 1)
        sizes = [len((await anext(twin.messages)).payload) for _ in range(3)]
    assert sizes[::2] == [5_000_000, 3] and 5_000_000 < sizes[1] < 5_100_000


async def test_the_embedded_broker_still_knows_a_twin_that_comes_back():
    settings, known = MqttSettings(url=f"mqtt://127.0.0.1:{free_port()}"), []
    async with embedded_broker(settings.port):
        for away_s in (1.2, 0):  # Longer than amqtt itself would wait.
            async with client(settings, identifier="twin", clean_session=False) as twin:
                known.append(twin.has_session)
            await asyncio.sleep(away_s)
    assert known == [False, True]
