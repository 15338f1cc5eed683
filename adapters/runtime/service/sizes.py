"""How large a message the broker takes. MQTT 3.1.1 does not say: the broker just hangs up."""

import math
import time
from typing import NamedTuple

from adapters.mqtt.connect import SMALL_BYTES

RETRY_S = 300.0
"""After this long, a size that was refused is tried again."""


class Outgoing(NamedTuple):
    topic: str
    size: int


class Sizes:
    """The twin has each message confirmed that is larger than any before it.

    If it is dropped instead, and not just once, the limit lies between those two sizes.
    """

    def __init__(self) -> None:
        self.taken = SMALL_BYTES
        self.on_trial: Outgoing | None = None
        self._suspect: Outgoing | None = None
        """The connection ended at this message, perhaps by chance."""
        self._refused: Outgoing | None = None
        self._refused_at = -math.inf

    @property
    def refused(self) -> Outgoing | None:
        return self._refused if time.monotonic() - self._refused_at < RETRY_S else None

    def is_worth_trying(self, size: int) -> bool:
        """Each attempt that fails costs a connection, so each halves what is unknown."""
        return self.refused is None or size <= (self.taken + self.refused.size) // 2

    def confirmed(self, size: int) -> None:
        self.taken, self.on_trial = max(self.taken, size), None
        if self._suspect and self._suspect.size <= size:
            self._suspect = None

    def dropped(self) -> bool:
        """The connection has ended. Returns whether a message's size may be the cause."""
        if self.on_trial is None:
            self.forget()
            return False
        if self._suspect:
            self._refused, self._refused_at = self.on_trial, time.monotonic()
        self._suspect, self.on_trial = self.on_trial, None
        return True

    def forget(self) -> None:
        """A broker that has been away may come back with another limit."""
        self.taken, self.on_trial, self._suspect, self._refused = SMALL_BYTES, None, None, None
