"""Every word that the twin's events can hold, so that a scenario's spelling can be checked.

A new field or alarm belongs here too: the tests fail on any event that this page does not cover.
"""

import re
from dataclasses import fields

from scheduler.model.facts import Facts
from twin.books.events import EventType
from twin.books.records import Answer
from twin.operating.controls import Control

_OPERATION = (
    *("task", "crane", "container", "slot", "length_ft"),
    *("rehandle", "housekeeping", "why", "start_s"),
)
EVENT_FIELDS: dict[EventType, tuple[str, ...]] = {
    EventType.TWIN_STARTED: ("open_tasks",),
    EventType.TASK_ACCEPTED: (
        *("task", "container", "origin", "destination", "to_area"),
        *("release_s", "due_s", "priority", "by"),
    ),
    EventType.PICKED: _OPERATION,
    EventType.DROPPED: _OPERATION,
    EventType.VEHICLE_SERVED: ("task", "end", "wait_s"),
    EventType.TASK_DONE: ("task", "container", "slot", "turn_s", "late_s"),
    EventType.TASK_HELD: ("task", "reason"),
    EventType.TASK_CANCELLED: ("task", "container", "left_at"),
    EventType.CONTROL: tuple(f.name for kind in (Control, Facts, Answer) for f in fields(kind)),
    EventType.ALARM_RAISED: ("alarm", "priority", "text"),
    EventType.ALARM_CLEARED: ("alarm",),
    EventType.ALARM_ACKNOWLEDGED: ("alarm", "by"),
    EventType.AREA_CLOSED: ("name", "bays", "rows", "people"),
    EventType.AREA_OPENED: ("name",),
}
SLOT_FIELDS = ("slot", "origin", "destination", "left_at")
"""Those that hold a bay, a row and a tier."""

_OF_A_CRANE = (
    *("link", "position", "load", "manual", "fault", "offline"),
    *("commands", "overdue", "restart", "room", "drift"),
)
ALARMS = (
    *(f"{side}/{cause}" for side in ("sea", "land") for cause in _OF_A_CRANE),
    *("task/<task>", "stack/<bay>-<row>", "area/<name>", "box/<container>", "yard/misplaced"),
    *(f"waiting/{cause}" for cause in ("held", "crane", "area", "stack", "room", "buffer")),
    *(f"certificate/{peer}" for peer in ("sea", "land", "broker")),
    *("journal", "books", "planner", "rival", "broker", "broker/id", "broker/size", "clock"),
)
"""Their ids. A word in angle brackets stands for any of its kind."""


def alarm_blanks(id: str) -> dict[str, str] | None:
    """What an id has in place of the words in angle brackets. None if it is no alarm's id."""
    for form in ALARMS:
        pattern = re.sub(r"<(\w+)>", r"(?P<\1>.+)", form)
        found = re.fullmatch(pattern, id, re.DOTALL)
        if found:
            return found.groupdict()
    return None
