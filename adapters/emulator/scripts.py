"""Things that happen in the course of a run, such as a fault and its repair."""

import heapq
import math
from collections.abc import Iterator
from itertools import count

Script = Iterator[float]
"""It does something, and yields how many block seconds to wait before it goes on."""


class Scripts:
    def __init__(self) -> None:
        self._waiting: list[tuple[float, int, Script]] = []
        self._order = count()

    @property
    def due_s(self) -> float:
        """When the next one goes on."""
        return self._waiting[0][0] if self._waiting else math.inf

    def add(self, script: Script, at_s: float) -> None:
        heapq.heappush(self._waiting, (at_s, next(self._order), script))

    def play(self, now: float) -> None:
        """Go on with those that are due."""
        while self.due_s <= now:
            _, _, script = heapq.heappop(self._waiting)
            wait_s = next(script, None)
            if wait_s is not None:
                self.add(script, now + wait_s)
