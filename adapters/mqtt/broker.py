"""The embedded broker, for a block that has none of its own. It listens on loopback only."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from amqtt.broker import Broker
from amqtt.errors import BrokerError
from amqtt.session import Session

from scheduler.model.errors import JobError


class _Broker(Broker):  # type: ignore[misc]
    """amqtt 0.12.1 sends each new client the retained messages of everyone's subscriptions."""

    async def _publish_retained_messages_for_subscription(
        self, subscription: tuple[str, int], session: Session
    ) -> None:
        subscribers = self._subscriptions.get(subscription[0], ())
        if any(subscriber is session for subscriber, _ in subscribers):
            await super()._publish_retained_messages_for_subscription(subscription, session)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    """amqtt leaves a traceback for each message that a killed client has not acknowledged."""
    error = record.exc_info[1] if record.exc_info else None
    return not (isinstance(error, TimeoutError) and "PUBACK" in str(error))


@asynccontextmanager
async def embedded_broker(port: int) -> AsyncIterator[None]:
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
