"""What outlives a restart, and the port that stores it.

These classes are the journal's stored format: a new field needs a default, and any other change
a migration.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple, Protocol

from scheduler.model.areas import Closure
from scheduler.model.block import Block, Mode, Side, Span, Stack
from scheduler.model.lanes import OnVehicle
from scheduler.model.motion import Pace
from scheduler.model.plan import Action, Operation
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from twin.books.events import Event
from twin.view import Presence, Run


@dataclass(frozen=True)
class Entry:
    """An open task. Its times are block time, and it always has a release."""

    task: Task
    number: int
    """Its place in the order of acceptance."""
    fingerprint: str
    batch: bool = False
    started: Mode | None = None
    """Once its box has left its origin, the mode that it finishes under."""
    held: str | None = None
    cancelled: bool = False
    """It ends as soon as no crane has its box."""
    vehicle_s: float | None = None
    """Its `ready_s`, kept aside while a change leaves it without a lane."""
    stands: Box | None = None
    """Without an inventory: the box that it is to bring, if that has never left the block."""

    @property
    def terms(self) -> object:
        """What a plan relies on."""
        task = self.task
        times = task.release_s, task.ready_s
        return self.held, self.cancelled, task.destination, task.to_area, task.sequence, times

    def with_task(self, block: Block, **fields: Any) -> "Entry":
        """With changes to its task. A task that loses its lane no longer waits for the vehicle."""
        task = replace(self.task, **fields)
        had_lane, has_lane = self.task.uses_lane(block), task.uses_lane(block)
        if had_lane and not has_lane:
            return replace(self, task=replace(task, ready_s=None), vehicle_s=task.ready_s)
        if has_lane and self.vehicle_s is not None:
            return replace(self, task=replace(task, ready_s=self.vehicle_s), vehicle_s=None)
        return replace(self, task=task)


@dataclass(frozen=True)
class Intent:
    """A pick or drop that may have been commanded, and whose outcome is not yet known."""

    operation: Operation
    """With the times that were expected when it was commanded."""
    seq: int
    mode: Mode
    danger: str | None = None
    """What was reported of its lane too late, if the crane turns out to have lowered there."""


@dataclass(frozen=True)
class CraneRecord:
    load: Load | None = None
    intent: Intent | None = None
    doubt: str | None = None
    """Why the operator must say what the crane carries."""
    out_of_service: Span | None = None
    """The stretch of rail, in metres, that an operator confirmed."""
    pace: Pace = field(default_factory=Pace)
    held: bool = False
    """An operator has told it to stay where it is."""

    @property
    def terms(self) -> object:
        """What a plan relies on, and cannot foresee."""
        return self.doubt, self.out_of_service

    @property
    def operation(self) -> Operation | None:
        """The pick or drop that it was told to make."""
        return self.intent.operation if self.intent else None

    @property
    def work(self) -> Load | Operation | None:
        """The box that it has, or else the one that it is sent for."""
        return self.load or self.operation


@dataclass(frozen=True)
class Visit:
    """A vehicle of which there has been a report. Of the others, only their tasks tell."""

    vehicle: str
    end: Side
    presence: Presence
    lane: int | None = None
    since_s: float = 0.0
    """When its presence last changed."""
    arrived_s: float | None = None
    """When it was first reported."""
    waits_from_s: float = 0.0
    """When it could have been served, had a lane and a crane been free."""
    asked_s: float | None = None
    """When the twin asked for a fresh report of its lane, until that comes."""
    has_had_tasks: bool = False
    laden: frozenset[OnVehicle] = frozenset()
    """The places on it that hold a box which no task takes off."""


class Grounded(NamedTuple):
    box: Box
    task: Task
    """The one that it came with."""


@dataclass(frozen=True)
class Lot:
    """A grounded lane that is taken by, or kept for, the boxes of one carrier."""

    end: Side
    lane: int
    vehicle: str
    action: Action
    """The crane's: it picks what the carrier has brought, or drops what that will take."""
    since_s: float
    boxes: tuple[Grounded, ...] = ()
    accepted: int = 0
    """How many tasks had been accepted when its last box was set down."""
    is_before_tasks: bool = False
    """Its carrier came and went without a task, so any that comes for it has its box here."""


class Geometry(NamedTuple):
    """The settings that give the stored places their meaning."""

    bays: int
    buffer: tuple[int, int]
    bay_m: float


@dataclass(frozen=True)
class Astray:
    """A crane's position that cannot be explained."""

    why: str
    allowed: Span | None
    """Where its commands let it be, if they governed it."""
    reading_m: float
    error_m: float | None
    """By how much the reading is wrong. None if that cannot be known."""

    @property
    def places_m(self) -> tuple[float, float]:
        """Where it says that it is, and where it is thought to be."""
        return self.reading_m, self.reading_m - (self.error_m or 0.0)


