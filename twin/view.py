"""What the twin shows of itself. Times ending in `_s` are block time, as `State.time_s` is."""

from dataclasses import dataclass
from enum import StrEnum

from scheduler.model.block import Mode, Side, Slot, Span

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


@dataclass(frozen=True)
class BlockView:
    name: str
    bays: int
    rows: int
    tiers: int
    buffer: tuple[int, int]
    bay_m: float
    safety_m: float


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
    """Worst first."""
    figures: Figures
    heights: tuple[tuple[int, ...], ...]
    """Known stack heights, as `heights[row - 1][bay - 1]`."""
    inventory: bool
    """Without one, only the buffer's heights are known."""
