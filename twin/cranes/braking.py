"""The deadline of a stop. A PLC's word that it has taken one counts for nothing here."""

import math

from scheduler.model.block import Block
from scheduler.model.motion import Drive
from twin.contract import HANDLING, CraneMode, Phase, Status
from twin.cranes.position_check import speed_of

RAMP_S = 1.0
"""How long a drive may take to change from speeding up to braking."""
WEAKEST = 0.5
"""The share of its set braking rate that a crane must show."""
UNSET_MPS2 = 0.3
"""The braking rate of a drive whose settings give none."""


class Braking:
    """After a moment to react, the gantry must slow down steadily, and the trolley end its travel.

    The clock does not run during a pick or drop, which a PLC finishes, nor outside of auto mode.
    """

    def __init__(self, block: Block, stale_s: float) -> None:
        gantry, trolley = block.motion.gantry, block.motion.trolley
        self._reaction_s = stale_s + RAMP_S
        self._mps2 = _least_mps2(gantry)
        self._trolley_s = trolley.mps / _least_mps2(trolley)
        self.longest_s = self._reaction_s + max(gantry.mps / self._mps2, self._trolley_s)
        """How long a crane may roll on after it should have begun to brake."""
        self.coast_s = gantry.mps / 2 / (self._mps2 if gantry.mps2 else UNSET_MPS2)
        """The gantry's longest way to rest, as a time at full speed."""
        self.is_overdue = False
        """It has not braked in time. That lasts until it stands."""
        self.overdue_s = -math.inf
        """When that last held."""
        self._from_s: float | None = None
        self._top_mps = 0.0

    def watch(self, status: Status, is_stopping: bool, now: float) -> None:
        """Take a fresh status. `is_stopping`: a stop is written, and has yet to be seen to end."""
        speed_mps = abs(speed_of(status))
        travels = speed_mps > 0 or (status.phase is Phase.TRAVELLING and not status.fault)
        is_handling = status.phase in HANDLING and not speed_mps
        if is_handling and self._from_s is not None and now - self._from_s > self._reaction_s:
            self.overdue_s = now  # It drove on to its slot. What it has begun there must end.
        if not travels or status.mode is not CraneMode.AUTO:
            self._from_s, self.is_overdue = None, False
            return
        if self._from_s is None:
            if not is_stopping:
                return
            self._from_s, self._top_mps = now, 0.0
        braked_s = now - self._from_s - self._reaction_s
        if braked_s <= 0:
            self._top_mps = max(self._top_mps, speed_mps)
        else:
            allowed_mps = max(self._top_mps - self._mps2 * braked_s, 0)
            self.is_overdue |= speed_mps > allowed_mps or (
                not allowed_mps and braked_s > self._trolley_s
            )
        if self.is_overdue:
            self.overdue_s = now


def _least_mps2(drive: Drive) -> float:
    return WEAKEST * (drive.mps2 or UNSET_MPS2)
