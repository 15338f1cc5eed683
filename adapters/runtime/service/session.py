"""One stay of the twin at its broker, from connecting until either side leaves.

It has two lines. A broker hands over only a few messages at a time, so on one line a stop would
wait at the broker behind every task that was sent before it.
"""

import asyncio
import logging
from contextlib import AsyncExitStack, suppress
from itertools import groupby
from typing import Literal

import aiomqtt
from pydantic import ValidationError

from adapters.mqtt.messages import Connection, Reply, topic
from adapters.runtime.loop import Runtime
from adapters.runtime.service.control_desk import ControlDesk
from adapters.runtime.service.inbox import Inbox
from adapters.runtime.service.lines import Arrival, Line, SubscriptionRefused, connected
from adapters.runtime.service.pages import Pages
from adapters.runtime.service.publisher import Publisher
from adapters.runtime.service.sizes import Sizes
from adapters.runtime.state_messages import state_message
from adapters.site.settings import Site
from adapters.system.waiting import race, until
from twin.alarm_kinds import AlarmKind

log = logging.getLogger(__name__)

FAREWELL_S = 2.0
COURTESY_S = 0.02
"""With no tasks in between, how long a brake lets the controls before it have their turn."""

Status = Literal["online", "offline", "broken"]


class Displaced(Exception):
    """A shadow has found a working twin on its topics."""


class OneLineOnly(Exception):
    """The broker has refused the main line, or has ended the express line for it."""


def client_ids(site: Site) -> tuple[str, str]:
    """Those of the main line and of the express line."""
    return f"armg-twin-{site.block.name}", f"armg-express-{site.block.name}"


def is_working_twin(connection_message: bytes) -> bool:
    try:
        return not Connection.model_validate_json(connection_message).shadow
    except ValidationError:
        return False


