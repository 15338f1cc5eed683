"""Remote landing: when a PLC's remote mode counts as auto, and when as manual."""

import math

from scheduler.model.block import Block, Side, Span
from scheduler.model.plan import Operation
from twin.contract import HANDLING, CraneMode, Status


class RemoteLanding:
    """An operator at a desk may land the spreader, in a lane of an end that allows it.

    That is a part of the twin's own pick or drop, so the crane counts as in auto. Any other use of
    the mode counts as manual, and does so until the PLC is back in auto.
    """

    def __init__(self, block: Block, stale_s: float, is_by_hand: bool, is_shadow: bool) -> None:
        self._block, self._stale_s, self._is_shadow = block, stale_s, is_shadow
        self.mode = CraneMode.OFFLINE
        """The last fresh status's, as it counts. It is never remote."""
        self.since_s: float | None = None
        """When the landing under way was first seen."""
        self.seen_s = -math.inf
        """When a landing was last seen."""
        self.is_lingering = False
        """The mode is remote a moment before or after its pick or drop, as in a torn read."""
        self._may_land = not is_by_hand
        self._lane_m: tuple[float, float] | None = None
        self._lingers_from_s = math.inf

    def take(
        self, status: Status, operation: Operation | None, allowed: Span | None, now: float
    ) -> None:
        """Take a fresh status. `allowed` is where the twin's commands let the crane be."""
        if status.mode is not CraneMode.REMOTE:
            self.mode, self._may_land = status.mode, status.mode is CraneMode.AUTO
        else:
            self._may_land = self._may_land and self._is_landing(status, operation, allowed, now)
            self.mode = CraneMode.AUTO if self._may_land else CraneMode.MANUAL
        if status.mode is CraneMode.REMOTE and self._may_land:
            self.since_s, self.seen_s = now if self.since_s is None else self.since_s, now
        else:
            self.since_s = self._lane_m = None
            self.is_lingering, self._lingers_from_s = False, math.inf

    def _is_landing(
        self, status: Status, operation: Operation | None, allowed: Span | None, now: float
    ) -> bool:
        block = self._block
        self._lane_m = self._lane_m or self._find_lane(status, operation)
        if self._lane_m is None:
            return False
        gantry_m, trolley_m = self._lane_m
        reserved, margin_m = allowed or Span(gantry_m, gantry_m), 2 * block.tolerance_m
        is_inside = all(reserved.holds(it, margin_m) for it in (status.gantry_m, status.target_m))
        off_m = abs(status.gantry_m - gantry_m)
        is_at_work = (
            status.phase in HANDLING
            and (operation is not None or self._is_shadow)
            and off_m <= margin_m
            and abs(status.trolley_m - trolley_m) < block.row_m / 4
        )
        self.is_lingering = not is_at_work
        self._lingers_from_s = math.inf if is_at_work else min(self._lingers_from_s, now)
        return is_inside and off_m <= block.bay_m and now - self._lingers_from_s <= self._stale_s

    def _find_lane(self, status: Status, operation: Operation | None) -> tuple[float, float] | None:
        """Where gantry and trolley must stand. A shadow gives no commands, so it goes by sight."""
        block = self._block
        if operation and block.is_remote(operation.slot):
            return operation.gantry_bay(block) * block.bay_m, operation.slot.row * block.row_m
        for end in Side if self._is_shadow else ():
            lanes, off_m = block.lanes(end), status.gantry_m - block.home_bay(end) * block.bay_m
            if lanes and lanes.remote and abs(off_m) <= lanes.offset_m + block.tolerance_m:
                return status.gantry_m, status.trolley_m
        return None
