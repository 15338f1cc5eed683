"""What happened, as the journal keeps it and the `events` topic tells it."""

from enum import StrEnum
from typing import Any, NamedTuple


class EventType(StrEnum):
    """`twin.operating.vocabulary` lists the fields of each."""

    TWIN_STARTED = "twin_started"
    TASK_ACCEPTED = "task_accepted"
    PICKED = "picked"
    DROPPED = "dropped"
    VEHICLE_SERVED = "vehicle_served"
    TASK_DONE = "task_done"
    TASK_HELD = "task_held"
    TASK_CANCELLED = "task_cancelled"
    CONTROL = "control"
    ALARM_RAISED = "alarm_raised"
    ALARM_CLEARED = "alarm_cleared"
    ALARM_ACKNOWLEDGED = "alarm_acknowledged"
    AREA_CLOSED = "area_closed"
    AREA_OPENED = "area_opened"


class Event(NamedTuple):
    type: EventType
    time_s: float
    body: dict[str, Any]
