"""How long the drives take."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Drive:
    """One axis. Without `mps2` it reaches its speed, and stops, at once."""

    mps: float
    mps2: float | None = None

    def seconds(self, metres: float) -> float:
        """The time to cover a distance, from rest to rest."""
        metres = abs(metres)
        if self.mps2 is None:
            return metres / self.mps
        if metres * self.mps2 >= self.mps**2:
            return metres / self.mps + self.mps / self.mps2
        return 2 * math.sqrt(metres / self.mps2)

    def braking_m(self, mps: float) -> float:
        """The signed distance in which a signed speed comes to rest."""
        return 0.0 if self.mps2 is None else mps * abs(mps) / (2 * self.mps2)


@dataclass(frozen=True)
class Motion:
    """A crane's drives. With a hoist, `handling_s` is only the part that no tier changes."""

    gantry: Drive = Drive(3.25)
    trolley: Drive = Drive(3.25)
    handling_s: float = 70.0
    hoist_loaded: Drive | None = None
    hoist_empty: Drive | None = None


@dataclass(frozen=True)
class Pace:
    """A crane's true times as multiples of those that its settings give."""

    travel: float = 1.0
    handling: float = 1.0
