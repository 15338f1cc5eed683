"""What both kinds of link do alike: reconnect, queue commands, and keep the twin's heartbeat."""

import asyncio
import random
import time
from abc import ABC, abstractmethod
from collections import deque
from contextlib import suppress

from cryptography import x509

from adapters.site.cranes import CraneSettings
from twin.contract import Command, Listener, Verb

BEAT_S = 0.18
RETRY_S = (0.1, 2.0)
"""The first and the longest pause between attempts to connect."""


class LinkError(Exception):
    """Why a link does not work, and what to do about it."""


class Heartbeat:
    """`cmd_heartbeat`. It starts at a random value, so that two twins never count in step."""

    def __init__(self) -> None:
        self._value = random.randrange(1, 1000)
        self._known: deque[int] = deque(maxlen=64)
        self._limit = 1
        self._watching = False

    def restart(self, limit: int) -> None:
        self._limit, self._watching = limit, False

    def count(self) -> int:
        self._value = self._value % self._limit + 1
        self._known.append(self._value)
        return self._value

    def skip_to_wrap(self) -> None:
        """The next value is the highest, and the one after it is 1."""
        self._value = self._limit - 1

    def is_rival(self, value: int | None) -> bool:
        """Whether someone else wrote this since the last look. A PLC that restarts shows 0."""
        if value is None:
            return False
        watching, self._watching = self._watching, True
        if value == 0 or value in self._known:
            return False
        self._known.append(value)
        return watching


class BaseLink(ABC):
    def __init__(self, settings: CraneSettings, shadow: bool) -> None:
        self._settings, self._shadow = settings, shadow
        self.certificates: list[x509.Certificate] = []
        """Those that this link depends on, as far as it has seen them."""
        self.is_emulated = False
        """Whether the far end said, when it was last heard, that it is the emulator."""
        self._heartbeat = Heartbeat()
        self._commands: deque[Command] = deque()
        self._wake = asyncio.Event()
        self._open = False
        self._beat_at = 0.0
        self._drained_at = 0.0
        """On the monotonic clock: until when a write from a past session may land."""

    def send(self, command: Command) -> None:
        if self._open and not self._shadow:
            waits_to_stop = self._commands and self._commands[-1].verb is Verb.STOP
            if waits_to_stop and command.verb is Verb.STOP:
                self._commands.pop()  # Or a hammered stop button would keep the link from reading.
            self._commands.append(command)
            self._wake.set()

    def can_carry(self, command: Command) -> bool:
        """Whether the PLC's tags can hold this command. Sending any other breaks the link."""
        return True

    def wrap_heartbeat(self) -> None:
        """Have `cmd_heartbeat` wrap now, to test a PLC."""
        self._heartbeat.skip_to_wrap()

    async def run(self, listener: Listener) -> None:
        pause_s, longest_s = RETRY_S
        drain: asyncio.TimerHandle | None = None
        try:
            while True:
                began = time.monotonic()
                try:
                    await self._session(listener)
                except LinkError as error:
                    self._open = False
                    self._commands.clear()
                    if drain:
                        drain.cancel()
                    listener.lost(str(error))
                finally:
                    await self._close()
                if (task := asyncio.current_task()) and task.cancelling():
                    raise asyncio.CancelledError  # the libraries swallow one now and then
                now = time.monotonic()
                drain = asyncio.get_running_loop().call_later(
                    self._drained_at - now, listener.drained
                )
                worked = now - began > longest_s
                pause_s = RETRY_S[0] if worked else min(pause_s * 1.5, longest_s)
                await asyncio.sleep(pause_s)
        finally:
            if drain:
                drain.cancel()

    @abstractmethod
    async def _session(self, listener: Listener) -> None:
        """Connect and work, until a LinkError."""

    @abstractmethod
    async def _close(self) -> None:
        """Tidy up after a session, and move `_drained_at` on if a write may still land."""

    @abstractmethod
    async def _write_command(self, command: Command) -> None: ...

    @abstractmethod
    async def _write_heartbeat(self, value: int) -> None: ...

    def _opened(self, listener: Listener, seq_max: int, heartbeat_max: int) -> None:
        self._open = True
        self._heartbeat.restart(heartbeat_max)
        listener.connected(seq_max)

    async def _write(self, listener: Listener) -> bool:
        """Write what is due, and say whether a command was among it.

        A stop goes before the heartbeat, which must not revive what the stop replaces. Any other
        command goes after it, or a PLC whose watchdog has expired would not carry it out.
        """
        wrote = False
        while True:
            stop_next = self._commands and self._commands[0].verb is Verb.STOP
            now = time.monotonic()
            if not stop_next and now >= self._beat_at and not self._shadow and listener.beating():
                await self._write_heartbeat(self._heartbeat.count())
                self._beat_at = now + min(BEAT_S, self._settings.watchdog_s / 4)
            if not self._commands:
                return wrote
            command = self._commands.popleft()
            await self._write_command(command)
            listener.written(command.seq)
            wrote = True

    async def _rest(self, until: float) -> None:
        """Wait for that time, the next heartbeat or something to do, whichever comes first."""
        now = time.monotonic()
        if now < self._beat_at:
            until = min(until, self._beat_at)
        if now < until and not self._commands:
            self._wake.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(until - now):
                    await self._wake.wait()
