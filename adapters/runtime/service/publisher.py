"""What the twin tells of itself: its events, its state, its yard and its plan."""

import asyncio
import json
import time

from adapters.journal.outbox import Outbox
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import AT_ONCE, Line
from adapters.runtime.service.memory import BrokerMemory
from adapters.runtime.state_messages import BayNews, gist, plan_message, state_message

MOVING_S, QUIET_S = 0.12, 0.9
"""The time between states."""
ALL_BAYS_S = 120.0
"""How often every bay is sent again. A broker does not say when its ACL has denied one."""


class Publisher:
    def __init__(self, runtime: Runtime, outbox: Outbox) -> None:
        self._runtime, self.outbox = runtime, outbox
        self._has_events = asyncio.Event()
        self.memory = BrokerMemory(runtime, outbox)
        runtime.watchers.append(self._watch)

    @property
    def series(self) -> str:
        return self.outbox.series

    @property
    def is_up_to_date(self) -> bool:
        return self.outbox.published == self.outbox.numbered

    async def tell_events(self, line: Line) -> None:
        outbox = self.outbox
        while True:
            self._has_events.clear()
            events = outbox.events(outbox.published + 1, AT_ONCE)
            if not events:
                outbox.published = outbox.numbered
                await self._has_events.wait()
                continue
            self.memory.has_published = True
            await line.publish("events", [json.dumps(event) for event in events])
            bookmark = self.memory.bookmark(events[-1]["series"], events[-1]["number"])
            await line.publish_retained("bookmark", bookmark.model_dump_json())
            outbox.published = bookmark.number

    async def tell_state(self, line: Line) -> None:
        runtime, told, told_at, plans = self._runtime, None, 0.0, -1
        bays = BayNews(runtime, ALL_BAYS_S)
        while True:
            await runtime.pacer.breathe()
            statuses = runtime.twin.gauges.statuses
            positions = [status and (status.gantry_m, status.trolley_m) for status in statuses]
            news = gist(runtime), positions
            if news != told or time.monotonic() - told_at > QUIET_S - MOVING_S:
                told, told_at = news, time.monotonic()
                state = state_message(runtime)
                for name, message in bays.messages():
                    await line.publish_retained(name, message)
                await line.publish_retained("state", state)
            if runtime.twin.gauges.plans_made != plans and (plan := plan_message(runtime)):
                plans = runtime.twin.gauges.plans_made
                await line.publish_retained("plan", plan)
            await asyncio.sleep(MOVING_S)

    def _watch(self, now: float) -> None:
        if not self.is_up_to_date:
            self._has_events.set()
