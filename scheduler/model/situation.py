"""The state of a block that a plan starts from: fresh, or in the middle of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scheduler.model.areas import Closure
from scheduler.model.block import Block, Mode, Side, Slot, Span, Stack
from scheduler.model.motion import Pace
from scheduler.model.plan import Action, Operation
from scheduler.model.tasks import Objective, Task, is_batch
from scheduler.model.transfers import Berth
from scheduler.model.yard import Box, Yard


@dataclass(frozen=True)
class Load:
    """The box that a crane carries, and what for."""

    record: Box
    """Its slot is the one that it was lifted from."""
    task: str
    rehandle: bool = False
    housekeeping: bool = False
    lifted_s: float | None = field(default=None, compare=False)

    @property
    def box(self) -> str:
        return self.record.name

    @property
    def length_ft(self) -> int:
        return self.record.length_ft

    @property
    def source(self) -> Slot:
        return self.record.slot


@dataclass(frozen=True)
class CraneStart:
    """Where and when a crane is free for new work. It stands there until then."""

    bay: float
    """A whole or a half bay."""
    row: int
    free_s: float = 0.0
    load: Load | None = None
    pace: Pace = field(default_factory=Pace)
    fixed: Span | None = None
    """For a crane that can neither work nor give way: the bays that it may be in."""


@dataclass(frozen=True)
class Situation:
    """All times are on one axis, on which the plan starts at `now_s`."""

    block: Block
    mode: Mode
    objective: Objective
    tasks: Sequence[Task]
    yard: Yard
    cranes: Mapping[Side, CraneStart]
    now_s: float = 0.0
    started: Mapping[str, Mode] = field(default_factory=dict)
    """Tasks whose box has left its origin, each with the mode that it finishes under."""
    held: Mapping[str, str] = field(default_factory=dict)
    """Tasks that must not be worked on, each with the reason."""
    closed: frozenset[Stack] = frozenset()
    """Stacks where no relay or rehandle may put a box."""
    parked: frozenset[str] = frozenset()
    """The boxes that were set aside in the buffer, to go on as soon as a stack can take them."""
    previous: Sequence[Operation] = ()
    """What is left of the plan in force, for the search to start from."""
    horizon: int | None = None
    """In a running twin, how many tasks a plan may hold. None plans them all."""
    lateness_weight: float = 1.0
    """What a second late costs, beside a second of turn time."""
    closures: Sequence[Closure] = ()
    """The areas that operators have closed."""
    housekeeping: bool = False
    """Whether the plan may hold moves that no task asks for."""
    berths: Mapping[tuple[str, Action], Berth] = field(default_factory=dict)
    """By `Transfer.key`. The other transfers go by their estimates."""
    lanes_free_s: Mapping[tuple[Side, int], float] = field(default_factory=dict)
    """The lanes that something other than a berth takes up, with when each should be free."""

    @classmethod
    def fresh(
        cls,
        block: Block,
        mode: Mode,
        tasks: Sequence[Task],
        yard: Yard | None = None,
        objective: Objective | None = None,
        lateness_weight: float = 1.0,
    ) -> "Situation":
        """Both cranes empty and at home, at time 0. The tasks have passed `admit`."""
        return cls(
            block,
            mode,
            objective or (Objective.MAKESPAN if is_batch(tasks) else Objective.TURN_TIME),
            tasks,
            yard or Yard(block),
            {side: CraneStart(block.home_bay(side), block.home_row) for side in Side},
            lateness_weight=lateness_weight,
        )

    def reach(self, side: Side, mode: Mode) -> Span | None:
        """The bays that a crane can work in as things stand; None if it cannot work."""
        if self.cranes[side].fixed:
            return None
        low, high = self.block.reach(side, mode)
        obstacles = [Span(*closure.bays) for closure in self.closures if closure.people]
        other = self.cranes[side.other].fixed
        if other:
            obstacles.append(other)
        for obstacle in obstacles:
            if side is Side.SEA:
                high = min(high, obstacle.low - self.block.safety_bays)
            else:
                low = max(low, obstacle.high + self.block.safety_bays)
        return Span(low, high)
