"""A PLC's `heartbeat`: a counter that wraps, from and to values that nobody has told the twin."""

import math

LEAST_TOP = 99
"""It counts at least from 0 to this."""


class Heartbeat:
    """A step of less than half the counter's range is what it seems. A longer one is a wrap.

    So a status that comes late is not taken for a new one, on either side of a wrap.
    """

    def __init__(self, memory_s: float) -> None:
        self._memory_s = memory_s
        """For how long after a wrap a status from before it may still come."""
        self._value = self._lowest = 0
        self._highest = LEAST_TOP
        self._wrapped_s = -math.inf

    def start_from(self, value: int) -> None:
        """After a silence, the PLC may run another program, with another counter."""
        self._value = value
        self._lowest, self._highest = min(value, 0), max(value, LEAST_TOP)
        self._wrapped_s = -math.inf

    def take(self, value: int, now: float) -> bool:
        """Whether this is a later value than the last one taken."""
        step = value - self._value
        if step > 0:
            just_wrapped = now - self._wrapped_s < self._memory_s
            if just_wrapped and 2 * step > self._highest - self._lowest:
                return False
            if value > self._highest:
                self._highest = value
        else:
            lowest = min(value, self._lowest)
            if -2 * step <= self._highest - lowest:
                return False
            self._lowest, self._wrapped_s = lowest, now
        self._value = value
        return True
