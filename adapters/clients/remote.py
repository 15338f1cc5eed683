"""A client of running twins: it follows their blocks, and asks until it has an answer."""

import asyncio
import getpass
import json
import re
import socket
import time
import uuid
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import datetime, timedelta
from functools import partial
from typing import Any

import aiomqtt

from adapters.clients import lanes, overtaking
from adapters.clients.feed import SILENT, SILENT_AFTER_S, Feed, Outage
from adapters.files.tasks import TaskRecord
from adapters.mqtt.connect import SMALL_BYTES, Client, client
from adapters.mqtt.control_messages import ControlMessage
from adapters.mqtt.event_pages import PAGE, EventPage, EventRequest
from adapters.mqtt.messages import ROOT, YARD, Reply, topic
from adapters.site.mqtt import MqttSettings
from adapters.system.waiting import cancel, race, until
from scheduler.model.errors import InputError, JobError
from twin.controls.declaring import Control, Effect

EVERY_BLOCK = "+"
EVERYTHING = ("connection", "state", "plan", "events", "replies")
RECONNECT_S = 0.5
RESEND_S = 2.0
LOOK_S = 0.25
STATE_S = 1.0
"""How long a report that may be a brake waits for the retained state."""
TASKS_PER_MESSAGE = 500
"""Each gets a reply of its own, and a broker queues only so many."""

CONNECTING = "CONNECTING"

Key = tuple[str, str, str]
"""A question's block, kind and id."""


def whoami() -> str:
    try:
        return f"{getpass.getuser()}@{socket.gethostname()}"
    except (KeyError, OSError):  # a container's user may have no name
        return socket.gethostname()


def _no_broker(settings: MqttSettings, error: Exception) -> Outage:
    why = re.sub(r"^\[Errno -?\d+\] ", "", str(error))
    check = "the broker and the network" if settings.url else "`armg run`, which starts this broker"
    action = f"Check {check}. The cranes may still be moving."
    return Outage("NO BROKER", f"{settings.address}: {why}", action)


async def _await_twin(
    feed: Feed, timeout_s: float, ask: Callable[[float], Awaitable[object]]
) -> bool:
    """Wait for a live state. Returns whether the twin or the broker was away, or as slow.

    A retained state looks old to a clock that is ahead, so the twin's clock says how old it was.
    A link that thaws brings old states first. The answer to `ask` comes behind them all.
    """
    was_away, began_at = False, time.monotonic()
    retained_at: datetime | None = None

    def is_live() -> bool:
        nonlocal was_away, retained_at
        outage = feed.outage
        if outage and outage.title == SILENT and feed.state and not feed.fresh:
            retained_at = feed.state.timestamp
        elif outage and outage.title != CONNECTING:
            was_away = True
        return feed.fresh and not outage

    await until(is_live, timeout_s)
    live_at = time.monotonic()
    waited_s = live_at - began_at
    was_away |= waited_s >= SILENT_AFTER_S
    if retained_at and feed.state and feed.fresh and not was_away:
        with suppress(JobError):  # A user may not be allowed to ask. Then the wait must do.
            await ask(min(RESEND_S, (timeout_s - waited_s) / 2))
        live = feed.state.timestamp + timedelta(seconds=feed.age_s + live_at - time.monotonic())
        silent_s = abs(live - retained_at).total_seconds()
        return max(silent_s, time.monotonic() - began_at) >= SILENT_AFTER_S
    return was_away


