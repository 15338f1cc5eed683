"""What the twin shows of itself. Times ending in `_s` are block time, as `State.time_s` is."""

from dataclasses import dataclass
from enum import StrEnum

from scheduler.model.areas import Area, Closure
from scheduler.model.block import Mode, Side, Slot, Span, Stack
from scheduler.model.facts import NO_FACTS, Facts
from scheduler.model.lanes import Lanes

NOT_CHOSEN = Slot(0, 0, 0)


class Run(StrEnum):
    STARTING = "starting"
    """Waiting for both cranes to acknowledge a stop."""
    RUNNING = "running"
    PAUSED = "paused"
    """Commands under way finish, and no new one goes out."""
    STOPPED = "stopped"
    """An operator braked both cranes."""
    HALTED = "halted"
    """The twin braked both cranes. An alarm says why."""
    SHADOW = "shadow"
    """The twin only watches."""


class Priority(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


@dataclass(frozen=True)
class Alarm:
    id: str
    """One for each cause, such as `sea/link` or `task/T007`."""
    priority: Priority
    text: str
    action: str
    """What the operator should do."""
    since_s: float
    acknowledged_by: str | None = None
    cleared_s: float | None = None
    """When its cause went. Null while it is in force."""


@dataclass(frozen=True)
class BlockView:
    name: str
    bays: int
    rows: int
    tiers: int
    buffer: tuple[int, int]
    bay_m: float
    safety_m: float
    areas: tuple[Area, ...] = ()
    sea_lanes: Lanes | None = None
    land_lanes: Lanes | None = None

    @property
    def has_lanes(self) -> bool:
        return bool(self.sea_lanes or self.land_lanes)

    def lanes(self, end: Side) -> Lanes | None:
        return self.sea_lanes if end is Side.SEA else self.land_lanes

    def end_with_lanes(self, slot: Slot | None) -> Side | None:
        """The one that a slot is at, if any."""
        if slot is None or slot == NOT_CHOSEN or 1 <= slot.bay <= self.bays:
            return None
        end = Side.LAND if slot.bay else Side.SEA
        return end if self.lanes(end) else None


@dataclass(frozen=True)
class BoxTask:
    """An open task for a box."""

    id: str
    destination: Slot | None = None
    """Null where the twin chooses the stack."""


@dataclass(frozen=True)
class BoxView:
    container: str
    """A name that starts with `#` is one that the twin made up."""
    slot: Slot
    """A 40 ft box also covers the next bay. For a box on a crane, the slot that it came from."""
    length_ft: int = 20
    facts: Facts = NO_FACTS
    tasks: tuple[BoxTask, ...] = ()


@dataclass(frozen=True)
class BayView:
    bay: int
    boxes: tuple[BoxView, ...]
    """Those whose slot is in this bay."""
    digging: tuple[int, ...]
    """The rows in which a box that leaves soon is under one that leaves later."""
    checksum: int
    """Those of all the bays add up to the state's `yard_checksum`."""


@dataclass(frozen=True)
class CraneView:
    """Positions are null until the crane has been heard. Spans are in bays."""

    gantry_m: float | None
    bay: float | None
    row: float | None
    gantry_mps: float
    reach: Span
    reservation: Span | None
    loaded: bool
    container: str | None
    task: str | None
    activity: str
    """What it does or waits for, in words."""
    stale_s: float | None
    """When its data is stale, the age in wall seconds."""
    in_service: bool
    unsettled: bool
    """The twin asks the operator what this crane carries, or where its box went."""
    travel_pace: float
    handling_pace: float
    held: bool = False
    """An operator has told it to stay where it is."""
    until_s: float | None = None
    """When the wait in `activity` should end, if that is known."""
    load: BoxView | None = None
    housekeeping: bool = False
    """It makes a move that no task asked for."""
    why: str = ""
    """Why the twin chose this move or its slot."""


class TaskStatus(StrEnum):
    WAITING = "waiting"
    ACTIVE = "active"
    HELD = "held"
    """It failed, and waits for `retry` or `cancel`."""


@dataclass(frozen=True)
class TaskView:
    id: str
    container: str | None
    origin: Slot | None
    destination: Slot
    """Where the twin chooses the stack: its choice so far, or else `NOT_CHOSEN`."""
    status: TaskStatus
    reason: str
    """Why it waits, or what is being done to it."""
    priority: float
    release_s: float
    due_s: float | None
    eta_s: float | None
    late_s: float
    """How far past its due time it is expected to finish."""
    twin_chooses: bool = False
    """The task names no destination, so `destination` may change until the drop."""
    to_area: str | None = None
    why: str = ""
    """Why the twin chose that stack."""
    vehicle: str | None = None
    """At an end with lanes, the one that it needs next."""
    queue: str | None = None
    sequence: int | None = None


class Presence(StrEnum):
    """How far a vehicle's visit has come."""

    EXPECTED = "expected"
    WAITING = "waiting"
    """It is at the block, and has no lane."""
    CALLED = "called"
    """It has been given a lane."""
    IN_LANE = "in_lane"
    RELEASED = "released"
    SENT_BACK = "sent_back"
    """It must make room, and come again."""


@dataclass(frozen=True)
class VehicleView:
    """One that has been reported at the block."""

    vehicle: str
    end: Side
    presence: Presence
    lane: int | None
    arrived_s: float
    since_s: float
    """When its presence last changed."""
    tasks: tuple[str, ...] = ()
    note: str = ""
    """What it waits for, if that is not plain."""


@dataclass(frozen=True)
class LaneView:
    end: Side
    lane: int
    closed: str | None = None
    """Why nothing is done in it."""
    boxes: tuple[BoxView, ...] = ()
    """Those that stand in a grounded lane."""
    awaits: str | None = None
    """The carrier that is to take them."""


@dataclass(frozen=True)
class Figures:
    """Totals since the journal began, but for `moves_per_hour`, which looks back one hour."""

    done: int
    cancelled: int
    late: int
    rehandles: int
    moves_per_hour: float
    mean_turn_s: float
    conflict_wait_s: float
    vehicle_wait_s: dict[Side, float]
    """The mean wait of the vehicles with a ready time, at each end."""
    housekeeping: int = 0


@dataclass(frozen=True)
class Forecast:
    """How the tasks within the horizon would go in one mode."""

    finish_s: float
    mean_turn_s: float
    tasks: int


@dataclass(frozen=True)
class State:
    time_s: float
    speed: float
    block: BlockView
    mode: Mode
    run: Run
    cranes: dict[Side, CraneView]
    gap_m: float | None
    queue: tuple[TaskView, ...]
    """The open tasks, soonest first; at most 200 of them."""
    open_tasks: int
    alarms: tuple[Alarm, ...]
    """Those in force, worst first."""
    figures: Figures
    heights: tuple[tuple[int, ...], ...]
    """Known stack heights, as `heights[row - 1][bay - 1]`."""
    inventory: bool
    """Without one, only the buffer's heights are known."""
    cleared_alarms: tuple[Alarm, ...] = ()
    """Those that cleared before anyone acknowledged them, worst first; at most 100."""
    closures: tuple[Closure, ...] = ()
    unused_stacks: tuple[Stack, ...] = ()
    """Those that the twin no longer chooses, because an operation failed there."""
    yard_checksum: int | None = None
    """It tells whether a client has the latest message of every bay."""
    lanes: tuple[LaneView, ...] = ()
    vehicles: tuple[VehicleView, ...] = ()
    """Those that have a lane, and then at most 200 that wait, the longest first."""
