"""One emulated PLC behind an MQTT gateway."""

import asyncio
import logging
import time
from collections import OrderedDict
from contextlib import suppress

import aiomqtt
from pydantic import ValidationError

from adapters.emulator.jobs import OPTIONAL_TAGS
from adapters.emulator.panel import Emulator
from adapters.links.messages import (
    CraneCommand,
    CraneStatus,
    command_topic,
    fault_topic,
    status_topic,
)
from adapters.mqtt.connect import client
from adapters.site.settings import Site
from scheduler.model.block import Side

RETRY_S = 0.25

log = logging.getLogger(__name__)


class Gateway:
    def __init__(self, site: Site, side: Side, emulator: Emulator, speed: float) -> None:
        self._site, self._side, self._emulator = site, side, emulator
        self._settings, self._plc = site.cranes[side], emulator.world.plcs[side]
        self._line = emulator.lines[side]
        self._interval_s = self._settings.interval_s(speed)
        self._plc.seq_max = self._plc.heartbeat_max = self._settings.seq_max
        self._sent: OrderedDict[int, float] = OrderedDict()
        """When each recent heartbeat was first sent."""
        self._commanded = asyncio.Event()

    async def run(self) -> None:
        complained, faults = False, fault_topic(self._site.block.name, self._side)
        while True:
            try:
                async with client(self._site.mqtt) as broker, asyncio.TaskGroup() as group:
                    await broker.subscribe(command_topic(self._site.block.name, self._side), 1)
                    await broker.subscribe(faults, 1)
                    complained = False
                    group.create_task(self._report(broker))
                    async for message in broker.messages:
                        if message.retain:
                            continue
                        if message.topic.value == faults:
                            self._emulator.obey(self._side, message.payload)
                        else:
                            self._take(message.payload)
            except* aiomqtt.MqttError as errors:
                if not complained:
                    cause = errors.exceptions[0]
                    log.warning("the %s gateway waits for its broker: %s", self._side, cause)
                complained = True
            await asyncio.sleep(RETRY_S)

    async def _report(self, broker: aiomqtt.Client) -> None:
        topic, before = status_topic(self._site.block.name, self._side), None
        while True:
            self._emulator.catch_up()
            self._commanded.clear()
            status = CraneStatus(**self._line.read(), emulated=True)
            if not self._line.is_down:
                self._remember(status.heartbeat)
                await broker.publish(topic, status.model_dump_json())
            if before == (before := (status.ack_seq, status.done_seq)):  # a change goes twice
                with suppress(TimeoutError):
                    async with asyncio.timeout(self._interval_s):
                        await self._commanded.wait()

    def _remember(self, heartbeat: int) -> None:
        now, sent = time.monotonic(), self._sent
        if not sent or heartbeat != next(reversed(sent)):
            sent[heartbeat] = now
            sent.move_to_end(heartbeat)
        while len(sent) > 1 and next(iter(sent.values())) < now - self._settings.watchdog_s:
            sent.popitem(last=False)

    def _take(self, payload: bytes) -> None:
        try:
            command = CraneCommand.model_validate_json(payload)
        except ValidationError:
            log.warning("the %s gateway dropped a message that is no command", self._side)
            return
        sent_at = self._sent.get(command.heartbeat)
        recent = sent_at is not None and time.monotonic() - sent_at <= self._settings.watchdog_s
        if not recent or self._line.is_down:
            return
        self._emulator.catch_up()
        if command.cmd_seq is None:
            self._line.write({"cmd_heartbeat": command.cmd_heartbeat})
        elif self._is_ahead(command.cmd_seq):
            tags = command.model_dump(exclude={"heartbeat", "timestamp"}, exclude_none=True)
            self._line.write(OPTIONAL_TAGS | tags)
            self._commanded.set()

    def _is_ahead(self, seq: int) -> bool:
        """Of the last command taken, and of one that waits: a late move must not undo a stop."""
        limit, status = self._plc.seq_max, self._plc.status()
        return seq <= limit and all(
            not last or 0 < (seq - last) % limit <= limit // 2
            for last in (status.ack_seq, status.cmd_seq)
        )
