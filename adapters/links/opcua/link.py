"""The link to a crane over OPC UA: it polls, and has one read or write under way at a time."""

import logging
import time
from dataclasses import replace

from adapters.links.base import BaseLink, LinkError
from adapters.links.opcua.identity import Identity
from adapters.links.opcua.session import Poll, Session, ValueRefused
from adapters.links.values import command_tags, command_writes, from_plc
from adapters.site.cranes import CraneSettings
from scheduler.model.block import Side
from twin.contract import Command, Listener, Phase, Result, Status, Verb

log = logging.getLogger(__name__)

READ_BACK = ("cmd_seq", "cmd_heartbeat")
EXPIRY_MARGIN = 1.25
"""A server looks for expired sessions only now and then."""


class OpcUaLink(BaseLink):
    def __init__(self, settings: CraneSettings, side: Side, speed: float, shadow: bool) -> None:
        super().__init__(settings, shadow)
        self._side, self._identity = side, Identity(settings)
        self._poll_s = settings.interval_s(speed)
        self._tags = settings.tags.used()
        self._own = [self._identity.certificate] if self._identity.certificate else []
        self.certificates = self._own
        self._refused_seq: int | None = None
        """The last command for which a stop was written, as its tags could not hold it."""

    def can_carry(self, command: Command) -> bool:
        try:
            for name, value in command_tags(command).items():
                if name in self._plc.nodes:
                    self._plc.variant(name, value)
        except LinkError:
            return False
        return True

    async def _session(self, listener: Listener) -> None:
        plc = self._plc = Session(self._settings, self._side, self._identity)
        await plc.open()
        self.is_emulated = plc.is_emulated
        self.certificates = [*self._own, *plc.channel.chain]
        poll = plc.poll([n for n in plc.nodes if not n.startswith("cmd_") or n in READ_BACK])
        status = await self._read(poll)
        seq_max = plc.counts_to("cmd_seq", "ack_seq", "done_seq")
        self._opened(listener, seq_max, plc.counts_to("cmd_heartbeat"))
        listener.status(status._replace(rival=False))
        read_at = 0.0
        while True:
            has_written = await self._write(listener)
            if has_written or time.monotonic() >= read_at:
                read_at = time.monotonic() + self._poll_s
                before, status = status, await self._read(poll)
                self._report(listener, status)
                if _handshake(status) != _handshake(before):
                    read_at = 0.0  # the twin acts only on two reads that agree
            await self._rest(read_at)

    async def _read(self, poll: Poll) -> Status:
        raw = await self._plc.read(poll)
        values = {name: from_plc(name, self._tags[name], value) for name, value in raw.items()}
        rival = self._heartbeat.is_rival(values.pop("cmd_heartbeat", None))
        if values["done_seq"] == self._refused_seq:
            values["result"] = Result.REFUSED
        return Status(**values, rival=rival)

    def _report(self, listener: Listener, status: Status) -> None:
        """Pass a read on, and renew the keys when that is due and the twin has been warned.

        A crane that stands, picks or drops needs no word for as long as a renewal takes. One that
        travels can do without until its watchdog brakes it.
        """
        channel, settings = self._plc.channel, self._settings
        may_set_off = status.cmd_seq not in (None, status.ack_seq)
        is_quiet = status.phase is not Phase.TRAVELLING and not may_set_off
        is_due = channel.is_renewal_due(is_quiet)
        if is_due or channel.is_renewing:
            pause_s = settings.patience_s if is_quiet else settings.watchdog_s
            status = status._replace(pause_s=pause_s)
        channel.check_renewal()
        listener.status(status)
        if is_due and not self._commands:
            channel.renew()

    async def _write_command(self, command: Command) -> None:
        """A command that the tags cannot hold ends like one that the program refuses."""
        if command.seq == self._refused_seq:
            self._refused_seq = None  # The numbers have wrapped.
        try:
            await self._write_fully_if_possible(command)
        except ValueRefused as refusal:
            if command.verb is Verb.STOP:
                raise
            log.warning("the %s crane refuses a command: %s", self._side, refusal)
            self._refused_seq = command.seq
            await self._write_tags(Command(command.seq, Verb.STOP))

    async def _write_fully_if_possible(self, command: Command) -> None:
        """A crane can do without its box's name, and ignores the tier of a move."""
        try:
            await self._write_tags(command)
        except ValueRefused as refusal:
            plain = replace(command, container="", tier=command.tier or 1)
            if command.verb is Verb.STOP or plain == command:
                raise
            await self._write_tags(plain)
            if command.container:
                log.warning("the %s crane works without its box's name: %s", self._side, refusal)

    async def _write_tags(self, command: Command) -> None:
        for tags in command_writes(command):
            await self._plc.write(tags)

    async def _write_heartbeat(self, value: int) -> None:
        await self._plc.write({"cmd_heartbeat": value})

    async def _close(self) -> None:
        plc = self._plc
        if not await plc.channel.close() and plc.unanswered:
            expires_at = time.monotonic() + plc.channel.session_s * EXPIRY_MARGIN
            self._drained_at = max(self._drained_at, expires_at)


def _handshake(status: Status) -> tuple[int, ...]:
    return status.ack_seq, status.done_seq, status.result, status.loaded
