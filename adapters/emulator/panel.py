"""The emulated world against the wall clock, as the servers and the demo see it."""

import logging
import time
from collections.abc import Callable

from pydantic import ValidationError

from adapters.emulator.faults import usual_s
from adapters.emulator.injector import Injector
from adapters.emulator.line import ServedLine
from adapters.emulator.world import World
from adapters.links.messages import FaultOrder
from scheduler.model.block import Side

log = logging.getLogger(__name__)

STALL_S = 0.5
"""A longer pause between two looks at the clock is the emulator's own fault, not the twin's."""
BREAK_S = 1.0
"""In wall seconds, how long a session stays down that breaks at a command."""


class Emulator:
    def __init__(self, world: World, speed: float) -> None:
        self.world, self._speed = world, speed
        self.lines = {side: ServedLine(plc, BREAK_S * speed) for side, plc in world.plcs.items()}
        self.injector = Injector(world, self.lines)
        began, began_s = time.monotonic(), world.time_s
        self.clock: Callable[[], float] = lambda: began_s + (time.monotonic() - began) * speed
        """Block time."""

    def catch_up(self) -> None:
        """The world is exact at any instant, so it only moves on when someone looks."""
        world, scripts = self.world, self.injector.scripts
        now = max(self.clock(), world.time_s)
        if now - world.time_s > STALL_S * self._speed:
            for plc in world.plcs.values():
                plc.excuse(now - world.time_s)
        while scripts.due_s <= now:
            due_s = scripts.due_s
            world.advance(max(0.0, due_s - world.time_s))
            scripts.play(max(due_s, world.time_s))
        world.advance(max(0.0, now - world.time_s))
        for line in self.lines.values():
            line.deliver()

    def inject(self, side: Side, fault: str, for_s: float | None = None) -> None:
        """Give a crane a fault for so many block seconds. It clears by itself."""
        self.catch_up()
        self.injector.inject(fault, side, usual_s(fault, self._speed) if for_s is None else for_s)

    def obey(self, side: Side, message: str | bytes) -> None:
        """A `FaultOrder` from a twin."""
        try:
            order = FaultOrder.model_validate_json(message)
        except ValidationError:
            log.warning("the %s crane dropped a message that names no fault", side)
        else:
            self.inject(side, order.fault, order.for_s)
