"""Events as a test sees them, and patterns that pick some out."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import EnumType
from typing import Any, get_args

from adapters.mqtt.faults import CraneFault
from adapters.text.phrases import printable
from adapters.text.problems import no_such
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.names import box_name
from twin.alarm_kinds import id_forms, kind_of
from twin.books.events import OCCURRENCES, Event, EventType
from twin.controls.catalogue import CONTROLS

Told = dict[str, Any]
"""An event as on MQTT: `type`, `time_s` and its own fields."""

_CHOICES: dict[str, Iterable[str]] = {"action": CONTROLS, "fault": CraneFault}
"""The texts that are one of a list."""
_MOMENTS = ("start_s", "release_s", "due_s")
_UNSHOWN = ("type", "time_s", "id", "by", "length_ft", "priority", *_MOMENTS)


def as_told(event: Event, start_s: float) -> Told:
    """With times that count from the start of the run."""
    told = {"type": event.type, "time_s": max(0.0, event.time_s - start_s), **event.body}
    if event.type is not EventType.CONTROL:  # A control's times count from its own.
        for name in _MOMENTS:
            if told.get(name) is not None:
                told[name] -= start_s
    return told


def describe(event: Told) -> str:
    """One line, for a failure's message."""
    shown = {
        name: value
        for name, value in event.items()
        if name not in _UNSHOWN and (value or name == "accepted")
    }
    return f"{event['time_s']:8.1f} s  {_in_words(event['type'], shown)}"


@dataclass(frozen=True)
class Pattern:
    """It matches each event of its type that has all of its fields."""

    type: EventType
    fields: Mapping[str, Any]

    @classmethod
    def of(cls, type: object, fields: Mapping[str, Any]) -> "Pattern":
        """Raises InputError for a pattern that no event could match. Each cause names its key."""
        if type not in list(EventType):
            raise InputError(f"type: {no_such('event', type, EventType)}")
        kind = EventType(str(type))
        problems = [
            f"{name}: {why}" for name in fields for why in _faults(kind, name, fields[name])
        ]
        if problems:
            raise InputError(*problems)
        return cls(kind, fields)

    def matches(self, event: Told) -> bool:
        return event["type"] == self.type and all(
            _plain(name, event.get(name)) == _plain(name, value)
            for name, value in self.fields.items()
        )

    def __str__(self) -> str:
        return _in_words(self.type, self.fields)


def _faults(type: EventType, name: str, value: object) -> Iterator[str]:
    hints = OCCURRENCES[type].field_types()
    hint = hints.get(name)
    choices = hint if isinstance(hint, EnumType) else _CHOICES.get(name)
    if name not in hints:
        yield no_such(f"field of {type} called", name, hints)
    elif value is None:
        return
    elif choices:
        if value not in list(choices):
            yield no_such(name, value, choices)
    elif hint is bool and not isinstance(value, bool):
        yield "should be true or false, without quotes"
    elif hint is Slot and not _is_slot(value):
        yield "should be a bay, a row and a tier, as in [12, 3, 1]"
    elif (hint in (int, float) or get_args(hint) == (20, 40)) and not isinstance(
        value, int | float
    ):
        yield "should be a number, without quotes"
    elif hint is str and not isinstance(value, str):
        yield "should be text, in quotes"
    elif name == "alarm" and kind_of(str(value)) is None:
        yield no_such("alarm", value, id_forms())


def _is_slot(value: object) -> bool:
    return isinstance(value, list | tuple) and [type(part) for part in value] == [int] * 3


def _plain(name: str, value: object) -> object:
    """The same for all spellings of one value."""
    if name == "container" and isinstance(value, str):
        return box_name(value)
    return tuple(value) if isinstance(value, list) else value


def _in_words(type: str, fields: Mapping[str, Any]) -> str:
    words = ", ".join(f"{name} {_shown(value)}" for name, value in fields.items())
    return printable(f"{type} ({words})" if words else type)


def _shown(value: object) -> str:
    if isinstance(value, list | tuple):
        return "-".join(map(_shown, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{round(value, 1):.10g}" if isinstance(value, float) else str(value)
