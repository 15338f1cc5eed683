"""Tasks, from bytes to replies. The work is done in short spells, so that a stop never waits."""

from collections.abc import AsyncIterator, Sequence
from datetime import UTC, datetime
from typing import Any

from adapters.files.tasks import read_task
from adapters.mqtt.messages import Reply
from adapters.runtime.loop import Runtime
from adapters.runtime.service.lines import Arrival
from adapters.runtime.service.reading import Allowance, check_nesting, decode, reply
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from twin.books.intake import Offer
from twin.books.records import Answer, JournalError

JUDGED_TOGETHER = 2000
CHECKED_TOGETHER = 200


class Inbox:
    def __init__(self, runtime: Runtime, site: Site) -> None:
        self._runtime, self._site, self._limits = runtime, site, site.limits
        self._allowance = Allowance(site.limits.messages_per_s)
        self._breathe = runtime.pacer.breathe

    async def take(self, arrivals: Sequence[Arrival]) -> AsyncIterator[list[Reply]]:
        """Messages that have queued up are judged together. Each reply follows its commit."""
        offers: list[Offer] = []
        refusals: list[Reply] = []
        for arrival in arrivals:
            await self._read(arrival, offers, refusals)
        yield refusals
        twin = self._runtime.twin
        for first in range(0, len(offers), JUDGED_TOGETHER):
            together = offers[first : first + JUDGED_TOGETHER]
            for part in twin.in_slices(together):
                await self._breathe()
                yield self._store(part) if part else []
                await self._breathe()

    async def _read(self, arrival: Arrival, offers: list[Offer], refusals: list[Reply]) -> None:
        items: list[Any] = [None]
        try:
            items = await self._items(arrival.payload)
            self._allowance.spend()
        except InputError as error:
            for item in items:
                await self._breathe()
                refusals.append(reply("task", item, Answer(False, str(error))))
            return
        for item in items:
            await self._breathe()
            try:
                record, warnings = read_task(item, self._site, self._site.mqtt.strict)
            except InputError as error:
                refusals.append(reply("task", item, Answer(False, "; ".join(error.problems))))
            else:
                offer = record.offer(datetime.now(UTC)).counted_from(self._runtime.now())
                offers.append(offer._replace(is_replay=arrival.is_replay, warnings=warnings))

    async def _items(self, payload: bytes) -> list[Any]:
        await self._breathe()
        data = decode(payload, self._limits)
        if not isinstance(data, list):
            check_nesting([data], self._limits)
            return [data]
        if not data:
            raise InputError("the list holds no tasks")
        if len(data) > self._limits.open_tasks:
            raise InputError(f"a list may hold {self._limits.open_tasks} tasks at most")
        for first in range(0, len(data), CHECKED_TOGETHER):
            await self._breathe()
            check_nesting([data[first : first + CHECKED_TOGETHER]], self._limits)
        return data

    def _store(self, offers: list[Offer]) -> list[Reply]:
        try:
            answers = self._runtime.twin.submit(offers, self._runtime.now())
        except JournalError as error:
            answers = [Answer(False, f"the journal cannot be written: {error}")] * len(offers)
        self._runtime.step()
        pairs = zip(offers, answers, strict=True)
        return [reply("task", {"id": it.task.id}, answer, it.warnings) for it, answer in pairs]
