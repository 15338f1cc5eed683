"""One PLC's status, as far as it can be believed."""

import math
from typing import NamedTuple

from twin.contract import Result, Status
from twin.cranes.heartbeat import Heartbeat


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
        self.changed_s = -math.inf
        """When the heartbeat last changed, upwards or not."""
        self._tags: HandshakeTags | None = None
        self._heartbeat = Heartbeat(10 * stale_s)
        self._last_beat: int | None = None
        self._stale_from_s = -math.inf

    def is_fresh(self, now: float) -> bool:
        return now <= self._stale_from_s

    @property
    def counts_for_s(self) -> float:
        """How long the last fresh status is believed."""
        return max(self.stale_s, self._stale_from_s - self.fresh_s)

    def excuse(self, until_s: float) -> None:
        """A simulation skips the reads until then, so that silence is no fault of the PLC's."""
        self._stale_from_s = max(self._stale_from_s, until_s + self.stale_s)

    def allow_pause(self, pause_s: float) -> None:
        """The last fresh status counts for this long, unless another follows it."""
        self._stale_from_s = max(self._stale_from_s, self.fresh_s + pause_s)

    def forget(self) -> None:
        """The next session may find another PLC program, or the same one in STOP."""
        self.agreed = self._tags = self._last_beat = None
        self._stale_from_s = -math.inf

    def take(self, status: Status, now: float) -> bool:
        """Whether a read is fresh."""
        total = status.gantry_m + status.gantry_mps + status.trolley_m + status.target_m
        self.garbled = not math.isfinite(total)
        if self.garbled:
            return False
        fresh = self._counts_up(status.heartbeat, now)
        if fresh:
            self.status, self.fresh_s = status, now
            self._stale_from_s = now + self.stale_s
        if self.status and status.heartbeat == self.status.heartbeat:
            tags = HandshakeTags(status.ack_seq, status.done_seq, status.result, status.loaded)
            self.agreed = tags if tags == self._tags else None
            self._tags = tags
        return fresh

    def _counts_up(self, beat: int, now: float) -> bool:
        last, self._last_beat = self._last_beat, beat
        if last is None or beat == last:
            return False
        self.changed_s = now
        if self.is_fresh(now):
            return self._heartbeat.take(beat, now)
        self._heartbeat.start_from(beat)  # It may have restarted from anywhere.
        return beat > last
