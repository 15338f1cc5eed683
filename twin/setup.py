"""What a twin is told about its block before it starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from scheduler.block import Block, Mode, Side
from scheduler.tasks import Objective


@dataclass(frozen=True)
class Setup:
    block: Block
    mode: Mode = Mode.HYBRID
    """Until an operator chooses another."""
    objective: Objective | None = None
    horizon: int = 40
    lateness_weight: float = 1.0
    learn: bool = True
    forecast: bool = True
    open_tasks: int = 20_000
    shadow: bool = False
    speed: float = 1.0
    """Block seconds in a wall second. The twin's clock is block time; its timeouts are not."""
    stale_s: Mapping[Side, float] = field(default_factory=lambda: dict.fromkeys(Side, 1.5))
    """In wall seconds."""
