"""The twin's own core against the emulator's physics, as fast as the machine allows."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from adapters.emulator.world import World
from adapters.reports.summary import Summary, Tally
from adapters.simulation.arrivals import Feeder, Source
from adapters.simulation.audit import audit
from adapters.simulation.memory import MemoryJournal
from adapters.simulation.wire import Wire
from scheduler.model.block import Side
from scheduler.model.problem import Budget
from scheduler.model.yard import Yard
from scheduler.solve import Solver
from scheduler.stacking.urgency import available_s
from twin.core import Twin
from twin.planning.replanner import PlanReply, Purpose
from twin.planning.solving import answer
from twin.setup import Setup

Script = Iterator[float]
"""Something that happens during a run. It yields how long to wait before it goes on."""

EVALUATIONS = {Purpose.LIVE: 40_000, Purpose.BATCH: 1_000_000}
"""About what a running twin's time budgets allow. Counting them makes a run repeatable."""
PLANNING_S = 0.1
LIVELY_S, MOVING_S, QUIET_S = 0.05, 0.25, 1.0
"""The time between reads. Nothing is missed at rest: each change has a read of its own."""
LEAD_IN_S = 0.5
"""A skip ends this long before a script acts, so that a fault finds the twin as it would live."""
PATIENCE_S = 3600.0
"""With work to do, this long without any is a deadlock."""


class Simulation:
    def __init__(
        self,
        setup: Setup,
        yard: Yard,
        source: Source,
        solver: Solver = Solver.GA,
        seed: int = 0,
        effort: float = 1.0,
    ) -> None:
        self.setup, self._yard, self._source = replace(setup, forecast=False), yard, source
        self._solver, self._seed, self._effort = solver, seed, effort
        self.world = World(setup.block, yard, seq_max=255, heartbeat_max=32_767)
        self.wires = {side: Wire(plc) for side, plc in self.world.plcs.items()}
        self.journal = MemoryJournal()
        self.is_down = self.has_operator = False
        self.may_skip = True
        """Whether time in which nothing can change passes in one step."""
        self.steps = 0
        self.faults = 0
        self.crash_point: Callable[[], bool] | None = None
        """Asked between the journal's commit and the write: whether the twin dies just there."""
        self._tally = Tally()
        self._scripts: list[tuple[float, int, Script]] = []
        self._order = count()
        self._reply: tuple[float, PlanReply] | None = None
        self.feeder = Feeder(source, self._tally)
        self.start_twin()

    @property
    def now(self) -> float:
        return self.world.time_s

    def start_twin(self) -> None:
        self.twin = Twin(self.setup, self.journal, self.now, self._yard)
        self.twin.replanner.available, self.is_down, self._reply = True, False, None
        for wire in self.wires.values():
            wire.reset()

    def kill_planner(self) -> None:
        self._reply = None
        self.twin.replanner.lost("its process has died", self.now)

    def play(self, script: Script) -> None:
        heapq.heappush(self._scripts, (self.now, next(self._order), script))

    def run(self, progress: Callable[[int], None] | None = None) -> Summary:
        """Until every task is closed, or none can be."""
        closed, progress_s, problems = -1, 0.0, []
        while self._goes_on():
            self.step(until_s=math.inf)
            totals = self.twin.ledger.totals
            if totals.done + totals.cancelled != closed:
                closed, progress_s = totals.done + totals.cancelled, self.now
                if progress:
                    progress(closed)
            elif self._source and not self.twin.ledger.entries:
                progress_s = self.now  # A quiet night is no deadlock.
            elif self.now - progress_s > PATIENCE_S + 20 * self.setup.overdue_s:
                progress_s = max(map(available_s, self.twin.ledger.tasks()), default=0.0)
                if self.now - progress_s > PATIENCE_S + 20 * self.setup.overdue_s:
                    problems = self._undone() or [f"deadlock: {self._symptoms()}"]
                    break
            if not (self._source or self.has_operator) and (problems := self._undone()):
                break
        problems += self.feeder.refusals()
        problems += audit(self.world, self.journal.events, self.twin.ledger, finished=not problems)
        unsent = len(self._source) + len(self._source.refused)
        summary = self._tally.summary(self.twin, unsent, self.world.min_gap_m)
        return replace(summary, faults=self.faults, problems=tuple(problems))

    def _goes_on(self) -> bool:
        """The books are judged only once they are stored, and no box is aboard or in question."""
        ledger = self.twin.ledger
        if self._source or ledger.entries or ledger.failure or self.is_down or self.journal.full:
            return True
        cranes = zip(ledger.cranes.values(), self.world.plcs.values(), strict=True)
        return self.has_operator and any(r.doubt or r.load or plc.load for r, plc in cranes)

    def _undone(self) -> list[str]:
        return [f"task {id} cannot be done: {why}" for id, why in self.twin.stuck().items()]

    def _symptoms(self) -> str:
        waits = [f"the {side} crane {d.waiting}" for side, d in self.twin.dispatchers.items()]
        return "; ".join([*(alarm.text for alarm in self.twin.alarms.worst_first()), *waits])

    def step(self, until_s: float | None = None) -> None:
        """Step the twin once, and let time pass until its next step.

        That takes at most a second. A caller who will not interfere before `until_s` allows a
        longer skip.
        """
        now = self.now
        self.steps += 1
        self._play_scripts(now)
        next_s = now + QUIET_S if self.is_down else self._step_twin(self.twin, now)
        script_s = self._scripts[0][0] if self._scripts else math.inf
        if until_s is not None and self._is_calm():
            next_s = self._skip(next_s, min(until_s, script_s) - LEAD_IN_S)
        self.world.advance(max(min(next_s, script_s) - now, 1e-3))

    def _play_scripts(self, now: float) -> None:
        while self._scripts and self._scripts[0][0] <= now:
            script = heapq.heappop(self._scripts)[2]
            wait_s = next(script, None)
            if wait_s is not None:
                heapq.heappush(self._scripts, (now + wait_s, next(self._order), script))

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
        until_s = min(news_s, twin.due_s(now), latest_s)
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
            twin.replanner.answer(self._reply[1], now)
            self._reply = None
        self.feeder.step(twin, now)
        commands, request = twin.step(now)
        if commands and self.crash_point and self.crash_point():
            self.is_down = True
            return now
        sea.write(twin, commands.get(Side.SEA), now)
        land.write(twin, commands.get(Side.LAND), now)
        self._tally.watch(twin, now)
        if request:
            budget = Budget(round(EVALUATIONS[request.purpose] * self._effort), seed=self._seed)
            self._reply = now + PLANNING_S, answer(request, self._solver, budget)
        if sea.is_lively or land.is_lively or self._reply:
            return now + LIVELY_S
        next_s = now + (QUIET_S if self.world.quiet_s() else MOVING_S)
        return min(next_s, sea.plc.due_s, land.plc.due_s, max(self.feeder.due_s, now + LIVELY_S))
