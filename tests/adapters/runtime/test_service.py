"""The twin on a real Mosquitto, as a terminal system sees it."""

import asyncio
import json
import os
import time
from collections import defaultdict
from contextlib import asynccontextmanager

import aiomqtt
import pytest

from adapters.runtime.inbox import Inbox
from adapters.site.settings import Limits, Site
from tests.live import live_twin
from tests.mosquitto import Mosquitto
from tests.support import until

ROOT = "armg/v1/A01/"


def task(id, bay=5, **fields):
    places = {"from_bay": 0, "from_row": 1, "from_tier": 1, "to_row": 1, "to_tier": 1}
    return {"id": id, "to_bay": bay, **places, **fields}


class Terminal:
    """It has a session that the broker keeps."""

    def __init__(self, broker):
        self.port, self.heard = broker.port, defaultdict(list)

    @asynccontextmanager
    async def online(self):
        self.client = aiomqtt.Client("127.0.0.1", self.port, identifier="tos", clean_session=False)
        async with self.client:
            await self.client.subscribe(f"{ROOT}#", 1)
            listener = asyncio.create_task(self._listen())
            try:
                yield self
            finally:
                listener.cancel()
        while not self.client._queue.empty():  # These are acknowledged, so they come only once.
            self._hear(self.client._queue.get_nowait())

    async def _listen(self):
        async for message in self.client.messages:
            self._hear(message)

    def _hear(self, message):
        if (name := message.topic.value.removeprefix(ROOT)) not in ("tasks", "control"):
            self.heard[name].append(json.loads(message.payload))

    async def send(self, name, body, **options):
        payload = body if isinstance(body, bytes) else json.dumps(body)
        await self.client.publish(ROOT + name, payload, 1, **options)

    async def ask(self, name, body, answers=1):
        replies, before = self.heard["replies"], len(self.heard["replies"])
        await self.send(name, body)
        await until(lambda: len(replies) >= before + answers)
        return [(reply["id"], reply["accepted"], reply["reason"]) for reply in replies[before:]]

    def events(self, type):
        return [event for event in self.heard["events"] if event["type"] == type]


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path, "allow_anonymous true\npersistence true") as broker:
        yield broker


@pytest.fixture
def twin(tmp_path, broker):
    return lambda **options: live_twin(tmp_path / "data", 300, broker_port=broker.port, **options)


async def test_tasks_and_controls_are_answered_and_bad_ones_harm_nothing(broker, twin):
    site = Site(limits=Limits(message_bytes=100_000))
    async with twin(site=site), Terminal(broker).online() as tos:
        answers = await tos.ask("tasks", [task("A/+#"), task("B", 58), 7], answers=3)
        assert sorted(answers, key=str) == [
            ("A/+#", True, None),
            ("B", False, "to_bay: 58 is outside this block (0-51)"),
            (None, False, "a task should be a JSON object"),
        ]
        assert await tos.ask("tasks", task("A/+#")) == [("A/+#", True, None)]
        for name, body, id, cause in [
            ("tasks", task("A/+#", 6), "A/+#", "other content"),
            ("tasks", b"\xff{", None, "not valid JSON"),
            ("tasks", b"", None, "not valid JSON"),
            ("tasks", b"[" * 30 + b"]" * 30, None, "limit of 16 levels"),
            ("tasks", b"[" * 50_000, None, "limit of 16 levels"),
            ("tasks", b" " * 100_001, None, "limit of 100000 bytes"),
            ("tasks", task("\ud800"), "?", "id"),
            ("tasks", task("N", priority=-1), "N", "priority"),
            ("control", [], None, "JSON object"),
            ("control", {"id": 1, "action": "dance"}, "1", "action: should be 'pause'"),
            ("control", {"id": 2, "action": "cancel"}, "2", "cancel needs task"),
            ("control", {"id": 3, "action": "cancel", "task": "Z"}, "3", "no task Z"),
            ("control", {"id": 4, "action": "stop", "expires": "2020-01-01T00:00Z"}, "4", "passed"),
        ]:
            ((answered, accepted, reason),) = await tos.ask(name, body)
            assert (answered, accepted) == (id, False) and cause in reason
        await until(lambda: tos.events("task_done"))
        assert [event["task"] for event in tos.events("task_done")] == ["A/+#"]
        await until(lambda: tos.heard["plan"] and len(tos.heard["plan"][-1]["forecasts"]) == 3)
        assert all("timestamp" in body for bodies in tos.heard.values() for body in bodies)


