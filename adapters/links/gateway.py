"""The link to a crane behind an MQTT gateway."""

import asyncio
import time
from contextlib import AsyncExitStack, suppress
from typing import Any

import aiomqtt
from pydantic import ValidationError

from adapters.links.base import BaseLink, LinkError
from adapters.links.messages import CraneCommand, CraneStatus, command_topic, status_topic
from adapters.links.values import command_tags, from_plc
from adapters.mqtt.connect import client
from adapters.mqtt.messages import topic
from adapters.site.settings import Site
from adapters.system.waiting import cancel
from scheduler.model.block import Side
from scheduler.model.errors import InputError
from twin.contract import Command, Listener, Status

MESSAGE_BYTES = 10_000
ECHO_MARGIN = 1.25


class GatewayLink(BaseLink):
    """A session lasts for as long as the gateway is heard, which the broker cannot vouch for."""

    def __init__(self, site: Site, side: Side, shadow: bool) -> None:
        super().__init__(site.cranes[side], shadow)
        self._mqtt, self._tags = site.mqtt, self._settings.tags.used()
        self._root = topic(site.block.name, "")
        self._statuses = status_topic(site.block.name, side)
        self._orders = command_topic(site.block.name, side)
        self._has_lanes = site.to_block().has_lanes
        self._echo = self._beat = 0
        self._rival = False

    async def _session(self, listener: Listener) -> None:
        self._exit = AsyncExitStack()
        self._silence = f"no status on {self._statuses}; check the gateway and its rights"
        try:
            self._client = client(self._mqtt)
            self._client.cut_messages(MESSAGE_BYTES)
            self._client.keep_dots(self._root)
            self._client.timeout = self._settings.patience_s
            await self._exit.enter_async_context(self._client)
            self._client.timeout = self._settings.timeout_s
            await self._client.subscribe([(self._statuses, 0), (self._orders, 0)])
            self._heard_at = time.monotonic()
            reader = asyncio.create_task(self._read(listener))
            reader.add_done_callback(lambda _: self._wake.set())
            try:
                while not reader.done():
                    await self._rest(self._heard_at + self._settings.timeout_s)
                    if time.monotonic() >= self._heard_at + self._settings.timeout_s:
                        raise LinkError(self._silence)
                    if self._open:
                        await self._write(listener)
                reader.result()
            finally:
                await cancel([reader])
        except aiomqtt.MqttError as error:
            raise LinkError(f"{self._mqtt.address}: {error}; check the broker") from None
        except InputError as error:  # A password or a key is read again for each session.
            raise LinkError(str(error)) from None

    async def _read(self, listener: Listener) -> None:
        async for message in self._client.messages:
            if message.retain or len(message.payload) > MESSAGE_BYTES:
                continue
            if message.topic.value == self._orders:
                with suppress(ValidationError):
                    beat = CraneCommand.model_validate_json(message.payload).cmd_heartbeat
                    self._rival |= self._heartbeat.is_rival(beat)
            elif message.topic.value == self._statuses:
                try:
                    status = CraneStatus.model_validate_json(message.payload)
                except ValidationError as error:
                    first = error.errors()[0]
                    place = ", ".join(map(str, (self._statuses, *first["loc"])))
                    self._silence = f"{place}: {first['msg']}; mend the gateway's message"
                else:
                    self._hear(listener, status)

    def _hear(self, listener: Listener, message: CraneStatus) -> None:
        self._heard_at, self._echo = time.monotonic(), message.heartbeat
        if not self._open:
            self._opened(listener, self._settings.seq_max, self._settings.seq_max)
        self.is_emulated = bool(message.emulated)
        tags = message.model_dump(exclude={"emulated"}, exclude_none=True)
        values = {name: from_plc(name, self._tags[name], raw) for name, raw in tags.items()}
        rival = self._heartbeat.is_rival(values.pop("cmd_heartbeat", None)) or self._rival
        self._rival = False
        listener.status(Status(**values, rival=rival))
        self._wake.set()

    async def _write_command(self, command: Command) -> None:
        tags = command_tags(command)
        if not self._has_lanes:  # Its gateway may be older than that tag.
            tags.pop("cmd_on_vehicle", None)
        await self._publish(1, cmd_seq=command.seq, **tags)

    async def _write_heartbeat(self, value: int) -> None:
        self._beat = value
        await self._publish(0)

    async def _publish(self, qos: int, **tags: Any) -> None:
        """The gateway drops a message whose echo is older than its watchdog time."""
        self._drained_at = time.monotonic() + self._settings.watchdog_s * ECHO_MARGIN
        message = CraneCommand(heartbeat=self._echo, cmd_heartbeat=self._beat, **tags)
        await self._client.publish(self._orders, message.model_dump_json(exclude_none=True), qos)

    async def _close(self) -> None:
        with suppress(aiomqtt.MqttError):
            await self._exit.aclose()