class Remote:
    def __init__(
        self, settings: MqttSettings, block: str = EVERY_BLOCK, topics: Sequence[str] = EVERYTHING
    ) -> None:
        settings.password()  # a missing one is bad input, not an outage
        self.settings = settings
        self.feeds: dict[str, Feed] = {}
        self.on_change: Callable[[Feed], None] = lambda _: None
        self.outage: Outage | None = Outage(CONNECTING, f"to {settings.address}", "")
        self._block, self._topics = block, topics
        self._client: Client | None = None
        self._yard_block: str | None = None
        """The block whose bays are followed."""
        self._tasks_per_message = TASKS_PER_MESSAGE
        self._awaited: dict[Key, asyncio.Future[Reply]] = {}
        self._pages: dict[str, asyncio.Future[EventPage]] = {}

    def feed(self, block: str) -> Feed:
        if block not in self.feeds:
            self.feeds[block] = Feed(block)
            self.feeds[block].broker_outage = self.outage
        return self.feeds[block]

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Remote"]:
        task = asyncio.create_task(self.run())
        try:
            yield self
        finally:
            await cancel([task])

    async def run(self) -> None:
        """Stay connected until cancelled."""
        while True:
            try:
                await self._listen()
            except (aiomqtt.MqttError, InputError) as error:
                self._set_outage(_no_broker(self.settings, error))
            await asyncio.sleep(RECONNECT_S)

    async def follow_every_block(self) -> None:
        topics = [topic(self._block, name) for name in self._topics]
        self._block = EVERY_BLOCK
        if connection := self._client:
            with suppress(aiomqtt.MqttError):  # the next connection subscribes afresh
                await connection.unsubscribe(topics)
                await self._subscribe(connection)

    async def follow_yard(self, block: str) -> None:
        """Also hear which boxes stand where. That is much, so it is for one block at a time."""
        before, self._yard_block = self._yard_block, block
        connection = self._client
        if connection is None or before == block:
            return
        with suppress(aiomqtt.MqttError):  # the next connection subscribes afresh
            await connection.subscribe(topic(block, f"{YARD}+"))
            if before:
                await connection.unsubscribe(topic(before, f"{YARD}+"))

    async def control(self, block: str, message: ControlMessage, timeout_s: float) -> Reply:
        """Raises JobError without an answer."""
        given_up_at = time.monotonic() + timeout_s
        if not await self._brakes(self.feed(block), message, timeout_s):
            # A request that was given up must not move a crane later. The twin's clock judges
            # that, and ours may differ from it either way.
            feed = self.feed(block)
            was_away = await _await_twin(feed, timeout_s, partial(self.events, block, limit=1))
            if not (feed.state and feed.fresh) or feed.outage:
                raise self.silence(block, timeout_s)
            left = timedelta(seconds=feed.age_s + given_up_at - time.monotonic())
            given_up = feed.state.timestamp + left
            request = message.request(given_up)
            if was_away and request.effect is Effect.MOVES_ON:
                # The twin takes it for new, so it cannot tell what has overtaken it here.
                asked = given_up - timedelta(seconds=timeout_s)
                if reason := await self._overtaken(feed, request.control, asked, left):
                    return Reply(kind="control", id=message.id, accepted=False, reason=reason)
            expires = min(filter(None, (message.expires, given_up)))
            message = message.model_copy(update={"expires": expires})
        body = {message.id: message.model_dump(mode="json", exclude_none=True)}
        return (await self._ask(block, "control", body, timeout_s))[0]

    async def _overtaken(
        self, feed: Feed, control: Control, asked: datetime, left: timedelta
    ) -> str | None:
        """Why a control that has waited for the twin must not be sent, if so."""
        try:
            page = await self.events(feed.name, left.total_seconds(), None, PAGE, overtaking.TYPES)
        except JobError:
            return overtaking.UNTOLD
        standing = [alarm.id for alarm in feed.state.alarms] if feed.state else []
        return overtaking.refusal(control, asked, page, standing)

    async def _brakes(self, feed: Feed, message: ControlMessage, timeout_s: float) -> bool:
        """A vehicle's report counts as a brake, unless the state soon says otherwise."""
        declared, values = message.declared, vars(message)
        if not declared.depends_on_lane:
            return declared.effect is Effect.BRAKES
        await until(lambda: feed.state, min(STATE_S, timeout_s))
        if feed.state is None:
            return True
        return lanes.brakes(declared, values["vehicle"], values.get("end"), feed.state)

    async def events(
        self,
        block: str,
        timeout_s: float,
        from_number: int | None = None,
        limit: int = 200,
        types: Sequence[str] = (),
    ) -> EventPage:
        """Past events: those from a number on, or the latest. Raises JobError without an answer."""
        id = uuid.uuid4().hex
        question = EventRequest(id=id, from_number=from_number, limit=limit, types=list(types))
        answer = self._pages[id] = asyncio.Future[EventPage]()
        try:
            async with asyncio.timeout(timeout_s):
                while not answer.done():
                    sent = await self._request_page(block, question)
                    await asyncio.wait([answer], timeout=RESEND_S if sent else 0.05)
        except TimeoutError:
            raise self.silence(block, timeout_s) from None
        finally:
            del self._pages[id]
        if reason := answer.result().reason:
            raise JobError(f"block {block} refuses to tell past events: {reason}")
        return answer.result()

    async def _request_page(self, block: str, question: EventRequest) -> bool:
        if self._client is None:
            return False
        with suppress(aiomqtt.MqttError):
            await self._client.subscribe(topic(block, "event_pages"))
        return await self._publish(block, "event_requests", question.model_dump(exclude_none=True))

    async def submit(
        self, block: str, records: Sequence[TaskRecord], by: str, timeout_s: float
    ) -> AsyncIterator[Reply]:
        """Send tasks in their order, and yield each answer. Raises JobError when none comes."""
        for start in range(0, len(records), TASKS_PER_MESSAGE):
            bodies = {
                record.id: {"by": by} | record.message()
                for record in records[start : start + TASKS_PER_MESSAGE]
            }
            for reply in await self._ask(block, "task", bodies, timeout_s):
                yield reply

    async def add(self, block: str, record: TaskRecord, by: str, timeout_s: float) -> Reply:
        (reply,) = [reply async for reply in self.submit(block, [record], by, timeout_s)]
        return reply

    def silence(self, block: str, timeout_s: float) -> JobError:
        """The error for a twin that has not answered."""
        outage = self.feed(block).outage
        why = f"{outage.text}. {outage.action}" if outage else "check its name and `armg run`."
        return JobError(f"no answer from block {block} in {timeout_s:g} s: {why}")

    async def _ask(
        self, block: str, kind: str, bodies: Mapping[str, Mapping[str, Any]], timeout_s: float
    ) -> list[Reply]:
        """Only a reply proves delivery, and a repeat changes nothing: send until answered."""
        loop = asyncio.get_running_loop()
        answers = {
            name: self._awaited.setdefault((block, kind, name), loop.create_future())
            for name in bodies
        }
        try:
            async with asyncio.timeout(timeout_s):
                while left := [name for name, answer in answers.items() if not answer.done()]:
                    if kind == "task":
                        sent = await self._publish_tasks(block, [bodies[name] for name in left])
                    else:
                        sent = await self._publish(block, "control", bodies[left[0]])
                    await asyncio.wait(answers.values(), timeout=RESEND_S if sent else 0.05)
        except TimeoutError:
            raise self.silence(block, timeout_s) from None
        finally:
            for name in bodies:
                self._awaited.pop((block, kind, name), None)
        return [answer.result() for answer in answers.values()]

    async def _publish_tasks(self, block: str, bodies: Sequence[Mapping[str, Any]]) -> bool:
        """A broker hangs up on a message that is too large for it, so then send smaller ones."""
        if self._client is None:
            return False
        size = self._tasks_per_message
        for first in range(0, len(bodies), size):
            part = bodies[first : first + size]
            if not await self._publish(block, "tasks", part):
                if len(json.dumps(part)) > SMALL_BYTES:
                    self._tasks_per_message = max(1, len(part) // 2)
                return False
        return True

    async def _publish(self, block: str, name: str, body: object) -> bool:
        if self._client is None:
            return False
        try:
            await self._client.publish(topic(block, name), json.dumps(body), 1, timeout=RESEND_S)
        except aiomqtt.MqttError:
            return False
        return True

    async def _listen(self) -> None:
        async with client(self.settings) as connection:
            connection.keep_dots(topic(self._block, ""))
            try:
                await self._subscribe(connection)
                self._client = connection
                if self._yard_block:
                    await connection.subscribe(topic(self._yard_block, f"{YARD}+"))
                self._set_outage(None)
                await race(self._take_messages(connection), self._fetch_retained(connection))
            finally:
                self._client = None

    async def _take_messages(self, connection: Client) -> None:
        async for message in connection.messages:
            self._take(message)

    async def _fetch_retained(self, connection: Client) -> None:
        """RabbitMQ sends no retained message to a wildcard subscription, so ask by name too."""
        asked: set[str] = set()
        while True:
            await asyncio.sleep(LOOK_S)
            lacking = set(self._lacking_topics())
            if names := sorted(lacking - asked):
                await connection.subscribe([(name, 0) for name in names])
                await connection.unsubscribe(names)
            asked = lacking

    def _lacking_topics(self) -> Iterator[str]:
        for block, feed in self.feeds.items():
            if feed.state is None:
                continue
            if self._block == EVERY_BLOCK and "plan" in self._topics and feed.plan is None:
                yield topic(block, "plan")
            if block == self._yard_block and not feed.yard.agrees_with(feed.state):
                yield from (topic(block, f"{YARD}{n + 1}") for n in range(feed.state.block.bays))

    async def _subscribe(self, connection: aiomqtt.Client) -> None:
        for name in self._topics:
            await connection.subscribe(topic(self._block, name), int(name in ("replies", "events")))

    def _take(self, message: aiomqtt.Message) -> None:
        block, _, kind = message.topic.value.removeprefix(f"{ROOT}/").partition("/")
        with suppress(ValueError):  # a twin whose messages cannot be read shows as silent
            if kind == "replies":
                reply = Reply.model_validate_json(message.payload)
                answer = self._awaited.get((block, reply.kind, reply.id or ""))
                if answer and not answer.done():
                    answer.set_result(reply)
            elif kind == "event_pages":
                page = EventPage.model_validate_json(message.payload)
                wanted = self._pages.get(page.id or "")
                if wanted and not wanted.done():
                    wanted.set_result(page)
            elif message.payload:
                self.feed(block).take(kind, message.payload, message.retain)
                self.on_change(self.feed(block))

    def _set_outage(self, outage: Outage | None) -> None:
        self.outage = outage
        for feed in self.feeds.values():
            feed.broker_outage = outage
