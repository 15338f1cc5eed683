"""A plan: what each crane does, and when."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.lanes import OnVehicle

Path = tuple[tuple[float, float], ...]
"""A gantry's (seconds, bay), with straight lines between."""


class Action(StrEnum):
    PICK = "pick"
    DROP = "drop"


@dataclass(frozen=True)
class Operation:
    side: Side
    task: str
    action: Action
    slot: Slot
    start_s: float
    end_s: float
    container: str | None = None
    length_ft: int = 20
    rehandle: bool = False
    """It is not a task's own move: its box is in the way of `task`, or is being tidied."""
    final: bool = field(default=False, compare=False)
    """It is the drop that completes its task."""
    after: tuple[int, ...] = field(default=(), compare=False)
    """The operations, by their index in the plan, that must have ended before it starts."""
    housekeeping: bool = False
    """It is a rehandle that no task asked for, so `task` is empty."""
    why: str = field(default="", compare=False)
    """In a line, why the planner chose this box or its slot. Empty where a task names both."""
    on_vehicle: OnVehicle = field(default=OnVehicle.CENTRE, compare=False)

    def gantry_bay(self, block: Block) -> float:
        """Where the crane is sent."""
        middle = block.gantry_bay(self.slot, self.length_ft)
        return middle + block.shift_bays(self.slot, self.on_vehicle)

    @property
    def box(self) -> str:
        """The box's name in the yard, as `Task.box` makes it."""
        return self.container or f"#{self.task}"


@dataclass(frozen=True)
class Plan:
    mode: Mode
    operations: tuple[Operation, ...]
    """Both cranes' operations in start order, which is also the right of way."""
    paths: Mapping[Side, Path]
    conflict_wait_s: Mapping[Side, float]
    makespan_s: float
    """The end of the last operation."""
    lower_bound_s: float | None = None

    def of(self, side: Side) -> list[Operation]:
        return [operation for operation in self.operations if operation.side is side]

    @property
    def rehandles(self) -> int:
        drops = (o for o in self.operations if o.action is Action.DROP)
        return sum(o.rehandle and not o.housekeeping for o in drops)
