"""One connection of the twin to its broker."""

import asyncio
import math
import time
from collections.abc import AsyncIterator, Iterable, Sequence
from contextlib import asynccontextmanager
from typing import NamedTuple

import aiomqtt

from adapters.mqtt.connect import Client, client
from adapters.mqtt.messages import topic
from adapters.runtime.service.sizes import Outgoing, Sizes
from adapters.site.settings import Site
from adapters.system.waiting import until

TIMEOUT_S = 10.0
AT_ONCE = 20
"""How many messages may wait for the broker's acknowledgement."""
BATCH = 200
QUIET_S = 3.0
"""A line that has waited this long for a message has no backlog left."""


class SubscriptionRefused(aiomqtt.MqttError):
    pass


class Arrival(NamedTuple):
    name: str
    """Its topic, less the block's part."""
    payload: bytes
    is_replay: bool = False
    """The broker had retained it, and sends it again at every subscription."""
    is_late: bool = False
    """It was sent while the twin was away."""
    mid: int = 0
    qos: int = 0


class Line:
    def __init__(self, connection: Client, block: str, greeting: bytes, sizes: Sizes) -> None:
        """The twin sends the `greeting` once subscribed. All that arrives before it is backlog."""
        self._client, self._block, self._greeting, self.sizes = connection, block, greeting, sizes
        connection.keep_dots(topic(block, ""))
        self.bookmark = b""
        """As the broker had retained it."""
        self._is_greeted = self._has_caught_up = False
        self._waiting_since = math.inf
        self._trial = asyncio.Lock()

    @property
    def has_caught_up(self) -> bool:
        """Whether its reader is through with the backlog.

        A broker whose queue is full drops the greeting, so silence counts too.
        """
        return self._has_caught_up or time.monotonic() - self._waiting_since > QUIET_S

    async def subscribe(self, *names: str) -> None:
        codes = await self._client.subscribe([(topic(self._block, name), 1) for name in names])
        if any(getattr(code, "is_failure", code == 0x80) for code in codes):
            raise SubscriptionRefused("it refuses the twin's subscriptions")

    async def subscribe_if_allowed(self, name: str) -> None:
        """Nothing is queued on this topic while the twin is away."""
        await self._client.subscribe(topic(self._block, name), 0)

    async def ask_for_retained(self, name: str) -> None:
        await self.subscribe_if_allowed(name)
        await self._client.unsubscribe(topic(self._block, name))

    async def watch(self) -> None:
        """Raises MqttError once it is cut. Whoever awaits a confirmation would only time out."""
        await until(lambda: not self._client.is_connected)
        raise aiomqtt.MqttError("the connection has ended")

    async def receive(self) -> list[Arrival]:
        """The next message, and those that wait behind it."""
        incoming = self._client.messages
        self._has_caught_up, self._waiting_since = self._is_greeted, time.monotonic()
        messages = [await anext(incoming)]
        self._is_greeted = self._has_caught_up = self.has_caught_up
        self._waiting_since = math.inf
        for _ in range(min(len(incoming), BATCH)):
            messages.append(self._client._queue.get_nowait())  # `anext` takes turns of the loop.
        return [self._arrival(message) for message in messages]

    def acknowledge(self, arrivals: Iterable[Arrival]) -> None:
        for arrival in arrivals:
            self._client._client.ack(arrival.mid, arrival.qos)

    async def publish(self, name: str, payloads: Sequence[str]) -> None:
        """In order, and each at least once."""
        for first in range(0, len(payloads), AT_ONCE):
            sends = (self._send(name, it.encode(), 1) for it in payloads[first : first + AT_ONCE])
            for outcome in await asyncio.gather(*sends, return_exceptions=True):
                if outcome:
                    raise outcome

    async def publish_retained(self, name: str, payload: bytes | str, qos: int = 0) -> None:
        data = payload.encode() if isinstance(payload, str) else payload
        await self._send(name, data, qos, retain=True)

    async def _send(self, name: str, payload: bytes, qos: int, retain: bool = False) -> None:
        """What the broker will not take is left out, or it would cost every connection."""
        full_topic = topic(self._block, name)
        if len(payload) <= self.sizes.taken:
            await self._client.publish(full_topic, payload, qos, retain)
            return
        async with self._trial:
            if not self._client.is_connected:
                raise aiomqtt.MqttError("the connection has ended")
            if self.sizes.is_worth_trying(len(payload)):
                self.sizes.on_trial = Outgoing(name, len(payload))
                await self._client.publish(full_topic, payload, 1, retain)
                self.sizes.confirmed(len(payload))

    def _arrival(self, message: aiomqtt.Message) -> Arrival:
        name = message.topic.value.removeprefix(topic(self._block, ""))
        if name == "connection" and message.payload == self._greeting:
            self._is_greeted = True
        elif name == "bookmark" and message.retain:
            self.bookmark = message.payload
        is_late = not self._is_greeted
        return Arrival(name, message.payload, message.retain, is_late, message.mid, message.qos)


@asynccontextmanager
async def connected(
    site: Site, identifier: str | None, will: aiomqtt.Will | None = None
) -> AsyncIterator[Client]:
    """With an `identifier`, the broker keeps what arrives for it while it is away."""
    connection = client(site.mqtt, identifier=identifier, will=will, clean_session=not identifier)
    connection.cut_messages(site.limits.message_bytes)
    connection.timeout = TIMEOUT_S
    connection.pending_calls_threshold = 10 * AT_ONCE
    # Otherwise a message is acknowledged on arrival, and lost if the twin dies just then.
    connection._client.manual_ack_set(True)
    async with connection:
        yield connection


async def read_retained(site: Site, full_topic: str) -> bytes:
    """What the broker has retained on a topic, which may be nothing.

    Only for a shadow: where a user has one connection, this would erase a twin's session.
    """
    async with connected(site, None) as connection:
        await connection.subscribe(full_topic)
        await connection.unsubscribe(full_topic)  # Its answer comes after the retained message.
        incoming = connection.messages
        return (await anext(incoming)).payload if len(incoming) else b""
