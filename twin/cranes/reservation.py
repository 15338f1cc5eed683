"""The rail that one crane may be on, from its telemetry and its commands."""

from scheduler.model.block import Block, Span
from twin.books.records import Astray
from twin.contract import Status
from twin.cranes.position_check import speed_of
from twin.safety import grown, shrunk


class Reservation:
    def __init__(self, block: Block, astray: Astray | None) -> None:
        """A crane that was `astray` before a restart keeps the rail that it may really be on."""
        self._block = block
        self.span: Span | None = None
        self.position_m = 0.0
        """A crane within the tolerance of its target, or of a slot, counts as at it."""
        self.allowed: Span | None = None
        """Where the twin's own commands let it be.

        None until it has stood after a stop, and while someone else answers for it.
        """
        self._target_m = 0.0
        self._seen: Span | None = None
        self._speed_mps = 0.0
        if astray:
            self.span = astray.allowed
            self.cover(astray)

    def cover(self, astray: Astray) -> None:
        self.span = grown(self.span, *astray.places_m)

    def claim(self, target_m: float) -> None:
        self._target_m = target_m
        self.span = grown(self.span, target_m)
        self.allowed = grown(self.allowed, target_m)

    def govern(self) -> None:
        """The crane stands, and from now on goes only where the twin sends it."""
        self.allowed = self.allowed or Span(self.position_m, self.position_m)

    def release(self) -> None:
        """Someone else answers for where the crane is."""
        self.allowed = None

    def observe(self, status: Status, may_shrink: bool, done: bool) -> None:
        """Take a fresh status.

        The span `may_shrink` only if the position is believed, and the PLC has acknowledged the
        last command, so that no earlier one can be in force or still on its way.
        """
        position_m, target_m = self._snap(status.gantry_m), self._snap(status.target_m)
        speed_mps, moved_m = speed_of(status), position_m - self.position_m
        braked_m = status.gantry_m + self._block.motion.gantry.braking_m(speed_mps)
        seen = grown(None, position_m, target_m, self._snap(braked_m))
        self.span = grown(self.span, *seen)
        if may_shrink:
            needed = grown(self._seen, *seen, position_m if done else self._target_m)
            drift = moved_m if abs(moved_m) > self._block.tolerance_m else 0.0
            self.span = shrunk(self.span, needed, speed_mps, self._speed_mps, drift)
            if allowed := self.allowed:
                self.allowed = Span(allowed.clip(self.span.low), allowed.clip(self.span.high))
        self.position_m, self._seen, self._speed_mps = position_m, seen, speed_mps

    def _snap(self, position_m: float) -> float:
        tolerance_m, half_bay_m = self._block.tolerance_m, self._block.bay_m / 2
        if abs(position_m - self._target_m) <= tolerance_m:
            return self._target_m
        slot_m = round(position_m / half_bay_m) * half_bay_m
        return slot_m if abs(position_m - slot_m) <= tolerance_m else position_m
