"""What happened, as the journal keeps it and the `events` topic tells it."""

from enum import StrEnum
from typing import Any, NamedTuple


class EventType(StrEnum):
    """Each with the fields of its body. A slot is `[bay, row, tier]`."""

    TWIN_STARTED = "twin_started"
    """`open_tasks`"""
    TASK_ACCEPTED = "task_accepted"
    """`task`, `container`, `origin`, `destination`, `release_s`, `due_s`, `priority`, `by`"""
    PICKED = "picked"
    """`task`, `crane`, `container`, `slot`, `length_ft`, `rehandle`, `housekeeping`, `start_s`,
    `why`"""
    DROPPED = "dropped"
    """As `picked`."""
    VEHICLE_SERVED = "vehicle_served"
    """`task`, `end` (sea or land), `wait_s`"""
    TASK_DONE = "task_done"
    """`task`, `container`, `slot`, `turn_s`, `late_s`"""
    TASK_HELD = "task_held"
    """`task`, `reason`"""
    TASK_CANCELLED = "task_cancelled"
    """`task`, `container`, `left_at` (a slot, or null where that is not known)"""
    CONTROL = "control"
    """`id`, `action`, `by`, `accepted`, `reason`, and the control's own fields"""
    ALARM_RAISED = "alarm_raised"
    """`alarm` (its id), `priority`, `text`"""
    ALARM_CLEARED = "alarm_cleared"
    """`alarm`"""
    ALARM_ACKNOWLEDGED = "alarm_acknowledged"
    """`alarm`, `by`"""
    AREA_CLOSED = "area_closed"
    """`name`, `bays`, `rows`, `people`"""
    AREA_OPENED = "area_opened"
    """`name`"""


class Event(NamedTuple):
    type: EventType
    time_s: float
    body: dict[str, Any]
