"""Whether a crane is where it says, as far as its commands and its own speeds can tell."""

from dataclasses import replace

from scheduler.model.block import Block, Span
from twin.books.records import Astray
from twin.contract import Status
from twin.safety import grown

STILL_MPS = 0.01
OVERSPEED = 1.25
LEFT_OVER = 0.25
"""A step undoes an error if no more than this share of the step is left of it."""


class PositionCheck:
    """A crane goes astray when its position jumps, or leaves what its commands allow.

    If its reading was seen to step, the check keeps the error from then on: how far the position
    has changed beyond what the crane's speeds account for. The reading is back only when another
    step undoes that error. In any other case nothing tells what is true, and an operator must.
    """

    def __init__(self, block: Block, stale_s: float, astray: Astray | None) -> None:
        self._block, self._stale_s, self._margin_m = block, stale_s, 2 * block.tolerance_m
        self._inexact_m = block.motion.gantry.mps * stale_s / 2
        """The speeds tell a moving crane's way only as well as the reads are timed."""
        self.astray = astray
        self.has_moved_unseen = False
        """Its position had changed when it was last heard after a silence."""
        self.surprises = 0
        """How often its reading has gone astray, or stepped on to where it is not thought to be."""
        self._last_m = astray.reading_m if astray else None
        self._last_mps = 0.0
        self._unspent_m = self._catching_up_s = 0.0
        """What it can still have driven in its last silence, and for how long that may yet show.

        The first statuses after a silence may be old ones, which the link has held up.
        """

    def has_stepped(self, status: Status) -> bool:
        """Its position has changed since the last status, though both say that it stands."""
        if self._last_m is None or self._last_mps or speed_of(status):
            return False
        return abs(status.gantry_m - self._last_m) > self._margin_m

    def take(
        self, status: Status, elapsed_s: float, was_silent: bool, allowed: Span | None, judge: bool
    ) -> None:
        """Take a fresh status, `elapsed_s` of driving at most after the last.

        `allowed` is None if the crane may be anywhere.
        Without `judge` it does not go astray, as someone else answers for it.
        """
        last_m, last_mps = self._last_m, self._last_mps
        self._last_m, self._last_mps = status.gantry_m, speed_of(status)
        if last_m is None:
            return
        moved_m = status.gantry_m - last_m
        driven_m = 0.0 if was_silent else (last_mps + self._last_mps) / 2 * elapsed_s
        if was_silent:
            self.has_moved_unseen = abs(moved_m) > self._margin_m
        has_stood = not (last_mps or self._last_mps)
        if self.astray:
            slack_m = self._margin_m if has_stood or was_silent else self._inexact_m
            is_expected = abs(status.gantry_m - self.astray.places_m[1]) <= self._margin_m
            self.surprises += abs(moved_m - driven_m) > slack_m and not is_expected
            is_counted = not (was_silent and self.has_moved_unseen)
            self._follow(self.astray, status, moved_m - driven_m if is_counted else None)
        elif judge:
            has_jumped = self._is_too_far(abs(moved_m), last_mps, elapsed_s, was_silent)
            if has_jumped or not self._keeps_to(allowed, status):
                self.surprises += 1
                is_counted = (
                    abs(moved_m) > self._margin_m if has_stood else has_jumped and not was_silent
                )
                why = _describe(status, last_m, has_jumped, allowed, self._margin_m)
                if has_jumped and was_silent:
                    why = f"went from {last_m:.1f} m to {status.gantry_m:.1f} m while it was silent"
                error_m = moved_m - driven_m if is_counted else None
                self.astray = Astray(why, allowed, status.gantry_m, error_m)

    def _is_too_far(
        self, way_m: float, last_mps: float, elapsed_s: float, was_silent: bool
    ) -> bool:
        top_mps = max(self._block.motion.gantry.mps, abs(last_mps), abs(self._last_mps))
        reach_m = top_mps * OVERSPEED * (elapsed_s + self._stale_s)
        self._catching_up_s = self._stale_s if was_silent else self._catching_up_s - elapsed_s
        if was_silent:
            self._unspent_m = reach_m - way_m
        elif last_mps and self._catching_up_s > 0:
            reach_m = max(reach_m, self._unspent_m)
            self._unspent_m -= way_m
        return way_m > reach_m

    def _follow(self, astray: Astray, status: Status, more_m: float | None) -> None:
        if astray.error_m is None or more_m is None:
            self.astray = replace(astray, reading_m=status.gantry_m, error_m=None)
            return
        error_m = astray.error_m + more_m
        left_m = min(self._inexact_m, abs(more_m) * LEFT_OVER)
        is_undone = abs(error_m) < left_m and abs(more_m) > self._margin_m
        if is_undone and self._keeps_to(astray.allowed, status):
            self.astray = None
        else:
            self.astray = replace(astray, reading_m=status.gantry_m, error_m=error_m)

    def _keeps_to(self, allowed: Span | None, status: Status) -> bool:
        return allowed is None or (
            allowed.holds(status.gantry_m, self._margin_m)
            and allowed.holds(status.target_m, self._margin_m)
        )


def speed_of(status: Status) -> float:
    """The gantry's, without the noise of one that stands."""
    return status.gantry_mps if abs(status.gantry_mps) > STILL_MPS else 0.0


def _describe(
    status: Status, last_m: float, has_jumped: bool, allowed: Span | None, margin_m: float
) -> str:
    is_inside = allowed is not None and allowed.holds(status.gantry_m, margin_m)
    if not has_jumped and is_inside:
        return f"heads for {status.target_m:.1f} m, outside its reservation"
    if not has_jumped:
        return f"is at {status.gantry_m:.1f} m, outside its reservation"
    stretch = f"from {last_m:.1f} m to {status.gantry_m:.1f} m"
    keeps_its_target = allowed is not None and allowed.holds(status.target_m, margin_m)
    if keeps_its_target and grown(None, last_m, status.target_m).holds(status.gantry_m, 0.5):
        return (
            f"went {stretch}, as told, but faster than it can drive. An emulator needs the "
            "same --speed as the twin; on a real crane, check gantry_m"
        )
    return f"jumped {stretch}"
