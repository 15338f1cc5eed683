"""The network between the twin and one emulated PLC, and all that can go wrong with it."""

from collections import deque
from collections.abc import Callable
from typing import Any

from adapters.emulator.plc import Plc
from twin.contract import Status, Verb

Write = dict[str, Any]
"""New values for some of the command tags."""
REMEMBERED_ORDERS = 100_000


class Line:
    """The switches. Virtual time and real sockets each obey them in a class of their own."""

    def __init__(self, plc: Plc) -> None:
        self.plc = plc
        self.is_cut = False
        self.is_frozen = False
        """Nothing passes, but neither end is told."""
        self.delay_s = 0.0
        """Each way."""
        self.garble: Callable[[Status], list[Status]] | None = None
        """What the twin hears instead of a read."""
        self.waylay: Callable[[Write], None] | None = None
        """It takes the next command's tags, and the session breaks."""
        self.twins = 0
        """How many have been at the far end. What one has sent does not outlive it."""
        self.ordered_s: deque[float] = deque(maxlen=REMEMBERED_ORDERS)
        """When each command other than a stop entered the line, however late it arrived."""
        self._action = Verb.STOP

    def note(self, tags: Write) -> None:
        """Watch a write enter the line."""
        self._action = tags.get("cmd_action", self._action)
        if "cmd_seq" in tags and self._action != Verb.STOP:
            self.ordered_s.append(self.plc.time_s)


class ServedLine(Line):
    """A line behind a real server, which asks it for the tags and gives it each write."""

    def __init__(self, plc: Plc, break_s: float) -> None:
        """A broken session stays down for `break_s`, so that the twin notices."""
        super().__init__(plc)
        self._break_s, self._mended_s = break_s, 0.0
        self._writes: deque[tuple[float, Write]] = deque()
        self._reads: deque[tuple[float, Status, Write]] = deque()
        self._heard = plc.status(), dict(plc.tags)

    @property
    def is_down(self) -> bool:
        return self.is_cut or self.plc.time_s < self._mended_s

    def read(self) -> dict[str, Any]:
        """Every tag, as it arrives at the far end."""
        now = self.plc.time_s
        if not self.is_frozen:
            status = self.plc.status()
            heard = self.garble(status)[-1] if self.garble else status
            self._reads.append((now + self.delay_s, heard, dict(self.plc.tags)))
            while self._reads and self._reads[0][0] <= now:
                _, status, commands = self._reads.popleft()
                self._heard = status, commands
        status, commands = self._heard
        tags = status._asdict() | commands
        del tags["rival"]
        return tags

    def write(self, tags: Write) -> None:
        self.note(tags)
        if self.waylay and "cmd_seq" in tags:
            waylay, self.waylay = self.waylay, None
            self._mended_s = self.plc.time_s + self._break_s
            waylay({})  # A real session that has been closed delivers nothing later.
            return
        self._writes.append((self.plc.time_s + self.delay_s, tags))
        self.deliver()

    def deliver(self) -> None:
        """Hand the PLC the writes that have arrived by now."""
        if self.is_down:
            self._writes.clear()
        while self._writes and self._writes[0][0] <= self.plc.time_s and not self.is_frozen:
            self.plc.write(**self._writes.popleft()[1])
