"""What the twin tells of itself: its events, its state, its yard and its plan."""

import asyncio
import json
import time

from pydantic import ValidationError

from adapters.journal.outbox import Outbox
from adapters.mqtt.event_pages import Bookmark, EventPage, EventRequest
from adapters.mqtt.messages import EventMessage
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import AT_ONCE, Line
from adapters.runtime.state_messages import BayNews, gist, plan_message, state_message
from adapters.text.problems import cause

MOVING_S, QUIET_S = 0.12, 0.9
"""The time between states."""
ALL_BAYS_S = 120.0
"""How often every bay is sent again. A broker does not say when its ACL has denied one."""
UNSAVED_S = 60.0
"""Without a bookmark, events from this long before the last confirmed one are sent again."""
WAITING_REQUESTS, REQUEST_BYTES = 50, 20_000
PAGE_S = 0.02
"""The pause after each page of past events."""

ROLLED_BACK = "The journal is an earlier copy: its events end at {}, but {} was published"


class Publisher:
    def __init__(self, runtime: Runtime, outbox: Outbox) -> None:
        self._runtime, self._outbox = runtime, outbox
        self._has_events = asyncio.Event()
        self._requests: asyncio.Queue[bytes] = asyncio.Queue(WAITING_REQUESTS)
        self._has_published = False
        runtime.watchers.append(self._watch)

    @property
    def series(self) -> str:
        return self._outbox.series

    @property
    def is_up_to_date(self) -> bool:
        return self._outbox.published == self._outbox.numbered

    def go_on_from(self, retained_bookmark: bytes) -> None:
        """A broker confirms a message before it saves it, so only its own memory can be trusted."""
        outbox, twin = self._outbox, self._runtime.twin
        try:
            bookmark = Bookmark.model_validate_json(retained_bookmark)
        except ValidationError:
            bookmark = None
        if not bookmark or bookmark.series != outbox.series:
            outbox.published = outbox.before(outbox.published, UNSAVED_S * twin.setup.speed)
        elif bookmark.number > outbox.numbered_at_start and not self._has_published:
            twin.distrust(ROLLED_BACK.format(outbox.numbered_at_start, bookmark.number))
            self._runtime.step()
            outbox.begin_series()
        else:
            outbox.published = min(bookmark.number, outbox.numbered)

    async def tell_events(self, line: Line) -> None:
        outbox = self._outbox
        while True:
            self._has_events.clear()
            events = outbox.events(outbox.published + 1, AT_ONCE)
            if not events:
                outbox.published = outbox.numbered
                await self._has_events.wait()
                continue
            self._has_published = True
            await line.publish("events", [json.dumps(event) for event in events])
            bookmark = Bookmark(series=events[-1]["series"], number=events[-1]["number"])
            await line.publish_retained("bookmark", bookmark.model_dump_json())
            outbox.published = bookmark.number

    async def tell_state(self, line: Line) -> None:
        runtime, told, told_at, plans = self._runtime, None, 0.0, -1
        bays = BayNews(runtime, ALL_BAYS_S)
        while True:
            await runtime.pacer.breathe()
            statuses = (crane.mirror.status for crane in runtime.twin.cranes.values())
            positions = [status and (status.gantry_m, status.trolley_m) for status in statuses]
            news = gist(runtime), positions
            if news != told or time.monotonic() - told_at > QUIET_S - MOVING_S:
                told, told_at = news, time.monotonic()
                state = state_message(runtime)
                for name, message in bays.messages():
                    await line.publish_retained(name, message)
                await line.publish_retained("state", state)
            if runtime.twin.replanner.answers != plans and (plan := plan_message(runtime)):
                plans = runtime.twin.replanner.answers
                await line.publish_retained("plan", plan)
            await asyncio.sleep(MOVING_S)

    def take_request(self, payload: bytes) -> None:
        """In a flood it is dropped, and its sender asks again."""
        if len(payload) <= REQUEST_BYTES and not self._requests.full():
            self._requests.put_nowait(payload)

    async def tell_pages(self, line: Line) -> None:
        while True:
            page = self._page(await self._requests.get())
            await line.publish("event_pages", [page.model_dump_json()])
            await asyncio.sleep(PAGE_S)

    def _page(self, payload: bytes) -> EventPage:
        outbox = self._outbox
        page = EventPage(
            id=None, series=outbox.series, oldest=outbox.oldest(), newest=outbox.numbered
        )
        try:
            request = EventRequest.model_validate_json(payload)
        except ValidationError as error:
            first = error.errors()[0]
            page.reason = ": ".join([*map(str, first["loc"]), cause(first)])
            return page
        if request.from_number is None:
            events = outbox.latest(request.limit, request.types)
        else:
            events = outbox.events(request.from_number, request.limit, request.types)
        page.id, page.events = request.id, [EventMessage(**event) for event in events]
        return page

    def _watch(self, now: float) -> None:
        if not self.is_up_to_date:
            self._has_events.set()
