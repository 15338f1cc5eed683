"""The twin's own session with the broker. The cranes work on without it."""

import asyncio
import json
import logging
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from itertools import groupby
from typing import Literal

import aiomqtt

from adapters.journal.store import SqliteJournal
from adapters.mqtt.connect import client
from adapters.mqtt.messages import Connection, topic
from adapters.runtime.bulletin import gist, plan_message, state_message
from adapters.runtime.inbox import Inbox
from adapters.runtime.loop import Runtime
from adapters.site.settings import Site
from adapters.system.waiting import race
from twin.operating.alarms import Cause
from twin.view import Priority

log = logging.getLogger(__name__)

RETRY_S = 0.5
TIMEOUT_S = 10.0
FAREWELL_S = 2.0
MOVING_S, QUIET_S = 0.12, 0.9
"""The time between states."""
AT_ONCE = 20
"""How many messages may wait for the broker's acknowledgement."""


class Service:
    def __init__(self, runtime: Runtime, journal: SqliteJournal, site: Site) -> None:
        self._runtime, self._journal, self._site = runtime, journal, site
        self._inbox = Inbox(runtime, site)
        self.is_online = self.was_online = False
        self._has_events = asyncio.Event()
        runtime.watchers.append(self._watch)
        client(site.mqtt)  # A missing password or certificate shows now.

    @property
    def is_up_to_date(self) -> bool:
        return self.is_online and self._journal.published == self._journal.numbered

    async def run(self) -> None:
        while True:
            try:
                await self._session()
            except aiomqtt.MqttError as error:
                self._runtime.twin.outside["broker"] = Cause(
                    Priority.MEDIUM,
                    f"The broker at {self._site.mqtt.address} is lost: {error}",
                    "Check the broker. The cranes work on, and events wait in the journal.",
                )
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError
            await asyncio.sleep(RETRY_S)

    async def _session(self) -> None:
        # The broker keeps the twin's session, and what arrives for it while it is away.
        is_shadow = self._runtime.twin.setup.shadow
        name = (
            f"armg-shadow-{uuid.uuid4().hex}" if is_shadow else f"armg-twin-{self._site.block.name}"
        )
        will = aiomqtt.Will(self._topic("connection"), _connection("broken"), qos=1, retain=True)
        self._client = client(self._site.mqtt, identifier=name, will=will, clean_session=is_shadow)
        self._client.timeout = TIMEOUT_S
        self._client.pending_calls_threshold = 10 * AT_ONCE
        # Otherwise a message is acknowledged on arrival, and lost if the twin dies just then.
        self._client._client.manual_ack_set(True)
        async with self._client:
            try:
                names = ("tasks", "control", "connection")
                codes = await self._client.subscribe([(self._topic(name), 1) for name in names])
                if any(getattr(code, "is_failure", code == 0x80) for code in codes):
                    raise aiomqtt.MqttError("it refuses the twin's subscriptions")
                await self._announce("online")
                self.is_online = self.was_online = True
                self._runtime.twin.outside.pop("broker", None)
                log.info("online at %s", self._site.mqtt.address)
                await race(self._listen(), self._tell_events(), self._tell_state())
            finally:
                self.is_online = False
                await self._leave()

    async def _leave(self) -> None:
        """A clean disconnection sends no will."""
        task = asyncio.current_task()
        with suppress(aiomqtt.MqttError, TimeoutError):
            async with asyncio.timeout(FAREWELL_S):
                await self._client.publish(
                    self._topic("state"), state_message(self._runtime), retain=True
                )
                await self._announce("offline" if task and task.cancelling() else "broken")

    async def _listen(self) -> None:
        incoming = self._client.messages
        async for first in incoming:
            waiting = [first, *[await anext(incoming) for _ in range(min(len(incoming), 200))]]
            for name, group in groupby(waiting, lambda message: message.topic.value):
                messages = list(group)
                await self._answer(name, messages)
                for message in messages:
                    self._client._client.ack(message.mid, message.qos)

    async def _answer(self, name: str, messages: list[aiomqtt.Message]) -> None:
        replies = []
        if name == self._topic("tasks"):
            replies = await self._inbox.tasks([message.payload for message in messages])
        elif name == self._topic("control"):
            replies = [self._inbox.control(message.payload, message.retain) for message in messages]
        elif name == self._topic("connection") and b'"online"' not in messages[-1].payload:
            await self._announce("online")  # That was the last word of an earlier session.
        await self._publish("replies", (reply.model_dump_json() for reply in replies))

    async def _tell_events(self) -> None:
        journal = self._journal
        while True:
            while journal.published < journal.numbered and (events := journal.unpublished(AT_ONCE)):
                await self._publish("events", map(json.dumps, events))
                journal.published = events[-1]["number"]
            self._has_events.clear()
            await self._has_events.wait()

    def _watch(self, now: float) -> None:
        if self._journal.published < self._journal.numbered:
            self._has_events.set()

    async def _tell_state(self) -> None:
        runtime, told, told_at, plans = self._runtime, None, 0.0, -1
        while True:
            cranes = (crane.mirror.status for crane in runtime.twin.cranes.values())
            news = (
                gist(runtime),
                [status and (status.gantry_m, status.trolley_m) for status in cranes],
            )
            if news != told or time.monotonic() - told_at > QUIET_S - MOVING_S:
                told, told_at = news, time.monotonic()
                await self._client.publish(
                    self._topic("state"), state_message(runtime), retain=True
                )
            if runtime.twin.replanner.answers != plans and (plan := plan_message(runtime)):
                plans = runtime.twin.replanner.answers
                await self._client.publish(self._topic("plan"), plan, retain=True)
            await asyncio.sleep(MOVING_S)

    async def _publish(self, name: str, payloads: Iterable[str]) -> None:
        """In order, and each at least once."""
        every = list(payloads)
        for first in range(0, len(every), AT_ONCE):
            sends = (
                self._client.publish(self._topic(name), p, 1)
                for p in every[first : first + AT_ONCE]
            )
            for outcome in await asyncio.gather(*sends, return_exceptions=True):
                if outcome:
                    raise outcome

    async def _announce(self, status: Literal["online", "offline", "broken"]) -> None:
        await self._client.publish(self._topic("connection"), _connection(status), 1, retain=True)

    def _topic(self, name: str) -> str:
        return topic(self._site.block.name, name)


def _connection(status: Literal["online", "offline", "broken"]) -> str:
    return Connection(status=status).model_dump_json()
