"""Keeps the twin at its broker. The cranes work on without it."""

import asyncio
import logging
import math
import time
from collections import deque

import aiomqtt

from adapters.journal.outbox import Outbox
from adapters.mqtt.connect import client
from adapters.mqtt.messages import topic
from adapters.runtime.loop import Runtime
from adapters.runtime.service.inbox import Inbox
from adapters.runtime.service.lines import SubscriptionRefused, read_retained
from adapters.runtime.service.publisher import Publisher
from adapters.runtime.service.session import (
    Displaced,
    OneLineOnly,
    Session,
    client_ids,
    is_working_twin,
)
from adapters.runtime.service.sizes import Sizes
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from twin.alarm_kinds import AlarmKind, Cause
from twin.books.records import JournalError
from twin.view import Priority

log = logging.getLogger(__name__)

RETRY_S = 0.5
EVICTIONS, EVICTIONS_S = 3, 60.0
"""A broker that is up, and yet drops the twin this often in this time, has its id in use twice."""


class Service:
    def __init__(self, runtime: Runtime, outbox: Outbox, site: Site) -> None:
        self._runtime, self._site = runtime, site
        self._inbox = Inbox(runtime, site)
        self._publisher = Publisher(runtime, outbox)
        self._sizes = Sizes()
        self._session = self._new_session()
        self._block = site.block.name
        """The name in its topics."""
        self._dropped_at = deque([-math.inf] * EVICTIONS, maxlen=EVICTIONS)
        self._with_express = True
        self.was_online = False
        runtime.twin.await_backlog(True)
        runtime.watchers.append(self._watch)
        client(site.mqtt)  # A missing password or certificate shows now.

    @property
    def is_online(self) -> bool:
        return self._session.is_online

    @property
    def is_up_to_date(self) -> bool:
        return self.is_online and self._session.has_caught_up and self._publisher.is_up_to_date

    async def run(self) -> None:
        while True:
            self._session = self._new_session()
            try:
                await self._visit()
            except Displaced:
                self._move_aside()
            except OneLineOnly:
                self._with_express = False
                log.warning("the broker allows one connection, so a stop may wait behind tasks")
            except (aiomqtt.MqttError, InputError, JournalError) as error:
                self._with_express = True
                if not self._sizes.on_trial:  # Otherwise the broker is there, with the backlog.
                    self._runtime.twin.await_backlog(False)
                self._report(error)
            task = asyncio.current_task()
            if task and task.cancelling():
                raise asyncio.CancelledError
            await asyncio.sleep(RETRY_S)

    def _new_session(self) -> Session:
        return Session(self._runtime, self._site, self._inbox, self._publisher, self._sizes)

    async def _visit(self) -> None:
        if self._runtime.twin.setup.shadow:
            last_word = await read_retained(self._site, topic(self._block, "connection"))
            if is_working_twin(last_word):
                raise Displaced
        await self._session.run(self._block, self._with_express)

    def _move_aside(self) -> None:
        """Even while that twin is away, the broker keeps for it whatever is sent there."""
        taken, self._block = self._block, f"{self._block}.shadow"
        notice = "a working twin uses the topics of %s; reach this shadow with --block %s"
        log.warning(notice, taken, self._block)

    def _report(self, error: Exception) -> None:
        twin, address = self._runtime.twin, self._site.mqtt.address
        ids = " or ".join(client_ids(self._site))
        is_dropped = self._session.has_connected and isinstance(error, aiomqtt.MqttError)
        if not is_dropped or isinstance(error, SubscriptionRefused):
            self._sizes.forget()
            self._dropped_at.extend([-math.inf] * EVICTIONS)
            check = "the broker" if isinstance(error, aiomqtt.MqttError) else "that file"
        elif self._sizes.dropped():
            check = "how large a message the broker takes"
        else:
            self._dropped_at.append(time.monotonic())
            check = f"the broker, and that no other client has the id {ids}"
        cause = Cause(
            AlarmKind.BROKER.id(),
            Priority.MEDIUM,
            f"The broker at {address} is lost: {error}",
            f"Check {check}. The cranes work on, and events wait in the journal.",
        )
        twin.report(cause)
        if time.monotonic() - self._dropped_at[0] < EVICTIONS_S:
            cause = Cause(
                AlarmKind.BROKER_ID.id(),
                Priority.HIGH,
                f"The broker keeps dropping the twin: another client seems to use its id, {ids}",
                "Find that client in the broker's log, and stop it. It may have taken tasks.",
            )
            twin.report(cause)

    def _watch(self, now: float) -> None:
        self.was_online |= self.is_online
        twin, refused = self._runtime.twin, self._sizes.refused
        if not refused:
            twin.withdraw(AlarmKind.BROKER_SIZE.id())
        elif self.is_online:  # So the broker is up.
            cause = Cause(
                AlarmKind.BROKER_SIZE.id(),
                Priority.MEDIUM,
                f"The broker dropped the twin for {refused.size} bytes on {refused.topic}",
                "Raise its largest packet size. Until then, large messages are cut or left out.",
            )
            twin.report(cause)
        if time.monotonic() - self._dropped_at[-1] > EVICTIONS_S:
            twin.withdraw(AlarmKind.BROKER_ID.id())
