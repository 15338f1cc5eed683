"""The emulated world against the wall clock, as the servers and the demo see it."""

import asyncio
import time
from typing import Any

from adapters.emulator.world import World
from adapters.mqtt.messages import Fault
from scheduler.model.block import Side
from twin.contract import CraneMode, Result

FAULT_S = 5.0
FAULT_CODE = 42
STALL_S = 0.5
"""A longer pause between two looks at the clock is the emulator's own fault, not the twin's."""


class Emulator:
    def __init__(self, world: World, speed: float) -> None:
        self.world, self._speed = world, speed
        self.cut: set[Side] = set()
        """The cranes whose links are down."""
        self._clock = time.monotonic()
        self._repairs: dict[tuple[Side, Fault], asyncio.TimerHandle] = {}

    def catch_up(self) -> None:
        """The world is exact at any instant, so it only moves on when someone looks."""
        now = time.monotonic()
        seconds, self._clock = now - self._clock, now
        if seconds > STALL_S:
            for plc in self.world.plcs.values():
                plc.excuse(seconds * self._speed)
        self.world.advance(seconds * self._speed)

    def tags(self, side: Side) -> dict[str, Any]:
        plc = self.world.plcs[side]
        values = plc.status()._asdict() | plc.tags
        del values["rival"]
        return values

    def inject(self, side: Side, fault: Fault, seconds: float = FAULT_S) -> None:
        """Each fault clears by itself: `cannot_lift` with the next pick, the rest in time."""
        self._switch(side, fault, True)
        if earlier := self._repairs.get((side, fault)):
            earlier.cancel()
        self._repairs[side, fault] = asyncio.get_running_loop().call_later(
            seconds, self._switch, side, fault, False
        )

    def _switch(self, side: Side, fault: Fault, on: bool) -> None:
        self.catch_up()
        plc = self.world.plcs[side]
        match fault:
            case "link":
                self.cut = self.cut | {side} if on else self.cut - {side}
            case "fault":
                plc.set_fault(FAULT_CODE if on else 0)
            case "manual":
                plc.set_mode(CraneMode.MANUAL if on else CraneMode.AUTO)
            case "cannot_lift" if on:
                plc.fail_next(Result.CANNOT_LIFT)
