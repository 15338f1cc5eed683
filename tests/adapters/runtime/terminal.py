"""A terminal system on a real Mosquitto."""

import asyncio
import json
import uuid
from collections import defaultdict
from contextlib import asynccontextmanager

import aiomqtt

from tests.support import until

SENT = ("tasks", "control", "event_requests")


def task(id, bay=5, **fields):
    places = {"from_bay": 0, "from_row": 1, "from_tier": 1, "to_row": 1, "to_tier": 1}
    return {"id": id, "to_bay": bay, **places, **fields}


def later_tasks(count):
    """None is released within the hour, and none stands in another's way."""
    lanes = {"from_bay": 0, "from_row": 1, "to_bay": 51, "to_row": 1}
    return [{"id": f"L{number}", "release_s": 1e7, **lanes} for number in range(count)]


class Terminal:
    """It has a session that the broker keeps."""

    def __init__(self, broker, block="A01", name="tos", **login):
        self.port, self.heard = broker.port, defaultdict(list)
        self._login = login
        self._name, self._root = f"{name}-{block}", f"armg/v1/{block}/"

    @asynccontextmanager
    async def online(self):
        session = {"identifier": self._name, "clean_session": False}
        self.client = aiomqtt.Client("127.0.0.1", self.port, **session, **self._login)
        async with self.client:
            await self.client.subscribe(f"{self._root}#", 1)
            listener = asyncio.create_task(self._listen())
            try:
                yield self
                await self._drain()
            finally:
                listener.cancel()

    async def _drain(self):
        """What has been acknowledged comes only once, so it must be heard now."""
        self.client._client.manual_ack_set(True)
        mark = uuid.uuid4().hex
        await self.send("end", mark)
        await until(lambda: mark in self.heard["end"])

    async def _listen(self):
        async for message in self.client.messages:
            name = message.topic.value.removeprefix(self._root)
            if name not in SENT and message.payload:
                self.heard[name].append(json.loads(message.payload))

    async def send(self, name, body, **options):
        payload = body if isinstance(body, bytes) else json.dumps(body)
        await self.client.publish(self._root + name, payload, 1, **options)

    async def ask(self, name, body, answers=1):
        replies, before = self.heard["replies"], len(self.heard["replies"])
        await self.send(name, body)
        await until(lambda: len(replies) >= before + answers)
        return [(reply["id"], reply["accepted"], reply["reason"]) for reply in replies[before:]]

    async def do(self, id, action, **fields):
        before = len(self.replies(id))
        await self.send("control", {"id": id, "action": action} | fields)
        assert await until(lambda: self.replies(id)[before:]) == [(True, None)]

    def replies(self, id):
        return [(r["accepted"], r["reason"]) for r in self.heard["replies"] if r["id"] == id]

    def events(self, type):
        """Each once, although it may have come twice."""
        events = {(event["series"], event["number"]): event for event in self.heard["events"]}
        return [event for event in events.values() if event["type"] == type]
