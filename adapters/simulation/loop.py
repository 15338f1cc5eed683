"""The twin's own core against the emulator's physics, as fast as the machine allows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from adapters.emulator.injector import Injector
from adapters.emulator.world import World
from adapters.simulation.arrivals import Source
from adapters.simulation.memory import MemoryJournal
from adapters.simulation.rig import Rig
from adapters.simulation.wire import Wire
from scheduler.model.block import Block, Side
from scheduler.model.problem import Budget
from scheduler.model.yard import Yard
from scheduler.solve import Solver
from twin.books.events import Event
from twin.core import Twin
from twin.planning.replanner import PlanReply, Purpose
from twin.planning.solving import answer
from twin.setup import Setup

EVALUATIONS = {Purpose.LIVE: 40_000, Purpose.BATCH: 1_000_000}
"""About what a running twin's time budgets allow. Counting them makes a run repeatable."""
PLANNING_S = 0.1
LIVELY_S, MOVING_S, QUIET_S = 0.05, 0.25, 1.0
"""The time between reads. Nothing is missed at rest: each change has a read of its own."""
LEAD_IN_S = 0.5
"""A skip ends this long before a script acts, so that a fault finds the twin as it would live."""


class Simulation(Rig):
    wires: Mapping[Side, Wire]

    def __init__(
        self,
        setup: Setup,
        yard: Yard,
        source: Source,
        solver: Solver = Solver.GA,
        seed: int = 0,
        effort: float = 1.0,
        true_block: Block | None = None,
    ) -> None:
        """With a `true_block`, the emulator's is another than the one that the twin is told of."""
        world = World(true_block or setup.block, yard, seq_max=255, heartbeat_max=32_767)
        super().__init__(replace(setup, forecast=False), world, source)
        self._yard, self._solver, self._seed, self._effort = yard, solver, seed, effort
        self.wires = {side: Wire(plc) for side, plc in world.plcs.items()}
        self.injector = Injector(world, self.wires)
        self.terminal.equip(self.injector)
        self.journal = MemoryJournal()
        self.steps = 0
        self._reply: tuple[float, PlanReply] | None = None
        self.start_twin()

    def told(self) -> Sequence[Event]:
        return self.journal.events

    def start_twin(self) -> None:
        self.twin = Twin(self.setup, self.journal, self.now, self._yard)
        self.twin.planned(None, self.now)
        self.is_down, self._reply = False, None
        for wire in self.wires.values():
            wire.reset()
            wire.twins += 1

    def kill_planner(self) -> None:
        self._reply = None
        self.twin.planner_lost("its process has died", self.now)

    def revive_planner(self) -> None:
        self.twin.planned(None, self.now)

    def set_disk_full(self, is_full: bool) -> None:
        self.journal.full = is_full

    def has_work(self) -> bool:
        return self.journal.full or super().has_work()

    def step(self, until_s: float | None = None) -> None:
        """Step the twin once, and let time pass until its next step.

        That takes at most a second. A caller who will not interfere before `until_s` allows a
        longer skip.
        """
        now = self.now
        self.steps += 1
        self.injector.scripts.play(now)
        if self.is_down:
            self._move_vehicles(now)
        next_s = now + QUIET_S if self.is_down else self._step_twin(self.twin, now)
        self._tell_terminal(now)
        next_s = min(next_s, max(self.terminal.due_s, now + LIVELY_S))
        script_s = self.injector.scripts.due_s
        if until_s is not None and self._is_calm():
            next_s = self._skip(next_s, min(until_s, script_s) - LEAD_IN_S)
        self.world.advance(max(min(next_s, script_s) - now, 1e-3))

    def _is_calm(self) -> bool:
        if not self.may_skip or self.is_down or self._reply:
            return False
        sea, land = self.wires.values()
        return not (sea.is_lively or land.is_lively) and sea.is_sound and land.is_sound

    def _skip(self, next_s: float, latest_s: float) -> float:
        """Put the next step off until something can change. Returns its time."""
        now, twin = self.now, self.twin
        sea, land = self.wires.values()
        news_s = min(sea.plc.next_change_s(), land.plc.next_change_s(), self.feeder.due_s)
        until_s = min(news_s, self.terminal.due_s, twin.due_s(now), latest_s)
        if not now + LIVELY_S < until_s < math.inf:
            return next_s
        sea.skip(twin, now, until_s)
        land.skip(twin, now, until_s)
        return until_s

    def _step_twin(self, twin: Twin, now: float) -> float:
        """Returns when it needs its next step."""
        sea, land = self.wires.values()
        sea.read(twin, now)
        land.read(twin, now)
        if self._reply and now >= self._reply[0]:
            twin.planned(self._reply[1], now)
            self._reply = None
        self.feeder.step(twin, now)
        self._move_vehicles(now)
        commands, request = twin.step(now)
        sea.write(twin, commands.get(Side.SEA), now)
        land.write(twin, commands.get(Side.LAND), now)
        self.tally.watch(twin, now)
        for watch in self.watchers:
            watch(now)
        if request:
            budget = Budget(round(EVALUATIONS[request.purpose] * self._effort), seed=self._seed)
            self._reply = now + PLANNING_S, answer(request, self._solver, budget)
        if sea.is_lively or land.is_lively or self._reply:
            return now + LIVELY_S
        next_s = now + (QUIET_S if self.world.quiet_s() else MOVING_S)
        return min(next_s, sea.plc.due_s, land.plc.due_s, max(self.feeder.due_s, now + LIVELY_S))
