"""Messages to the twin, from bytes to replies."""

import asyncio
import json
import time
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any, Literal

from adapters.files.tasks import parse_task
from adapters.mqtt.controls import parse_control
from adapters.mqtt.messages import Reply
from adapters.runtime.loop import Runtime
from adapters.site.settings import Site
from scheduler.model.errors import InputError
from twin.books.intake import Offer
from twin.books.records import Answer, JournalError

Kind = Literal["task", "control"]

TASKS_PER_COMMIT = 2000
TASKS_PER_BREATH = 10
"""The links get their turn this often while a long list is read."""


class Inbox:
    def __init__(self, runtime: Runtime, site: Site) -> None:
        self._runtime, self._site, self._limits = runtime, site, site.limits
        self._allowance = dict.fromkeys(("task", "control"), (0.0, -1000000000.0))

    def control(self, payload: bytes, retained: bool) -> Reply:
        data = None
        try:
            data = self._read(payload)
            self._spend("control")
            message, now = parse_control(data, self._site), datetime.now(UTC)
            if retained:
                raise InputError("a retained control is stale; send it without the retain flag")
            if message.expires and message.expires < now:
                raise InputError(f"expires: {message.expires.isoformat()} has passed")
        except InputError as error:
            return _reply("control", data, Answer(False, str(error)))
        answer = self._runtime.twin.control(message.control(now), self._runtime.now())
        self._runtime.step()
        return _reply("control", {"id": message.id}, answer)

    async def tasks(self, payloads: Sequence[bytes]) -> list[Reply]:
        """Messages that have queued up are stored together, in one commit."""
        replies: list[Reply] = []
        offers: list[Offer] = []
        for payload in payloads:
            items: list[Any] = [None]
            try:
                data = self._read(payload)
                if data == []:
                    raise InputError("the list holds no tasks")
                items = data if isinstance(data, list) else [data]
                if len(items) > self._limits.open_tasks:
                    items = [None]
                    raise InputError(f"a list may hold {self._limits.open_tasks} tasks at most")
                self._spend("task")
            except InputError as error:
                replies += [_reply("task", item, Answer(False, str(error))) for item in items]
                continue
            for number, item in enumerate(items):
                if number % TASKS_PER_BREATH == 0:
                    await asyncio.sleep(0)
                try:
                    record = parse_task(item, self._site)
                except InputError as error:
                    replies.append(_reply("task", item, Answer(False, "; ".join(error.problems))))
                else:
                    offer = record.offer(datetime.now(UTC))
                    offers.append(offer.counted_from(self._runtime.now()))
        for first in range(0, len(offers), TASKS_PER_COMMIT):
            await asyncio.sleep(0)
            replies += self._store(offers[first : first + TASKS_PER_COMMIT])
        return replies

    def _store(self, offers: list[Offer]) -> list[Reply]:
        try:
            answers = self._runtime.twin.submit(offers, self._runtime.now())
        except JournalError as error:
            answers = [Answer(False, f"the journal cannot be written: {error}")] * len(offers)
        self._runtime.step()
        return [_reply("task", {"id": o.task.id}, a) for o, a in zip(offers, answers, strict=True)]

    def _read(self, payload: bytes) -> Any:
        limits = self._limits
        if len(payload) > limits.message_bytes:
            raise InputError(f"the message is over the limit of {limits.message_bytes} bytes")
        too_deep = InputError(f"the message is nested beyond the limit of {limits.nesting} levels")
        try:
            data = json.loads(payload)
        except RecursionError:
            raise too_deep from None
        except ValueError as error:
            raise InputError(f"the message is not valid JSON: {error}") from None
        level = [data]
        for _ in range(limits.nesting):
            inner = (
                v.values() if isinstance(v, dict) else v
                for v in level
                if isinstance(v, dict | list)
            )
            level = [value for values in inner for value in values]
        if any(isinstance(value, dict | list) for value in level):
            raise too_deep
        return data

    def _spend(self, kind: Kind) -> None:
        """Each topic has an allowance of its own, so that a flood of tasks refuses no stop."""
        rate, (left, then), now = (
            self._limits.messages_per_s,
            self._allowance[kind],
            time.monotonic(),
        )
        left = min(rate, left + (now - then) * rate)
        self._allowance[kind] = left - (left >= 1), now
        if left < 1:
            raise InputError(f"over the limit of {rate} messages a second; send this one again")


def _reply(kind: Kind, data: object, answer: Answer) -> Reply:
    id = data.get("id") if isinstance(data, dict) else None
    id, reason = (
        str(text).encode(errors="replace").decode() if isinstance(text, str | int) else None
        for text in (id, answer.reason)
    )
    return Reply(kind=kind, id=id, accepted=answer.accepted, reason=reason)
