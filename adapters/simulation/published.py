"""Events as a client of the twin gets them."""

from typing import Any

from scheduler.model.block import Slot
from twin.books.events import OCCURRENCES, Event, EventType


def event_of(told: dict[str, Any]) -> Event:
    type = EventType(told["type"])
    hints = OCCURRENCES[type].field_types()
    body = {name: value for name, value in told.items() if name in hints}
    slots = {name: Slot(*value) for name, value in body.items() if value and hints[name] is Slot}
    return Event(type, told["time_s"], body | slots)
