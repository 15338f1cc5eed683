import asyncio
from contextlib import suppress

import pytest

from adapters.mqtt.connect import client
from adapters.site.mqtt import MqttSettings
from adapters.system import waiting


async def test_a_race_ends_even_if_the_loser_swallows_a_cancellation(monkeypatch):
    monkeypatch.setattr(waiting, "TIDY_S", 0.01)

    async def deaf():
        with suppress(asyncio.CancelledError):
            await asyncio.Future()
        await asyncio.Future()

    assert await waiting.race(deaf(), asyncio.sleep(0, "first")) == "first"


async def test_a_cancellation_that_comes_with_the_brokers_answer_is_not_lost():
    answer = asyncio.Future()
    task = asyncio.create_task(client(MqttSettings())._wait_for(answer, 10))
    await asyncio.sleep(0)
    answer.set_result(None)
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
