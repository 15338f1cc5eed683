"""What one crane's link reports, written down with the time."""

import asyncio
import math
from typing import NamedTuple

from twin.contract import Status
from twin.cranes.mirror import Mirror


def now_s() -> float:
    """Wall time by the event loop's clock, so that a test can run in virtual time."""
    return asyncio.get_running_loop().time()


class Sample(NamedTuple):
    time_s: float
    status: Status


class Watch:
    """A link's listener. It lets `cmd_heartbeat` count only between `feed` and `starve`."""

    def __init__(self, stale_s: float) -> None:
        self.stale_s = stale_s
        self.samples: list[Sample] = []
        """Each fresh status: one whose heartbeat had counted."""
        self.news = asyncio.Event()
        self.sessions = 0
        self.connected_s = math.inf
        self.failure: str | None = None
        """Why the link last broke."""
        self.has_rival = False
        self.seq_max = 1
        self.written_seq: int | None = None
        self.is_feeding = False
        self.fed_s = -math.inf
        """When `cmd_heartbeat` last counted."""
        self.longest_pause_s = 0.0
        """Between two counts, while it should have counted all the time."""
        self._pause_began_s = 0.0
        self._is_open = False
        self._mirror = Mirror(stale_s)

    @property
    def is_fresh(self) -> bool:
        return self._is_open and self._mirror.is_fresh(now_s())

    @property
    def is_settled(self) -> bool:
        """Whether it is known by now if this crane can be seen."""
        return bool(self.samples or self.failure) or now_s() > self.connected_s + self.stale_s

    def feed(self) -> None:
        self.is_feeding = True
        self._pause_began_s = now_s()

    def starve(self) -> None:
        self.is_feeding = False

    def link_ended(self, task: "asyncio.Task[None]") -> None:
        """A link that cannot even try to connect, for want of a password say, ends at once."""
        if not task.cancelled():
            self.lost(str(task.exception()))

    # What the link calls.

    def connected(self, seq_max: int) -> None:
        self.sessions += 1
        self._is_open = True
        self.connected_s, self.seq_max = now_s(), seq_max

    def status(self, status: Status) -> None:
        self.has_rival |= status.rival
        is_fresh = self._mirror.take(status, now_s())
        if is_fresh:
            self.samples.append(Sample(now_s(), status))
            self.news.set()

    def written(self, seq: int) -> None:
        self.written_seq = seq

    def lost(self, reason: str) -> None:
        self.failure, self._is_open = reason, False
        self.starve()  # The next session must begin with a stop.

    def drained(self) -> None:
        """A test never goes on after a lost session, so late writes do not matter."""

    def beating(self) -> bool:
        if self.is_feeding:
            self.fed_s = now_s()
            self.longest_pause_s = max(self.longest_pause_s, self.fed_s - self._pause_began_s)
            self._pause_began_s = self.fed_s
        return self.is_feeding
