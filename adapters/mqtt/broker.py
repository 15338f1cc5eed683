"""The embedded broker, for a block that has none of its own. It listens on loopback only."""

import asyncio
import io
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from amqtt.adapters import StreamReaderAdapter, StreamWriterAdapter
from amqtt.broker import Broker
from amqtt.errors import BrokerError
from amqtt.mqtt.packet import MQTTFixedHeader
from amqtt.session import Session

from adapters.mqtt.connect import HEADER_BYTES, PIECE_BYTES
from scheduler.model.errors import JobError

TIDY_S = 1.0
WHOLE_BYTES = 4_000_000
"""Messages up to this size always pass whole, as the twin's own must."""


class _CuttingReader(StreamReaderAdapter):  # type: ignore[misc]
    """Passes on only the beginning of a packet that is too long, as if that were all of it."""

    def __init__(self, reader: asyncio.StreamReader, packet_bytes: int) -> None:
        super().__init__(reader)
        self._packet_bytes, self._packet = packet_bytes, io.BytesIO()

    async def read(self, n: int = -1) -> bytes:
        data = self._packet.read(n)
        if n and not data:
            self._packet = io.BytesIO(await self._next_packet())
            data = self._packet.read(n)
        return data

    async def _next_packet(self) -> bytes:
        header = await MQTTFixedHeader.from_stream(StreamReaderAdapter(self._reader))
        if header is None:
            raise asyncio.IncompleteReadError(b"", 1)
        left = max(0, header.remaining_length - self._packet_bytes)
        header.remaining_length -= left
        body = await self._reader.readexactly(header.remaining_length)
        while left:
            left -= len(await self._reader.readexactly(min(left, PIECE_BYTES)))
        return b"".join((header.to_bytes(), body))


class _Broker(Broker):  # type: ignore[misc]
    packet_bytes: int

    async def stream_connected(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, listener_name: str
    ) -> None:
        """It runs in the twin's own process, so a huge message would hold up the cranes."""
        cutting = _CuttingReader(reader, self.packet_bytes)
        await self.external_connected(cutting, StreamWriterAdapter(writer), listener_name)

    async def _session_monitor(self) -> None:
        """amqtt ends an anonymous session within a second, and a twin that finds that stops."""
        while True:
            for name, (session, _) in list(self._sessions.items()):
                if session.clean_session and session.transitions.state == "disconnected":
                    await self._cleanup_session(name)
            await asyncio.sleep(TIDY_S)

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        """amqtt 0.12.1 sends each new client the retained messages of everyone's subscriptions."""
        subscribers = self._subscriptions.get(subscription[0], ())
        if any(subscriber is session for subscriber, _ in subscribers):
            await super()._publish_retained_messages_for_subscription(subscription, session)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """amqtt leaves a traceback for each message that a killed client has not acknowledged."""
    error = record.exc_info[1] if record.exc_info else None
    return not (isinstance(error, TimeoutError) and "PUBACK" in str(error))


@asynccontextmanager
async def embedded_broker(port: int, message_bytes: int = WHOLE_BYTES) -> AsyncIterator[None]:
    """A message over `message_bytes` may arrive cut short, but still over that limit."""
    for name in ("amqtt", "transitions"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    logging.getLogger("asyncio").addFilter(_is_worth_logging)
    broker = _Broker(
        {
            "listeners": {"default": {"type": "tcp", "bind": f"127.0.0.1:{port}"}},
            "plugins": {
                "amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}
            },
        }
    )
    broker.packet_bytes = HEADER_BYTES + max(message_bytes, WHOLE_BYTES) + 1
    try:
        await broker.start()
    except BrokerError:
        raise JobError(
            f"the embedded broker cannot listen on 127.0.0.1:{port}; "
            f'if a broker runs there, name it in the site file: [mqtt] url = "mqtt://127.0.0.1:{port}"'
        ) from None
    try:
        yield
    finally:
        await broker.shutdown()
