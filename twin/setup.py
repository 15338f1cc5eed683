"""What a twin is told about its block before it starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from scheduler.model.block import Block, Mode, Side
from scheduler.model.motion import Pace
from scheduler.model.tasks import Objective

DESK_S = 600.0
"""A longer wait for a remote operator raises an alarm."""


@dataclass(frozen=True)
class Setup:
    block: Block
    mode: Mode = Mode.HYBRID
    """Until an operator chooses another."""
    forget_mode: bool = False
    """An operator's choice from before this start no longer counts."""
    objective: Objective | None = None
    horizon: int = 40
    lateness_weight: float = 1.0
    learn: bool = True
    forecast: bool = True
    open_tasks: int = 20_000
    wait_limit_s: float = 1800.0
    """A vehicle that has waited longer raises an alarm."""
    shadow: bool = False
    speed: float = 1.0
    """Block seconds in a wall second. The twin's clock is block time; its timeouts are not."""
    stale_s: Mapping[Side, float] = field(default_factory=lambda: dict.fromkeys(Side, 1.5))
    watchdog_s: Mapping[Side, float] = field(default_factory=lambda: dict.fromkeys(Side, 2.0))
    """Both in wall seconds."""
    housekeeping: bool = False
    """Whether the twin may make moves that no task asks for."""

    @cached_property
    def overdue_s(self) -> float:
        """A command that takes longer than this is stuck."""
        travel_s = self.block.travel_s(self.block.bays, self.block.rows)
        return 3 * (travel_s + self._longest_handling_s) + 10 * self.speed

    @cached_property
    def landing_overdue_s(self) -> float:
        """A remote landing that takes longer than this is stuck."""
        return DESK_S + self._longest_handling_s + 10 * self.speed

    @property
    def _longest_handling_s(self) -> float:
        return max(self.block.handling_at_s(self.block.lane_slot(end, 1)) for end in Side)

    def pace(self, learned: Pace) -> Pace:
        """The pace to plan with."""
        return learned if self.learn else Pace()