async def test_what_is_sent_while_the_twin_is_away_is_done_later_but_no_retained_control(
    broker, twin
):
    async with Terminal(broker).online() as tos:
        async with twin():
            await until(lambda: tos.heard["connection"])
        await until(lambda: tos.heard["connection"][-1]["status"] == "offline")
        await tos.send("tasks", task("A"))
        async with twin() as live:
            await until(lambda: tos.events("task_done"))
            await tos.send("control", {"id": "old", "action": "resume"}, retain=True)
            await until(lambda: len(tos.heard["replies"]) == 2)
            await live.station.service._client.subscribe(f"{ROOT}control", 1)
            await until(lambda: len(tos.heard["replies"]) == 3)
    assert "retained" in tos.heard["replies"][-1]["reason"]


async def test_a_message_is_acknowledged_only_once_it_is_stored(broker, twin, monkeypatch):
    reached = asyncio.Event()

    async def never_stores(*_):
        reached.set()
        await asyncio.Future()

    async with Terminal(broker).online() as tos:
        with monkeypatch.context() as patch:
            patch.setattr(Inbox, "tasks", never_stores)
            async with twin():
                await tos.send("tasks", task("A"))
                await reached.wait()
        async with twin():
            await until(lambda: tos.events("task_done"))
    assert [reply["id"] for reply in tos.heard["replies"]] == ["A"]


async def test_work_goes_on_without_the_broker_and_no_event_is_lost(broker, twin):
    tos = Terminal(broker)
    async with twin() as live:
        async with tos.online():
            await tos.ask("tasks", [task(f"T{n}", n) for n in range(1, 5)], answers=4)
            await until(lambda: len(tos.events("task_accepted")) == 4)
        broker.stop()
        await until(lambda: live.world.moves == 4 and "broker" in live.twin.alarms.raised)
        broker.start()
        async with tos.online():
            await until(lambda: any(e["alarm"] == "broker" for e in tos.events("alarm_cleared")))
    assert {event["task"] for event in tos.events("task_done")} == {"T1", "T2", "T3", "T4"}
    numbers = sorted({event["number"] for event in tos.heard["events"]})
    assert numbers == list(range(numbers[0], numbers[-1] + 1))


async def test_a_dead_planner_a_full_disk_and_a_clock_step_each_raise_an_alarm_and_pass(
    broker, twin, monkeypatch
):
    async with twin() as live, Terminal(broker).online() as tos:
        alarms, database = live.twin.alarms.raised, live.station.journal.database
        os.kill(live.station.runtime.planner.process.pid, 9)
        await until(lambda: "planner" in alarms)

        database.execute("PRAGMA max_page_count = 1")
        many = [task(f"T{bay}", bay, container="x" * 150 + str(bay)) for bay in range(1, 21)]
        assert all("disk is full" in reason for *_, reason in await tos.ask("tasks", many, 20))
        database.execute("PRAGMA max_page_count = 100000")

        real_time = time.time
        monkeypatch.setattr(time, "time", lambda: real_time() - 3600)
        await until(lambda: "clock" in alarms)
        assert await tos.ask("tasks", task("A")) == [("A", True, None)]
        await until(lambda: tos.events("task_done"), timeout=120)
        assert live.twin.ledger.totals.accepted == 1 and "planner" not in alarms


async def test_a_flood_of_tasks_is_refused_and_does_not_cost_a_stop(broker, twin):
    async with twin(site=Site(limits=Limits(messages_per_s=2))) as live:
        inbox = live.station.service._inbox
        replies = await inbox.tasks([json.dumps(task(f"T{n}", 1 + n)).encode() for n in range(40)])
        refused = [reply for reply in replies if not reply.accepted]
        assert len(refused) > 20 and "limit of 2 messages a second" in refused[0].reason
        assert inbox.control(b'{"id": 1, "action": "stop"}', retained=False).accepted
