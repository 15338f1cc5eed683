"""One PLC's status, as far as it can be believed."""

import math
from typing import NamedTuple

from twin.contract import Result, Status


class HandshakeTags(NamedTuple):
    """The part of a status that a torn read would make dangerous."""

    ack_seq: int
    done_seq: int
    result: Result
    loaded: bool


class Mirror:
    def __init__(self, stale_s: float) -> None:
        self.stale_s = stale_s
        self.status: Status | None = None
        """The last fresh status: one whose heartbeat had counted upwards."""
        self.fresh_s = -math.inf
        self.agreed: HandshakeTags | None = None
        """The tags of the last two reads, if they were the same."""
        self.garbled = False
        """The last read held something that is not a number."""
        self._tags: HandshakeTags | None = None
        self._heartbeat: int | None = None
        self._wrap = (-math.inf, 0)
        """When the heartbeat last wrapped, and from what."""
        self._excused_s = -math.inf

    def is_fresh(self, now: float) -> bool:
        return now - max(self.fresh_s, self._excused_s) <= self.stale_s

    def excuse(self, until_s: float) -> None:
        """A simulation skips the reads until then, so that silence is no fault of the PLC's."""
        self._excused_s = until_s

    def forget(self) -> None:
        """The next session may find another PLC program, or the same one in STOP."""
        self.agreed = self._tags = self._heartbeat = None

    def take(self, status: Status, now: float) -> bool:
        """Whether a read is fresh."""
        total = status.gantry_m + status.gantry_mps + status.trolley_m + status.target_m
        self.garbled = not math.isfinite(total)
        if self.garbled:
            return False
        fresh = self._counts_up(status.heartbeat, now)
        self._heartbeat = status.heartbeat
        if fresh:
            self.status, self.fresh_s = status, now
        if self.status and status.heartbeat == self.status.heartbeat:
            tags = HandshakeTags(status.ack_seq, status.done_seq, status.result, status.loaded)
            self.agreed, self._tags = tags if tags == self._tags else None, tags
        return fresh

    def _counts_up(self, heartbeat: int, now: float) -> bool:
        if self._heartbeat is None:
            return False
        if self.status is None or not self.is_fresh(now):
            return heartbeat > self._heartbeat  # It may have restarted from anywhere.
        last = self.status.heartbeat
        if last >= 100 and heartbeat <= last / 8:
            self._wrap = now, last
            return True
        wrapped_s, top = self._wrap
        overtaken = now - wrapped_s < 10 * self.stale_s and heartbeat - last > top / 2
        return heartbeat > last and not overtaken
