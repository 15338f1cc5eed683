"""The rail that one crane may be on, from its telemetry and its commands."""

from scheduler.model.block import Block, Span
from twin.contract import Status
from twin.cranes.states import ASTRAY, KNOWN, News, Trust, after
from twin.safety import grown, shrunk

STILL_MPS = 0.01
OVERSPEED = 1.25


class Reservation:
    def __init__(self, block: Block) -> None:
        self._block = block
        self.span: Span | None = None
        self.position_m = 0.0
        """A crane within the tolerance of its target, or of a slot, counts as at it."""
        self.trust = Trust.UNKNOWN
        self._granted: Span | None = None
        """Where the twin's own commands allow it to be, unless its trust is unknown."""
        self._why_astray = ""
        self._target_m = 0.0
        self._seen: Span | None = None
        self._speed_mps = 0.0

    @property
    def known(self) -> bool:
        """It has stood still after a stop, and nobody has driven it by hand since."""
        return self.trust in KNOWN

    @property
    def astray(self) -> str | None:
        """Why its position cannot be explained. Until it can, the span only grows."""
        return self._why_astray if self.trust in ASTRAY else None

    def claim(self, target_m: float) -> None:
        self._target_m = target_m
        self.span = grown(self.span, target_m)
        self._granted = grown(self._granted, target_m)

    def govern(self) -> None:
        """The crane stands, and from now on goes only where the twin sends it."""
        if not self.known:
            self._granted = Span(self.position_m, self.position_m)
            self.trust = after(self.trust, News.IN_STEP)

    def release(self) -> None:
        """Someone else answers for where the crane is."""
        self._granted = None
        self.trust = after(self.trust, News.RELEASED)

    def observe(self, status: Status, since_s: float, acknowledged: bool, done: bool) -> None:
        """Take a fresh status, at most `since_s` younger than the last.

        The span shrinks only when the PLC has `acknowledged` the last command, so that no
        earlier one can be in force or still on its way.
        """
        position_m, target_m = self._snap(status.gantry_m), self._snap(status.target_m)
        speed_mps = status.gantry_mps if abs(status.gantry_mps) > STILL_MPS else 0.0
        moved_m = position_m - self.position_m
        if self._granted:
            self._explain(self._granted, status, moved_m / since_s)
        braked_m = status.gantry_m + self._block.motion.gantry.braking_m(speed_mps)
        seen = grown(None, position_m, target_m, self._snap(braked_m))
        self.span = grown(self.span, *seen)
        if acknowledged and not self.astray:
            needed = grown(self._seen, *seen, position_m if done else self._target_m)
            drift = moved_m if abs(moved_m) > self._block.tolerance_m else 0.0
            self.span = shrunk(self.span, needed, speed_mps, self._speed_mps, drift)
            granted = self._granted
            if granted:
                self._granted = Span(granted.clip(self.span.low), granted.clip(self.span.high))
        self.position_m, self._seen, self._speed_mps = position_m, seen, speed_mps

    def _explain(self, granted: Span, status: Status, mean_mps: float) -> None:
        """Hold a status against where the crane may be, and how fast it can drive."""
        top_mps = max(self._block.motion.gantry.mps, abs(status.gantry_mps), abs(self._speed_mps))
        has_jumped = abs(mean_mps) > top_mps * OVERSPEED
        margin_m = 2 * self._block.tolerance_m
        is_inside = granted.holds(status.gantry_m, margin_m)
        if not (is_inside and granted.holds(status.target_m, margin_m)):
            news = News.LEFT
        elif has_jumped:
            news = News.JUMP
        elif self.trust in ASTRAY:
            news = News.RETURNED
        else:
            return
        if self.trust is Trust.GOVERNED:
            self._why_astray = self._describe(status, has_jumped, is_inside)
        self.trust = after(self.trust, news)

    def _describe(self, status: Status, has_jumped: bool, is_inside: bool) -> str:
        if not has_jumped and is_inside:
            return f"heads for {status.target_m:.1f} m, outside its reservation"
        if not has_jumped:
            return f"is at {status.gantry_m:.1f} m, outside its reservation"
        stretch = f"from {self.position_m:.1f} m to {status.gantry_m:.1f} m"
        if is_inside and grown(None, self.position_m, self._target_m).holds(status.gantry_m, 0.5):
            return (
                f"went {stretch}, as told, but faster than it can drive. An emulator needs the "
                "same --speed as the twin; on a real crane, check gantry_m"
            )
        return f"jumped {stretch}"

    def _snap(self, position_m: float) -> float:
        tolerance_m, half_bay_m = self._block.tolerance_m, self._block.bay_m / 2
        if abs(position_m - self._target_m) <= tolerance_m:
            return self._target_m
        slot_m = round(position_m / half_bay_m) * half_bay_m
        return slot_m if abs(position_m - slot_m) <= tolerance_m else position_m
