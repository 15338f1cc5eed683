"""Asking the twin for the events that this screen did not hear: earlier ones, and any gap."""

import asyncio

from adapters.clients.alarm_history import ALARM_EVENTS
from adapters.clients.event_log import KEPT
from adapters.clients.feed import Feed
from adapters.clients.remote import Remote
from scheduler.model.errors import JobError

PAGE = 200
ALARM_PAGE = 500
LOOK_S, TIMEOUT_S, RETRY_S = 0.25, 6.0, 30.0
NO_ANSWER = (
    "No earlier events: the twin is too old, or the broker's ACL lacks "
    "armg/v1/+/event_requests and armg/v1/+/event_pages."
)


class EarlierEvents:
    def __init__(self, remote: Remote, feed: Feed) -> None:
        self._remote, self._feed = remote, feed
        self.problem: str | None = None
        self._wanted = PAGE
        """How many of the latest events the screen should have."""
        self._page = PAGE
        """How many to ask for at a time. The broker may take fewer."""
        self._oldest: int | None = None
        """The first that the twin still keeps. None until it has given its latest."""

    def want_more(self) -> None:
        self._wanted = min(len(self._feed.events) + PAGE, KEPT)

    async def run(self) -> None:
        while True:
            await asyncio.sleep(LOOK_S)
            if self._feed.outage or not self._feed.fresh:
                self._oldest = None  # Much may happen before the twin is heard again.
                continue
            try:
                await self._fetch()
            except JobError:
                if not self._feed.outage:
                    self.problem = NO_ANSWER
                    await asyncio.sleep(RETRY_S)

    async def _fetch(self) -> None:
        feed, ask = self._feed, self._remote.events
        if self._oldest is None:
            alarms = await ask(feed.name, TIMEOUT_S, limit=ALARM_PAGE, types=ALARM_EVENTS)
            for event in alarms.events:
                feed.alarm_events.add(event)
            page = await ask(feed.name, TIMEOUT_S, limit=PAGE)
        else:
            missing = feed.events.newest_missing()
            if missing < self._oldest or feed.events[-1].number - missing >= self._wanted:
                return
            first = max(missing - self._page + 1, self._oldest)
            page = await ask(feed.name, TIMEOUT_S, first, missing - first + 1)
            if page.warnings:
                self._page = max(1, len(page.events))
        for event in page.events:
            feed.take_event(event)
        self._oldest, self.problem = page.oldest, None
