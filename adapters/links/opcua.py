"""The link to a crane over OPC UA: it polls, and has one call under way at a time."""

import time
from typing import Any

from adapters.links.base import BaseLink, LinkError
from adapters.links.session import Identity, Session
from adapters.links.values import command_tags, from_plc
from adapters.site.cranes import CraneSettings
from scheduler.model.block import Side
from twin.contract import Command, Listener, Status

READ_BACK = ("cmd_seq", "cmd_heartbeat")
EXPIRY_MARGIN = 1.25
"""A server looks for expired sessions only now and then."""


class OpcUaLink(BaseLink):
    def __init__(self, settings: CraneSettings, side: Side, speed: float, shadow: bool) -> None:
        super().__init__(settings, shadow)
        self._side, self._identity = side, Identity(settings)
        self._poll_s = settings.interval_s(speed)
        self._tags = settings.tags.used()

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
        names = [
            name
            for name in plc.nodes
            if not name.startswith("cmd_") or (name in READ_BACK and not plc.nodes[name].problem)
        ]
        request = plc.request(names)
        status = self._status(await plc.read(names, request))
        seq_max = plc.counts_to("cmd_seq", "ack_seq", "done_seq")
        self._opened(listener, seq_max, plc.counts_to("cmd_heartbeat"))
        listener.status(status._replace(rival=False))
        read_at = 0.0
        while True:
            if await self._write(listener) or time.monotonic() >= read_at:
                read_at = time.monotonic() + self._poll_s
                before, status = status, self._status(await plc.read(names, request))
                listener.status(status)
                if _handshake(status) != _handshake(before):
                    read_at = 0.0  # the twin acts only on two reads that agree
            await self._rest(read_at)

    def _status(self, raw: dict[str, Any]) -> Status:
        values = {name: from_plc(name, self._tags[name], value) for name, value in raw.items()}
        rival = self._heartbeat.is_rival(values.pop("cmd_heartbeat", None))
        return Status(**values, rival=rival)

    async def _write_command(self, command: Command) -> None:
        await self._plc.write(command_tags(command))
        await self._plc.write({"cmd_seq": command.seq})

    async def _write_heartbeat(self, value: int) -> None:
        await self._plc.write({"cmd_heartbeat": value})

    async def _close(self) -> None:
        plc = self._plc
        if not await plc.close() and plc.unanswered:
            expires_at = time.monotonic() + plc.timeout_s * EXPIRY_MARGIN
            self._drained_at = max(self._drained_at, expires_at)


def _handshake(status: Status) -> tuple[int, ...]:
    return status.ack_seq, status.done_seq, status.result, status.loaded