class Session:
    def __init__(
        self, runtime: Runtime, site: Site, inbox: Inbox, publisher: Publisher, sizes: Sizes
    ) -> None:
        self._runtime, self._site, self._inbox, self._publisher = runtime, site, inbox, publisher
        self._sizes, self._memory, self._pages = sizes, publisher.memory, Pages(publisher.outbox)
        self._desk = ControlDesk(runtime, site)
        self._is_shadow = runtime.twin.setup.shadow
        self._express: Line | None = None
        self._is_taking_tasks = False
        self._early_replies = asyncio.Queue[list[Reply]]()
        self.has_connected = self.is_online = self.has_caught_up = False

    async def run(self, block: str, with_express: bool) -> None:
        """On the topics of `block`. Raises MqttError, Displaced or OneLineOnly."""
        greeting, last_word = self._connection("online"), self._connection("broken", will=True)
        main_id, express_id = (None, None) if self._is_shadow else client_ids(self._site)
        will = aiomqtt.Will(topic(block, "connection"), last_word, 1, retain=True)
        async with AsyncExitStack() as stack:
            enter, express = stack.enter_async_context, None
            if with_express:
                express = await enter(connected(self._site, express_id))
                self._express = Line(express, block, greeting, self._sizes)
            try:
                main = await enter(connected(self._site, main_id, will))
            except aiomqtt.MqttCodeError as error:
                raise (OneLineOnly() if express else error) from None
            self._main, self.has_connected = Line(main, block, greeting, self._sizes), True
            self._memory.has_lost_session |= not (self._is_shadow or (express or main).has_session)
            try:
                await self._work(greeting)
            except aiomqtt.MqttError:
                await self._leave("broken")
                raise
            except asyncio.CancelledError:
                await self._leave("offline")
                raise
            finally:
                self.is_online = False

    async def _work(self, greeting: bytes) -> None:
        express, main, publisher = self._express, self._main, self._publisher
        await main.subscribe("tasks", "control", "connection")
        if express:
            await _subscribe_express(express)
        await (express or main).subscribe_if_allowed("event_requests")
        await (express or main).ask_for_retained("bookmark")
        await main.publish_retained("connection", greeting, qos=1)
        self.is_online = True
        self._runtime.twin.withdraw(AlarmKind.BROKER.id())
        log.info("online at %s", self._site.mqtt.address)
        tellers = (
            self._catch_up(express or main),
            publisher.tell_state(main),
            self._tell_pages(),
        )
        listeners = [self._listen_express(express), self._reply_express(express)] if express else []
        try:
            await race(*listeners, self._listen_main(), main.watch(), *tellers)
        except Exception:  # From now on, a vehicle could leave unheard.
            self._runtime.twin.doubt_lanes()
            self._runtime.step()
            raise

    async def _catch_up(self, line: Line) -> None:
        """No work starts before the brakes that waited at the broker, or that it has lost, act."""
        await until(lambda: line.has_caught_up)
        series = self._publisher.series
        await self._memory.review(line.bookmark, self._main)
        self._runtime.twin.await_backlog(False)
        if self._publisher.series != series:
            await self._main.publish_retained("connection", self._connection("online"), qos=1)
        self.has_caught_up = True
        await self._publisher.tell_events(self._main)

    async def _tell_pages(self) -> None:
        """A client learns from a page what came of the twin's absence, so that must be known."""
        await until(
            lambda: not (self._runtime.twin.awaits_backlog or self._memory.has_lost_session)
        )
        await self._pages.tell(self._main)

    async def _leave(self, status: Status) -> None:
        """A clean disconnection sends no will."""
        self.is_online = False
        with suppress(aiomqtt.MqttError, TimeoutError):
            async with asyncio.timeout(FAREWELL_S):
                await self._main.publish_retained("state", state_message(self._runtime))
                await self._main.publish_retained("connection", self._connection(status), qos=1)

    async def _listen_express(self, line: Line) -> None:
        while True:
            for arrival in await line.receive():
                if arrival.name == "control":
                    if not self._is_taking_tasks and self._desk.would_overtake(arrival):
                        await asyncio.sleep(0 if arrival.is_late else COURTESY_S)
                    self._early_replies.put_nowait(self._desk.take_early(arrival))
                elif arrival.name == "event_requests" and not arrival.is_replay:
                    self._pages.take_request(arrival.payload)
                line.acknowledge([arrival])

    async def _reply_express(self, line: Line) -> None:
        """On its own, so that a stop never waits until the reply before it is confirmed."""
        while True:
            await _reply(line, await self._early_replies.get())

    async def _listen_main(self) -> None:
        express, line = self._express, self._main
        if express:
            await until(lambda: express.has_caught_up)
        while True:
            for name, group in groupby(await line.receive(), lambda arrival: arrival.name):
                arrivals = list(group)
                if name == "tasks":
                    await self._take_tasks(arrivals)
                elif name == "control":
                    for arrival in arrivals:
                        await _reply(line, self._desk.take_in_turn(arrival))
                elif name == "connection":
                    await self._hear_connection(arrivals[-1].payload)
                elif name == "event_requests":
                    for arrival in (arrival for arrival in arrivals if not arrival.is_replay):
                        self._pages.take_request(arrival.payload)
                line.acknowledge(arrivals)

    async def _take_tasks(self, arrivals: list[Arrival]) -> None:
        self._is_taking_tasks = True
        async for replies in self._inbox.take(arrivals):
            await _reply(self._main, replies)
        self._is_taking_tasks = False

    async def _hear_connection(self, payload: bytes) -> None:
        if self._is_shadow and is_working_twin(payload):
            raise Displaced
        if b'"online"' not in payload:  # That was the last word of an earlier session.
            await self._main.publish_retained("connection", self._connection("online"), qos=1)

    def _connection(self, status: Status, will: bool = False) -> bytes:
        series = self._publisher.series
        message = Connection(status=status, series=series, shadow=self._is_shadow, will=will)
        return message.model_dump_json().encode()


async def _subscribe_express(line: Line) -> None:
    try:
        await line.subscribe("control", "connection")
    except SubscriptionRefused:
        raise
    except aiomqtt.MqttError as error:
        raise OneLineOnly from error


async def _reply(line: Line, replies: list[Reply]) -> None:
    await line.publish("replies", [reply.model_dump_json() for reply in replies])
