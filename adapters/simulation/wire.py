"""A crane's link in virtual time."""

import math
from collections import deque

from adapters.emulator.line import Line, Write
from adapters.emulator.plc import Plc
from adapters.links.values import command_tags
from twin.contract import Command, Status
from twin.core import Twin

SESSION_S = 6.0
"""How long a write from a broken session may still land."""


class Wire(Line):
    def __init__(self, plc: Plc) -> None:
        super().__init__(plc)
        self.is_lively = True
        """The handshake is in motion, so the next read should come soon."""
        self._open = False
        self._drained_s = math.inf
        self._up: deque[tuple[float, Write]] = deque()
        self._down: deque[tuple[float, Status]] = deque()
        self._beat = 0

    def reset(self) -> None:
        """The twin at its end has gone."""
        self._open, self._drained_s = False, math.inf
        self._up.clear()
        self._down.clear()

    @property
    def is_sound(self) -> bool:
        """Each read and write passes at once and unchanged, and the PLC runs."""
        has_fault = self.is_cut or self.is_frozen or self.delay_s or self.garble
        has_backlog = self._up or self._down or self._drained_s < math.inf
        return self._open and self.plc.running and not (has_fault or has_backlog)

    def skip(self, twin: Twin, now: float, until_s: float) -> None:
        """Leave out the reads and heartbeats until then. Neither end takes that for silence."""
        twin.cranes[self.plc.side].mirror.excuse(until_s)
        self.plc.excuse(until_s - now)

    def read(self, twin: Twin, now: float) -> None:
        crane = twin.cranes[self.plc.side]
        if now >= self._drained_s:
            self._drained_s = math.inf
            twin.drained(crane.side)
        if self.is_cut and self._open:
            self._break(twin, now)
        elif not (self.is_cut or self._open):
            self._open = True
            twin.connected(crane.side, self.plc.seq_max)
        if self.is_frozen or not self._open:
            self.is_lively = False
            return
        status = self.plc.status()
        for heard in self.garble(status) if self.garble else (status,):
            self._down.append((now + self.delay_s, heard))
        while self._down and self._down[0][0] <= now:
            twin.heard(crane.side, self._down.popleft()[1], now)
        tags = status.ack_seq, status.done_seq, status.result, status.loaded
        in_step = crane.handshake.acknowledged and crane.mirror.agreed == tags
        self.is_lively = crane.live and not in_step

    def write(self, twin: Twin, command: Command | None, now: float) -> None:
        if not self._open:
            return
        if twin.beating(self.plc.side, now):
            self._beat += 1
            self._up.append((now + self.delay_s, {"cmd_heartbeat": self._beat}))
        if command:
            self.is_lively = True
            tags = command_tags(command) | {"cmd_seq": command.seq}
            self.note(tags)
            if waylay := self.waylay:
                self.waylay = None
                waylay(tags)
                self._break(twin, now)
                return
            self._up.append((now + self.delay_s, tags))
        while self._up and self._up[0][0] <= now and not self.is_frozen:
            tags = self._up.popleft()[1]
            self.plc.write(**tags)
            if "cmd_seq" in tags:
                twin.written(self.plc.side, tags["cmd_seq"])

    def _break(self, twin: Twin, now: float) -> None:
        self.reset()
        self._drained_s = now + SESSION_S
        twin.lost(self.plc.side, "the link is cut")
