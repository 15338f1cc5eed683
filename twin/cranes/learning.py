"""How long a crane really takes, against its settings. Plans use it; safety never does."""

from scheduler.model.block import Block, Slot
from scheduler.model.motion import Pace
from twin.contract import Phase, Status

MEMORY = 10
"""About this many operations make an estimate."""
DEADBAND = 0.03
"""A smaller difference is put down to the polling, and leaves the settings as they are."""
DRIFT = (0.10, 0.15)
"""A difference above the second is worth a warning, until it is back under the first."""
SHORTEST_S = 5.0
SHORTEST_WALL_S = 0.25
"""Anything briefer is timed too coarsely to learn from."""


class _Ratio:
    def __init__(self, stored: float, shortest_s: float) -> None:
        self._value, self._count = stored, 0 if stored == 1 else MEMORY
        self._shortest_s = shortest_s
        self.drifts = abs(stored - 1) > DRIFT[1]

    def add(self, true_s: float, set_s: float) -> None:
        if set_s >= self._shortest_s:
            self._count = min(self._count + 1, MEMORY)
            # One operation held up by something else must not sway it far.
            ratio = min(max(true_s / set_s, self._value / 2), self._value * 2)
            self._value += (ratio - self._value) / self._count
            limit = DRIFT[0] if self.drifts else DRIFT[1]
            self.drifts = self._count >= MEMORY / 2 and abs(self._value - 1) > limit

    @property
    def value(self) -> float:
        return round(self._value, 3) if abs(self._value - 1) > DEADBAND else 1.0


class Learner:
    """Times each travel and each pick or drop by the phases that the PLC reports."""

    def __init__(self, block: Block, stored: Pace, speed: float) -> None:
        self._block = block
        shortest_s = max(SHORTEST_S, SHORTEST_WALL_S * speed)
        self.travel = _Ratio(stored.travel, shortest_s)
        self.handling = _Ratio(stored.handling, shortest_s)
        self.began_s: float | None = None
        """When the latest pick or drop was seen to begin."""
        self._rest: Status | None = None
        self._left_s: float | None = None

    @property
    def pace(self) -> Pace:
        return Pace(self.travel.value, self.handling.value)

    def interrupt(self) -> None:
        """What is under way is no fair sample."""
        self._left_s = self.began_s = None

    def observe(self, last: Status, status: Status, slot: Slot | None, now: float) -> None:
        """Take a change of phase. `slot` is that of the pick or drop in force."""
        block = self._block
        timed = None if block.is_remote(slot) else slot  # A desk's wait says nothing of the crane.
        if last.phase is Phase.TRAVELLING:
            if self._rest and self._left_s is not None and status.phase is not Phase.IDLE:
                bays = (status.gantry_m - self._rest.gantry_m) / block.bay_m
                rows = (status.trolley_m - self._rest.trolley_m) / block.row_m
                self.travel.add(now - self._left_s, block.travel_s(bays, rows))
        elif last.phase is not Phase.IDLE and self.began_s is not None and timed:
            self.handling.add(now - self.began_s, block.handling_at_s(timed))
        if status.phase is Phase.TRAVELLING:
            self._rest, self._left_s = last, now
        elif status.phase is not Phase.IDLE:
            self.began_s = now
