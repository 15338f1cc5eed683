"""A twin with emulated cranes: what a run in virtual time and one over sockets have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from itertools import count

from adapters.emulator.faults import usual_s
from adapters.emulator.injector import Injector
from adapters.emulator.line import Line
from adapters.emulator.scripts import Script
from adapters.emulator.vehicles.terminal import Terminal
from adapters.emulator.world import World
from adapters.files.tasks import TaskRecord
from adapters.mqtt.control_messages import ControlMessage
from adapters.reports.summary import Summary, Tally
from adapters.simulation.arrivals import Feeder, Source
from adapters.simulation.audit import audit
from adapters.simulation.audit.replay import Record
from adapters.simulation.operations import operations_made
from scheduler.model.block import Side
from scheduler.model.plan import Operation
from scheduler.model.tasks import Objective, Task
from twin.books.events import Event
from twin.books.intake import Offer
from twin.books.records import Answer, JournalError
from twin.controls.catalogue import Inject
from twin.controls.declaring import Control
from twin.controls.requests import Request
from twin.core import Twin
from twin.setup import Setup

Condition = Callable[[], object]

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
        self.terminal = Terminal(world, self._request)
        self.feeder = Feeder(source, self.tally, self.terminal)
        self.watchers: list[Callable[[float], None]] = [self._note_tasks]
        """Each is called after every step of the twin."""
        self.lag_s = 0.0
        """How far the emulator may get ahead of what the twin does. In virtual time it cannot."""
        self.boxes_return = True
        """Whether a task may bring back a box that has left."""
        self.is_down = False
        self.has_operator = False
        self.may_skip = True
        """Whether time in which nothing can change may pass in one step."""
        self.last_resume: Request | None = None
        self.findings: set[str] = set()
        """What the scripts have seen go wrong."""
        self._ids = count(1)
        self._heard = 0
        """How many events the terminal has heard."""
        self._has_listed_tasks = bool(source)
        self._accepted: dict[str, Task] = {}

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

    def command(self, control: Control) -> Answer:
        """A control from a simulated operator."""
        return self._request(
            Request(f"simulated-{next(self._ids)}", control, "simulation"), self.now
        )

    def _request(self, request: Request, now: float) -> Answer:
        return (
            Answer(False, "the twin is down") if self.is_down else self.twin.control(request, now)
        )

    def _tell_terminal(self, now: float) -> None:
        if self.world.block.has_lanes:
            news = self.told()[self._heard :]
            self._heard += len(news)
            self.terminal.hear(news, now)

    def _move_vehicles(self, now: float) -> None:
        self._tell_terminal(now)
        self.terminal.act(now)

    def offer(self, tasks: Sequence[Task]) -> list[Answer]:
        """Tasks that no message brought. Their times count from now."""
        prints = (repr(replace(task, arrives_s=None, announced_s=None)) for task in tasks)
        return self._submit(
            [Offer(*pair, "simulation") for pair in zip(tasks, prints, strict=True)]
        )

    def send_task(self, record: TaskRecord) -> Answer:
        """As a terminal system would."""
        return self._submit([record.offer(datetime.now(UTC))])[0]

    def send_control(self, message: ControlMessage) -> Answer:
        """As an operator's screen would."""
        self.twin.accept_faults(self._obey_inject)
        answer = self.twin.control(message.request(datetime.now(UTC)), self.now)
        self._tell_terminal(self.now)
        return answer

    def _submit(self, offers: Sequence[Offer]) -> list[Answer]:
        self._tell_terminal(self.now)
        try:
            return self.feeder.submit(self.twin, self.now, offers, self.now)
        except JournalError as error:
            return [Answer(False, f"the journal cannot be written: {error}")] * len(offers)
        finally:
            self._note_tasks(self.now)

    def _obey_inject(self, control: Inject) -> Callable[[], None]:
        for_s = usual_s(control.fault) if control.for_s is None else control.for_s
        return partial(self.injector.inject, control.fault, control.crane, for_s)

    def begin(self) -> None:
        """Run until the twin is ready for work."""
        with self._looking_after(lambda: self.feeder.start_s is not None):
            while self.feeder.start_s is None:
                self.step()

    def close(self) -> None:  # noqa: B027 (most rigs hold nothing)
        """Give back what it holds."""

    def run(self, progress: Callable[[int], None] | None = None) -> Summary:
        """Until every task is closed, or none can be."""
        return self.summary(self.work(progress=progress))

    def run_until(self, end_s: float, unless: Condition | None = None) -> None:
        if self.now < end_s < math.inf:
            self.injector.scripts.add(iter(()), end_s)  # So that a step falls on that very time.
        with self._looking_after(unless):
            while self.now < end_s - 1e-6 and not (unless and unless()):
                self.step(end_s)

    @contextmanager
    def _looking_after(self, condition: Condition | None) -> Iterator[None]:
        """Let no time pass after the step of the twin that makes a condition hold."""

        def watch(now: float) -> None:
            if condition and condition():
                self.play(iter(()))

        self.watchers.append(watch)
        try:
            yield
        finally:
            self.watchers.remove(watch)

    def work(
        self, unless: Condition | None = None, progress: Callable[[int], None] | None = None
    ) -> list[str]:
        """Go on until every task is closed. If that cannot be, returns why."""
        with self._looking_after(unless):
            return self._work(unless, progress)

    def _work(self, unless: Condition | None, progress: Callable[[int], None] | None) -> list[str]:
        closed, progress_s = -1, self.now
        while self.has_work() and not (unless and unless()):
            is_on_its_own = not (self.source or self.has_operator or self.is_down)
            if is_on_its_own and self.twin.stuck() and not self._awaits_vehicles():
                return self._undone(self.twin.stuck())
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
                    return self._obstacles()
        return []

    def _awaits_vehicles(self) -> bool:
        terminal = self.terminal
        return terminal.is_busy or bool(terminal.left_standing()) or any(terminal.absent())

    def _obstacles(self) -> list[str]:
        """Why a run has come to a stand."""
        waiting = {} if self.twin.replanner.agenda.has_tasks else self._waiting()
        absent = {o.task.id: f"its vehicle {o.vehicle} never came" for o in self.terminal.absent()}
        standing = [
            f"vehicle {vehicle.name} was left waiting at the {vehicle.end} end"
            for vehicle in self.terminal.left_standing()
        ]
        return [*(self._undone(waiting | absent) or [f"deadlock: {self._symptoms()}"]), *standing]

    def has_work(self) -> bool:
        """The books are judged only once they are stored, and no box is aboard or in question."""
        ledger = self.twin.ledger
        if self.source or ledger.entries or ledger.failure or self.is_down:
            return True
        if self.terminal.is_busy or self.terminal.left_standing():
            return True
        for side, record in ledger.cranes.items():
            has_box = record.load or self.world.plcs[side].load
            if has_box and record.work and record.work.housekeeping:
                return True
            if self.has_operator and (has_box or record.doubt):
                return True
        return False

    def summary(self, obstacles: Sequence[str] = ()) -> Summary:
        """The figures so far, and all that the emulator's record holds against the twin."""
        self._tell_terminal(self.now)
        is_finished = not (obstacles or self.has_work())
        findings = [*audit(self._record(), self.twin.ledger, is_finished), *sorted(self.findings)]
        findings += self.terminal.findings(self.start_s)
        unsent = len(self.source) + len(self.source.refused)
        summary = self.tally.summary(self.twin, self.told(), unsent, self.world.min_gap_m)
        problems = (*obstacles, *self.feeder.refusals(), *findings)
        return replace(summary, problems=problems).with_faults(self.injector.since(self.start_s))

    def operations(self) -> list[Operation]:
        return operations_made(self.world.log, self.told(), self.start_s)

    def _record(self) -> Record:
        setup = self.setup
        is_batch = self.source.is_batch and self._has_listed_tasks
        return Record(
            self.world,
            self.wires,
            self.told(),
            self._accepted,
            start_s=self.start_s,
            lag_s=self.lag_s,
            longest_command_s=setup.overdue_s,
            is_told=not (self.is_down or self.twin.ledger.failure),
            has_faults=bool(self.injector.since(0.0)),
            boxes_return=self.boxes_return,
            is_batch=setup.objective is Objective.MAKESPAN or (is_batch and not setup.objective),
        )

    def _note_tasks(self, now: float) -> None:
        """Keep each task as it was accepted, before the twin can have changed it."""
        entries = self.twin.ledger.entries
        for id in reversed(entries):
            if id in self._accepted:
                break
            self._accepted[id] = entries[id].task

    def _has_stalled(self, progress_s: float) -> bool:
        return self.now - progress_s > PATIENCE_S + 20 * self.setup.overdue_s

    def _last_excuse_s(self) -> float:
        """Until when the twin had to wait: for a vehicle, a release or a planned repair."""
        waits_s = [task.available_s for task in self.twin.ledger.tasks()]
        return max([*waits_s, self.injector.planned_end_s, self.terminal.last_arrival_s()])

    def _waiting(self) -> dict[str, str]:
        """The reasons of the open tasks, if the planner has one for each."""
        ids, waiting = self.twin.ledger.entries, self.twin.replanner.waiting
        return {id: waiting[id] for id in ids} if all(id in waiting for id in ids) else {}

    def _undone(self, reasons: Mapping[str, str]) -> list[str]:
        return [f"task {id} cannot be done: {why}" for id, why in reasons.items()]

    def _symptoms(self) -> str:
        twin = self.twin
        still_open = ", ".join(list(twin.ledger.entries)[:5]) or "none"
        alarms = [alarm.text for alarm in twin.alarms.worst_first()]
        return "; ".join([f"the twin is {twin.run}, with open tasks {still_open}", *alarms])
