import pytest

from adapters.mqtt.connect import client
from adapters.site.mqtt import MqttSettings
from tests.mosquitto import Mosquitto

pytestmark = pytest.mark.system


async def test_a_client_has_an_id_and_keeps_little_of_a_message_over_its_limit(tmp_path):
    with Mosquitto(tmp_path, "allow_anonymous true\nallow_zero_length_clientid false") as broker:
        async with client(MqttSettings(url=broker.url)) as twin:
            twin.cut_messages(200_000)
            await twin.subscribe("tasks", 1)
            for size in (200_000, 10_000_000, 3):
                await twin.publish("tasks", b"x" * size, 1)
            sizes = [len((await anext(twin.messages)).payload) for _ in range(3)]
    assert sizes[::2] == [200_000, 3] and 200_000 < sizes[1] < 400_000


async def test_a_dot_that_the_broker_has_turned_into_a_slash_is_put_back(tmp_path):
    with Mosquitto(tmp_path) as broker:
        async with client(MqttSettings(url=broker.url)) as shadow:
            shadow.keep_dots("armg/v1/A01.shadow/")
            await shadow.subscribe("armg/#")
            for name in ("A01/shadow/yard/3", "A01/yard/3"):
                await shadow.publish(f"armg/v1/{name}", "{}", 1)
            topics = [(await anext(shadow.messages)).topic.value for _ in range(2)]
    assert topics == ["armg/v1/A01.shadow/yard/3", "armg/v1/A01/yard/3"]
