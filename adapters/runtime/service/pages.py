"""Past events, for whoever asks."""

import asyncio
import json
from contextlib import suppress
from typing import Any

from pydantic import ValidationError

from adapters.journal.outbox import Outbox
from adapters.mqtt.event_pages import EventPage, EventRequest
from adapters.mqtt.messages import EventMessage
from adapters.runtime.service.lines import Line
from adapters.text.problems import cause, quoted
from twin.books.events import EventType

WAITING_REQUESTS, REQUEST_BYTES = 50, 20_000
PAGE_S = 0.02
"""The pause after each page."""
CUT_SHORT = "the broker takes no larger message, so this page has fewer events; ask for the rest"


class Pages:
    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox
        self._requests: asyncio.Queue[bytes] = asyncio.Queue(WAITING_REQUESTS)

    def take_request(self, payload: bytes) -> None:
        """In a flood it is dropped, and its sender asks again."""
        if not self._requests.full():
            self._requests.put_nowait(payload[: REQUEST_BYTES + 1])

    async def tell(self, line: Line) -> None:
        while True:
            payload = await self._requests.get()
            page = self._page(payload, line.sizes.taken if line.sizes.refused else None)
            await line.publish("event_pages", [page.model_dump_json()])
            await asyncio.sleep(PAGE_S)

    def _page(self, payload: bytes, most_bytes: int | None) -> EventPage:
        outbox = self._outbox
        page = EventPage(
            id=None, series=outbox.series, oldest=outbox.oldest(), newest=outbox.numbered
        )
        if len(payload) > REQUEST_BYTES:
            page.reason = f"the request is over the limit of {REQUEST_BYTES} bytes"
            return page
        try:
            request = EventRequest.model_validate_json(payload)
        except ValidationError as error:
            first = error.errors()[0]
            page.id, page.reason = (
                _id_in(payload),
                ": ".join([*map(str, first["loc"]), cause(first)]),
            )
            return page
        unknown = [name for name in request.types if name not in list(EventType)]
        page.id = request.id
        page.warnings = [f"types: there is no event {quoted(name)}" for name in unknown]
        if unknown and unknown == request.types:
            page.reason = f"{page.warnings[0]}; there are {', '.join(EventType)}"
        ignored = [name for name in _fields(payload) if name not in EventRequest.model_fields]
        page.warnings += [f"{quoted(name)} is no field of a request" for name in ignored[:10]]
        if request.from_number is None:
            events = outbox.latest(request.limit, request.types)
        else:
            events = outbox.events(request.from_number, request.limit, request.types)
        page.events = [EventMessage(**event) for event in events]
        if most_bytes:
            _cut(page, most_bytes, keep_latest=request.from_number is None)
        return page


def _cut(page: EventPage, most_bytes: int, keep_latest: bool) -> None:
    while len(page.events) > 1 and len(page.model_dump_json().encode()) > most_bytes:
        half = len(page.events) // 2
        page.events = page.events[-half:] if keep_latest else page.events[:half]
        if CUT_SHORT not in page.warnings:
            page.warnings.append(CUT_SHORT)


def _fields(payload: bytes) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        data = json.loads(payload)
        if isinstance(data, dict):
            return data
    return {}


def _id_in(payload: bytes) -> str | None:
    """That of a request whose other fields are at fault."""
    with suppress(ValidationError):
        return EventRequest.model_validate({"id": _fields(payload).get("id")}).id
    return None
