"""Every kind of alarm, the ids that it has, and what raises one."""

import re
from enum import StrEnum
from functools import cache
from typing import NamedTuple, NewType

from scheduler.model.block import Side
from scheduler.model.problem import Hindrance
from twin.view import Priority

AlarmId = NewType("AlarmId", str)
"""Only `AlarmKind.id` makes one."""


class AlarmKind(StrEnum):
    """The value is the form of its ids. The words in angle brackets are the alarm's subject."""

    LINK = "<crane>/link"
    POSITION = "<crane>/position"
    MANUAL = "<crane>/manual"
    BRAKE = "<crane>/brake"
    LOAD = "<crane>/load"
    FAULT = "<crane>/fault"
    OFFLINE = "<crane>/offline"
    COMMANDS = "<crane>/commands"
    OVERDUE = "<crane>/overdue"
    RESTART = "<crane>/restart"
    ROOM = "<crane>/room"
    DRIFT = "<crane>/drift"
    ALOFT = "<crane>/aloft"
    LANE = "lane/<lane>"
    TASK = "task/<task>"
    STACK = "stack/<bay>-<row>"
    AREA = "area/<name>"
    NAMESAKES = "box/<container>"
    MISSING = "missing/<container>"
    MISPLACED = "yard/misplaced"
    WAITING = "waiting/<cause>"
    OVERDUE_VEHICLE = "waiting/vehicle"
    LONG_WAIT = "waiting/long"
    CERTIFICATE = "certificate/<peer>"
    JOURNAL = "journal"
    BOOKS = "books"
    PLANNER = "planner"
    RIVAL = "rival"
    BROKER = "broker"
    BROKER_ID = "broker/id"
    BROKER_SIZE = "broker/size"
    CLOCK = "clock"

    def id(self, *subject: object) -> AlarmId:
        return AlarmId(_template(self).format(*subject))

    def subject(self, id: str) -> dict[str, str] | None:
        """What an id has in place of each word in angle brackets. None if it is of another kind."""
        found = _pattern(self).fullmatch(id)
        return found.groupdict() if found else None


class Cause(NamedTuple):
    """Something that is wrong now, and what the operator should do about it."""

    id: AlarmId
    priority: Priority
    text: str
    action: str
    tasks: frozenset[str] = frozenset()
    """Those that it keeps waiting, or the vehicles that it is about."""


CHOICES = {"crane": tuple(Side), "cause": tuple(Hindrance), "peer": (*Side, "broker")}
"""The subjects that are one of a few words. The others may be any text."""
_BLANK = re.compile(r"<(\w+)>")


def lane_alarm(end: Side, row: int) -> AlarmId:
    return AlarmKind.LANE.id(f"{end}-{row}")


def kind_of(id: str) -> AlarmKind | None:
    return next((kind for kind in AlarmKind if kind.subject(id) is not None), None)


def id_forms() -> list[str]:
    """The forms, with each choice spelt out."""
    forms: list[str] = []
    for kind in AlarmKind:
        blank = _BLANK.search(kind)
        forms += map(kind.id, CHOICES[blank[1]]) if blank and blank[1] in CHOICES else [kind]
    return forms


@cache
def _template(kind: AlarmKind) -> str:
    return _BLANK.sub("{}", kind)


@cache
def _pattern(kind: AlarmKind) -> re.Pattern[str]:
    def group(blank: re.Match[str]) -> str:
        return f"(?P<{blank[1]}>{'|'.join(CHOICES.get(blank[1], ['.+']))})"

    return re.compile(_BLANK.sub(group, kind), re.DOTALL)
