"""A twin with emulated cranes: what a run in virtual time and one over sockets have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from adapters.emulator.injector import Injector
from adapters.emulator.line import Line
from adapters.emulator.scripts import Script
from adapters.emulator.world import World
from adapters.reports.summary import Summary, Tally
from adapters.simulation.arrivals import Feeder, Source
from adapters.simulation.audit import audit
from adapters.simulation.audit.boxes import touches_after_leaving
from adapters.simulation.audit.restrictions import broken_restrictions
from adapters.simulation.audit.stalls import StallWatch
from adapters.simulation.operations import operations_made
from scheduler.model.block import Side
from scheduler.model.plan import Operation
from twin.books.events import Event
from twin.books.records import Answer
from twin.core import Twin
from twin.operating.controls import Control, Request
from twin.setup import Setup

PATIENCE_S = 3600.0
"""With work to do, this long without a task being closed is a deadlock."""


class Rig(ABC):
    twin: Twin
    """The one that runs, or else the last that did."""
    wires: Mapping[Side, Line]
    injector: Injector

    def __init__(self, setup: Setup, world: World, source: Source) -> None:
        self.setup, self.world, self.source = setup, world, source
        self.tally = Tally()
        self.feeder = Feeder(source, self.tally)
        self.watchers: list[Callable[[float], None]] = [self._watch_for_stalls]
        """Each is called after every step of the twin."""
        self.lag_s = 0.0
        """How far the emulator may get ahead of what the twin does. In virtual time it cannot."""
        self.boxes_return = True
        """Whether a task may bring back a box that has left."""
        self.is_down = False
        self.has_operator = False
        self.may_skip = True
        """Whether time in which nothing can change may pass in one step."""
        self._ids = count(1)
        self._stalls = StallWatch(world)

    @property
    def now(self) -> float:
        return self.world.time_s

    @property
    def start_s(self) -> float:
        """When the twin was first ready for work. A user's times count from then."""
        return self.feeder.start_s or 0.0

    @abstractmethod
    def told(self) -> Sequence[Event]:
        """The twin's events so far."""

    @abstractmethod
    def step(self, until_s: float | None = None) -> None:
        """Let a moment pass. A caller who will not interfere before `until_s` allows more."""

    @abstractmethod
    def start_twin(self) -> None: ...

    def kill_twin(self) -> None:
        """It has no chance to brake the cranes."""
        self.is_down = True

    @abstractmethod
    def kill_planner(self) -> None: ...

    @abstractmethod
    def revive_planner(self) -> None: ...

    @abstractmethod
    def set_disk_full(self, is_full: bool) -> None: ...

    def play(self, script: Script) -> None:
        self.injector.scripts.add(script, self.now)

    def command(self, action: Request, **fields: Any) -> Answer:
        """A control from a simulated operator."""
        if self.is_down:
            return Answer(False, "the twin is down")
        control = Control(f"simulated-{next(self._ids)}", action, "simulation", **fields)
        return self.twin.control(control, self.now)

    def run(self, progress: Callable[[int], None] | None = None) -> Summary:
        """Until every task is closed, or none can be."""
        obstacles = self.work(progress=progress)
        return self.summary(obstacles, is_finished=not obstacles)

    def work(
        self,
        is_interrupted: Callable[[], bool] = bool,
        progress: Callable[[int], None] | None = None,
    ) -> list[str]:
        """Go on until every task is closed. If that cannot be, returns why."""
        closed, progress_s = -1, self.now
        while self.has_work() and not is_interrupted():
            is_on_its_own = not (self.source or self.has_operator)
            if is_on_its_own and self.twin.stuck():
                return self._undone()
            self.step(until_s=math.inf)
            totals = self.twin.ledger.totals
            if totals.done + totals.cancelled != closed:
                closed, progress_s = totals.done + totals.cancelled, self.now
                if progress:
                    progress(closed)
            elif self.source and not self.twin.ledger.entries:
                progress_s = self.now  # A quiet night is no deadlock.
            elif self._has_stalled(progress_s):
                progress_s = self._last_excuse_s()
                if self._has_stalled(progress_s):
                    return self._undone() or [f"deadlock: {self._symptoms()}"]
        return []

    def has_work(self) -> bool:
        """The books are judged only once they are stored, and no box is aboard or in question."""
        ledger = self.twin.ledger
        if self.source or ledger.entries or ledger.failure or self.is_down:
            return True
        for side, record in ledger.cranes.items():
            has_box = record.load or self.world.plcs[side].load
            if has_box and record.work and record.work.housekeeping:
                return True
            if self.has_operator and (has_box or record.doubt):
                return True
        return False

    def summary(self, obstacles: Sequence[str] = (), is_finished: bool = False) -> Summary:
        """The figures so far, and all that the emulator's record holds against the twin."""
        world, events = self.world, self.told()
        findings = [
            *audit(world, events, self.twin.ledger, is_finished),
            *broken_restrictions(world, self.wires, events, self.lag_s),
            *touches_after_leaving(world, events, self.boxes_return),
            *self._stalls.findings(self.start_s),
        ]
        unsent = len(self.source) + len(self.source.refused)
        summary = self.tally.summary(self.twin, unsent, self.world.min_gap_m)
        problems = (*obstacles, *self.feeder.refusals(), *findings)
        return replace(summary, problems=problems).with_faults(self.injector.since(self.start_s))

    def operations(self) -> list[Operation]:
        return operations_made(self.world.log, self.told(), self.start_s)

    def _watch_for_stalls(self, now: float) -> None:
        self._stalls.watch(self.twin, now)

    def _has_stalled(self, progress_s: float) -> bool:
        return self.now - progress_s > PATIENCE_S + 20 * self.setup.overdue_s

    def _last_excuse_s(self) -> float:
        """Until when the twin had to wait: for a vehicle, a release or a planned repair."""
        waits_s = [task.available_s for task in self.twin.ledger.tasks()]
        return max([*waits_s, self.injector.planned_end_s])

    def _undone(self) -> list[str]:
        return [f"task {id} cannot be done: {why}" for id, why in self.twin.stuck().items()]

    def _symptoms(self) -> str:
        twin = self.twin
        still_open = ", ".join(list(twin.ledger.entries)[:5]) or "none"
        alarms = [alarm.text for alarm in twin.alarms.worst_first()]
        return "; ".join([f"the twin is {twin.run}, with open tasks {still_open}", *alarms])
