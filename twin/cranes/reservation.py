"""The rail that one crane may be on, from its telemetry and its commands."""

from scheduler.model.block import Block, Span
from twin.contract import Status
from twin.safety import grown, shrunk

STILL_MPS = 0.01
OVERSPEED = 1.25


class Reservation:
    def __init__(self, block: Block) -> None:
        self._block = block
        self.span: Span | None = None
        self.position_m = 0.0
        """A crane within the tolerance of its target, or of a slot, counts as at it."""
        self.astray: str | None = None
        """Why its position cannot be explained. Until it can, the span only grows."""
        self._granted: Span | None = None
        """Where the twin's own commands allow it to be; None while they do not govern it."""
        self._target_m = 0.0
        self._seen: Span | None = None
        self._speed_mps = 0.0
        self._jumped = False

    def claim(self, target_m: float) -> None:
        self._target_m = target_m
        self.span, self._granted = grown(self.span, target_m), grown(self._granted, target_m)

    def govern(self) -> None:
        """The crane stands, and from now on goes only where the twin sends it."""
        self._granted = self._granted or Span(self.position_m, self.position_m)

    def release(self) -> None:
        """Someone else answers for where the crane is."""
        self._granted = self.astray = None

    def observe(self, status: Status, since_s: float, acknowledged: bool, done: bool) -> None:
        """Take a fresh status, at most `since_s` younger than the last.

        The span shrinks only when the PLC has `acknowledged` the last command, so that no
        earlier one can be in force or still on its way.
        """
        position_m, target_m = self._snap(status.gantry_m), self._snap(status.target_m)
        speed_mps = status.gantry_mps if abs(status.gantry_mps) > STILL_MPS else 0.0
        moved_m = position_m - self.position_m
        if self._granted:
            self._explain(self._granted, status, abs(moved_m) / since_s)
        braked_m = status.gantry_m + self._block.motion.gantry.braking_m(speed_mps)
        seen = grown(None, position_m, target_m, self._snap(braked_m))
        self.span = grown(self.span, *seen)
        if acknowledged and not self.astray:
            needed = grown(self._seen, *seen, position_m if done else self._target_m)
            drift = moved_m if abs(moved_m) > self._block.tolerance_m else 0.0
            self.span = shrunk(self.span, needed, speed_mps, self._speed_mps, drift)
            if granted := self._granted:
                self._granted = Span(granted.clip(self.span.low), granted.clip(self.span.high))
        self.position_m, self._seen, self._speed_mps = position_m, seen, speed_mps

    def _explain(self, granted: Span, status: Status, mean_mps: float) -> None:
        top_mps = max(self._block.motion.gantry.mps, abs(status.gantry_mps), abs(self._speed_mps))
        jumped = mean_mps > top_mps * OVERSPEED
        margin_m = 2 * self._block.tolerance_m
        inside = granted.holds(status.gantry_m, margin_m)
        bound_inside = inside and granted.holds(status.target_m, margin_m)
        if self.astray:
            if bound_inside and (jumped or not self._jumped):
                self.astray = None  # The reading is back.
        elif jumped or not bound_inside:
            self._jumped = bound_inside
            if jumped:
                self.astray = f"jumped from {self.position_m:.1f} m to {status.gantry_m:.1f} m"
            elif inside:
                self.astray = f"heads for {status.target_m:.1f} m, outside its reservation"
            else:
                self.astray = f"is at {status.gantry_m:.1f} m, outside its reservation"

    def _snap(self, position_m: float) -> float:
        tolerance_m, half_bay_m = self._block.tolerance_m, self._block.bay_m / 2
        if abs(position_m - self._target_m) <= tolerance_m:
            return self._target_m
        slot_m = round(position_m / half_bay_m) * half_bay_m
        return slot_m if abs(position_m - slot_m) <= tolerance_m else position_m
