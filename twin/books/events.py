"""What happened, as the journal keeps it and the `events` topic tells it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from typing import Any, ClassVar, NamedTuple, get_type_hints

from scheduler.model.areas import Range
from scheduler.model.block import Side, Slot
from scheduler.model.facts import Facts
from twin.controls.catalogue import CONTROLS
from twin.controls.declaring import without_none
from twin.controls.requests import Request
from twin.view import Priority


class EventType(StrEnum):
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
    LANE_ASSIGNED = "lane_assigned"
    CONFIRM_LANE = "confirm_lane"
    VEHICLE_RELEASED = "vehicle_released"
    VEHICLE_SENT_BACK = "vehicle_sent_back"
    VISIT_ENDED = "visit_ended"


class Event(NamedTuple):
    """An `Occurrence` with its time, as it is stored."""

    type: EventType
    time_s: float
    body: dict[str, Any]


OCCURRENCES: dict[EventType, type["Occurrence"]] = {}


class Occurrence:
    """There is one subclass for each type of event, with that event's fields."""

    type: ClassVar[EventType]

    def __init_subclass__(cls, type: EventType) -> None:
        cls.type, OCCURRENCES[type] = type, cls

    def body(self) -> dict[str, Any]:
        return dict(vars(self))

    @classmethod
    @cache
    def field_types(cls) -> dict[str, Any]:
        """Of all that its body can hold. A field may be null as well."""
        hints = get_type_hints(cls)
        return {name: without_none(hint) for name, hint in hints.items() if name != "type"}


@dataclass(frozen=True)
class TwinStarted(Occurrence, type=EventType.TWIN_STARTED):
    open_tasks: int


@dataclass(frozen=True)
class TaskAccepted(Occurrence, type=EventType.TASK_ACCEPTED):
    task: str
    container: str | None
    origin: Slot | None
    destination: Slot | None
    to_area: str | None
    release_s: float | None
    due_s: float | None
    priority: float
    by: str


@dataclass(frozen=True)
class Picked(Occurrence, type=EventType.PICKED):
    task: str
    crane: Side
    container: str | None
    slot: Slot
    length_ft: int
    rehandle: bool
    housekeeping: bool
    start_s: float
    why: str | None


class Dropped(Picked, type=EventType.DROPPED):
    pass


@dataclass(frozen=True)
class VehicleServed(Occurrence, type=EventType.VEHICLE_SERVED):
    task: str
    end: Side
    wait_s: float


@dataclass(frozen=True)
class TaskDone(Occurrence, type=EventType.TASK_DONE):
    task: str
    container: str | None
    slot: Slot
    turn_s: float
    late_s: float


@dataclass(frozen=True)
class TaskHeld(Occurrence, type=EventType.TASK_HELD):
    task: str
    reason: str


@dataclass(frozen=True)
class TaskCancelled(Occurrence, type=EventType.TASK_CANCELLED):
    task: str
    container: str | None
    left_at: Slot | None


@dataclass(frozen=True)
class ControlAnswered(Occurrence, type=EventType.CONTROL):
    request: Request
    accepted: bool
    reason: str | None

    def body(self) -> dict[str, Any]:
        request = self.request
        sent = {"id": request.id, "action": request.control.declared.action, "by": request.by}
        return sent | request.values | {"accepted": self.accepted, "reason": self.reason}

    @classmethod
    @cache
    def field_types(cls) -> dict[str, Any]:
        own = {f.name: f.type for kind in CONTROLS.values() for f in kind.declared.fields}
        del own["facts"]
        facts = {name: without_none(hint) for name, hint in get_type_hints(Facts).items()}
        return (
            dict.fromkeys(("id", "action", "by", "reason"), str) | own | facts | {"accepted": bool}
        )


@dataclass(frozen=True)
class AlarmRaised(Occurrence, type=EventType.ALARM_RAISED):
    alarm: str
    priority: Priority
    text: str


@dataclass(frozen=True)
class AlarmCleared(Occurrence, type=EventType.ALARM_CLEARED):
    alarm: str


@dataclass(frozen=True)
class AlarmAcknowledged(Occurrence, type=EventType.ALARM_ACKNOWLEDGED):
    alarm: str
    by: str


@dataclass(frozen=True)
class AreaClosed(Occurrence, type=EventType.AREA_CLOSED):
    name: str
    bays: Range
    rows: Range | None
    people: bool


@dataclass(frozen=True)
class AreaOpened(Occurrence, type=EventType.AREA_OPENED):
    name: str


@dataclass(frozen=True)
class LaneAssigned(Occurrence, type=EventType.LANE_ASSIGNED):
    vehicle: str
    end: Side
    lane: int | None


class ConfirmLane(LaneAssigned, type=EventType.CONFIRM_LANE):
    pass


class VehicleReleased(LaneAssigned, type=EventType.VEHICLE_RELEASED):
    """It has no lane if its tasks were cancelled while it waited for one, or was to return."""


class VehicleSentBack(LaneAssigned, type=EventType.VEHICLE_SENT_BACK):
    """It has no lane if it waited for one at another end than that of its tasks."""


@dataclass(frozen=True)
class VisitEnded(Occurrence, type=EventType.VISIT_ENDED):
    vehicle: str
    end: Side
    stay_s: float
    """From its first report until it left."""