class HaltCause(StrEnum):
    """Each with the remedy that ends it."""

    POSITION = "position"
    """A crane is astray. Its reading comes back, or an operator resumes."""
    BY_HAND = "by_hand"
    """It is driven by hand. It is seen in auto again, or taken out of service."""
    SPAN = "span"
    """It is out of service, and outside its span. It is seen inside, or gets a new span."""
    PEOPLE = "people"
    """It is too near people. It is seen clear or taken out of service, or the area is opened."""
    RIVAL = "rival"
    """Another twin commands it. The twin has listened for a while, and heard no other."""


@dataclass(frozen=True)
class Halt:
    cause: HaltCause
    side: Side
    area: str = ""
    astray: Astray | None = None
    is_news: bool = False
    """Its reading is too new for a resume to be about it."""

    def is_same(self, other: "Halt") -> bool:
        return (self.cause, self.side, self.area) == (other.cause, other.side, other.area)


@dataclass(frozen=True)
class BlockRecord:
    name: str
    mode: Mode | None = None
    """An operator's choice, which comes before the site's."""
    run: Run = Run.RUNNING
    """Running, paused or stopped: what the operator asked for."""
    inventory: bool = False
    closed: frozenset[Stack] = frozenset()
    """Stacks that would not take a box."""
    closures: tuple[Closure, ...] = ()
    """The areas that operators have closed."""
    geometry: Geometry | None = None
    shadow: bool = False
    """A shadow twin has written in these books."""
    doubts: tuple[str, ...] = ()
    """Why an operator must check the books before work goes on."""
    halts: tuple[Halt, ...] = ()
    parked: frozenset[str] = frozenset()
    """The boxes that were set aside in the buffer, to go on as soon as a stack can take them."""
    missing: tuple[Box, ...] = ()
    """The boxes that a crane no longer carries, until an operator says where they are."""
    lots: tuple[Lot, ...] = ()

    @property
    def terms(self) -> object:
        """What a plan relies on."""
        return self.mode, self.closed, self.closures


@dataclass(frozen=True)
class Totals:
    accepted: int = 0
    done: int = 0
    cancelled: int = 0
    late: int = 0
    rehandles: int = 0
    turn_s: float = 0.0
    conflict_wait_s: float = 0.0
    vehicles: Mapping[Side, tuple[int, float]] = field(default_factory=dict)
    """At each end, how many were served and how long they waited in all."""
    housekeeping: int = 0
    """Moves that no task asked for."""

    @property
    def mean_turn_s(self) -> float:
        return self.turn_s / max(self.done, 1)

    @property
    def vehicle_wait_s(self) -> dict[Side, float]:
        return {end: wait_s / served for end, (served, wait_s) in self.vehicles.items()}


@dataclass(frozen=True)
class Answer:
    accepted: bool
    reason: str | None = None
    warnings: tuple[str, ...] = ()


class Date(NamedTuple):
    """A time that was given by the wall clock."""

    posix_s: float
    given_s: float
    """The block time at which it was given."""


class Kind(StrEnum):
    """Each with its key and its value."""

    TASK = "task"
    """Id: `Entry`."""
    BOX = "box"
    """Name: `Box`, for each that stands in a stack."""
    CRANE = "crane"
    """Side: `CraneRecord`."""
    BLOCK = "block"
    """One `BlockRecord`."""
    TOTALS = "totals"
    """One `Totals`."""
    ALARM = "alarm"
    """Id: `Alarm`."""
    ENDED = "closed"
    """An ended task's id: its fingerprint. Recalled one by one, and subject to retention."""
    CANCELLED = "cancelled"
    """An ended task's id: True, if it was not done. Likewise."""
    ANSWER = "answer"
    """A control's key: `Answer`. Likewise."""
    DATE = "date"
    """A field and the block time in it: `Date`. Likewise."""
    VISIT = "visit"
    """Vehicle: `Visit`."""
    GONE = "gone"
    """Vehicle: whether its last visit has ended. Subject to retention."""
    CALLED_OFF = "called_off"
    """A vehicle that may come for nothing: its end. Likewise."""
    PASSED = "passed"
    """A queue: the highest `sequence` that was served. Likewise."""


Changes = dict[tuple[Kind, str], Any]
"""New values; None deletes a record."""


UNSTORED_BRAKE = "A stop, pause, hold, closure or halt could not be stored"


class JournalError(Exception):
    """Nothing of a commit was stored."""


class Journal(Protocol):
    def load(self, kind: Kind) -> dict[str, Any]: ...

    def recall(self, kind: Kind, key: str) -> Any | None: ...

    def commit(self, changes: Changes, events: Sequence[Event], time_s: float) -> None:
        """Store all of it durably, or raise JournalError."""

    def flag_unstored_brake(self) -> bool:
        """Raise a doubt for the next start, unless a commit comes first. False if that fails."""

    def doubts(self) -> list[str]:
        """Why the records may lack something. The next commit must hold the consequences."""
