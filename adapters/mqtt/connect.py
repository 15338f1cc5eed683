"""A client for the site's broker."""

import asyncio
import os
import socket
import ssl
import uuid
from collections.abc import Awaitable
from typing import Any, TypeVar

import aiomqtt

from adapters.site.credentials import read_key_file
from adapters.site.mqtt import MqttSettings
from scheduler.model.errors import InputError

KEEPALIVE_S = 10
HEADER_BYTES = 2 + 65_535 + 2
"""The most that can come before a message's payload: its topic and its number."""
PIECE_BYTES = 65_536
SMALL_BYTES = 1000
"""Any broker is taken to carry a message of this size."""

Result = TypeVar("Result")


class Client(aiomqtt.Client):
    """aiomqtt 2.5.1, less two races, and fit for more brokers and for messages of any size."""

    has_session = False
    """Whether the broker still knew this client when it connected."""
    _dotted: tuple[str, ...] = ()
    """The beginnings of the subscribed topics that have a dot."""

    @property
    def is_connected(self) -> bool:
        return not self._disconnected.done()

    def cut_messages(self, limit: int) -> None:
        """Of a message over the limit, keep only enough to see that it is."""
        paho, receive = self._client, self._client._sock_recv

        def receive_piece(bufsize: int) -> bytes:
            del paho._in_packet["packet"][HEADER_BYTES + limit + 1 :]
            return receive(min(bufsize, PIECE_BYTES))

        paho._sock_recv = receive_piece  # type: ignore[method-assign]

    def keep_dots(self, beginning: str) -> None:
        """RabbitMQ delivers a topic's dots as slashes. Undo that for topics that begin so."""
        if "." in beginning and beginning not in self._dotted:
            self._dotted += (beginning,)

    def _on_message(self, client: Any, userdata: Any, message: Any) -> None:
        for beginning in self._dotted:
            if message.topic.startswith(beginning.replace(".", "/")):
                message.topic = (beginning + message.topic[len(beginning) :]).encode()
        super()._on_message(client, userdata, message)

    def _on_connect(self, client: Any, userdata: Any, flags: Any, *rest: Any) -> None:
        self.has_session = flags.session_present
        super()._on_connect(client, userdata, flags, *rest)

    async def _wait_for(self, fut: Awaitable[Result], timeout: float | None) -> Result:
        """In Python 3.11, `asyncio.wait_for` loses a cancellation that comes with the answer."""
        try:
            async with asyncio.timeout(self.timeout if timeout is None else timeout):
                return await fut
        except TimeoutError:
            raise aiomqtt.MqttError("Operation timed out") from None

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt watches the socket's number even if it has closed meanwhile, and been reused."""

        def register() -> None:
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), write)

        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        self._loop.call_soon_threadsafe(register)


def client(
    settings: MqttSettings,
    *,
    identifier: str | None = None,
    will: aiomqtt.Will | None = None,
    clean_session: bool = True,
) -> Client:
    """Make one for each attempt: a reused client delivers old, failed publishes.

    ARMG_MQTT_USERNAME and ARMG_MQTT_PASSWORD come before the site file, so that the twin and its
    operators can share one. A broker may refuse a client with no id, or one over 23 characters.
    """
    return Client(
        settings.host,
        settings.port,
        username=os.environ.get("ARMG_MQTT_USERNAME") or settings.username,
        password=os.environ.get("ARMG_MQTT_PASSWORD") or settings.password(),
        identifier=identifier or f"armg-{uuid.uuid4().hex[:18]}",
        will=will,
        clean_session=clean_session,
        keepalive=KEEPALIVE_S,
        tls_context=tls_context(settings) if settings.tls else None,
        socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
    )


def tls_context(settings: MqttSettings) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if settings.trusted is None:
        context.load_default_certs()
    else:
        context.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN  # What is trusted need be no root.
    for path in settings.trusted_files():
        data = read_key_file(path)
        try:
            pem = b"-----BEGIN" in data
            context.load_verify_locations(cadata=data.decode("ascii", "ignore") if pem else data)
        except (ssl.SSLError, ValueError):
            raise InputError(f"{path}: not a certificate; give it as PEM or DER") from None
    if settings.certificate:
        try:
            context.load_cert_chain(settings.certificate, settings.private_key, password="")
        except OSError as error:
            raise InputError(
                f"{settings.certificate}, {settings.private_key}: {error.strerror}; "
                "give a PEM certificate and its key, without a passphrase"
            ) from None
    return context
