"""The one class that tests use."""

import math
from collections.abc import Iterable, Mapping
from itertools import count
from random import Random
from typing import Any, Self

from adapters.emulator.faults import usual_s
from adapters.files.tasks import read_task
from adapters.journal.simulated import require_no_real_journal
from adapters.mqtt.controls import read_control
from adapters.reports.summary import Summary
from adapters.simulation.arrivals import Arrivals
from adapters.simulation.faults.drawing import inject_faults
from adapters.simulation.faults.staff import hire_operator
from adapters.simulation.faults.surroundings import equip
from adapters.simulation.loop import Simulation
from adapters.simulation.rig import Condition, Rig
from adapters.site.settings import Site
from adapters.site.setup import setup_of
from adapters.text.problems import quoted
from armg.arguments import FileName, read_inputs
from armg.bench import arguments
from armg.bench.chronicle import Chronicle
from armg.bench.patterns import Pattern, Told, as_told, describe
from armg.planning import Method, named, situation_of
from scheduler.model.block import Mode, Slot
from scheduler.model.errors import InputError, JobError
from scheduler.model.names import box_name
from scheduler.model.plan import Operation
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver
from twin.books.records import Answer
from twin.contract import Result, Verb

SENDER = "bench"
RECENT_EVENTS = 8


class Refusal(JobError):
    """The twin has said no."""


class Bench:
    """A twin with emulated cranes, for a test to drive. Time passes only while a method runs.

    All times are block seconds from the start of the run. A misspelt name raises `InputError`.
    A refusal, or an event that does not come, raises `JobError`.
    """

    def __init__(
        self,
        tasks: Iterable[Task] | FileName = (),
        site: Site | FileName | None = None,
        *,
        mode: Mode | str | None = None,
        yard: Yard | FileName | None = None,
        solver: str = "ga",
        seed: int = 0,
        operator: bool = False,
        faults: bool = False,
        live: bool = False,
        speed: float = 10.0,
        data: FileName | None = None,
    ) -> None:
        """The twin learns of each of the `tasks` at its `known_s`, or else at its release.

        `operator` has a simulated one answer the alarms. `faults` adds random faults, and that
        operator. `live` runs over real sockets on loopback, at `speed` times the wall clock.
        `data` is a folder for a journal, which `armg replay` and `armg report` read. With `live`
        or `data`, a bench must be closed, best by `with`.
        """
        wanted, site, stock = read_inputs(tasks, site, yard)
        method = Method(named(Solver, solver, "solver"), seed=seed)
        operator = arguments.flag("operator", operator)
        faults = arguments.flag("faults", faults, "; for chosen faults, use Bench.inject")
        start = situation_of(wanted, site, mode, stock)
        source = Arrivals(start.tasks)
        folder = arguments.folder("data", data)
        if folder:
            require_no_real_journal(folder)
        # The block begins in this mode. After that, an operator's choice outlasts a restart.
        site = site.model_copy(
            update={"planning": site.planning.model_copy(update={"mode": start.mode})}
        )
        rig: Rig
        if arguments.flag("live", live):
            from armg.bench.live import LiveRig  # It loads the protocols, which takes a while.

            if method.solver is not Solver.GA:
                raise InputError("solver: a live twin always plans with ga")
            setup = setup_of(site, speed=arguments.speed(speed))
            rig = LiveRig(site, setup, start.yard, source)
        else:
            rig = Simulation(setup_of(site), start.yard, source, method.solver, seed)
        self.rig, self._site = rig, site
        """The twin and the emulator themselves. Unlike the rest, this may change in any release."""
        self._events: list[Told] = []
        self._passed = 0
        """How many events `wait_for` no longer looks at."""
        self._ids = count(1)
        equip(rig)
        rig.injector.random = Random(seed)
        if faults:
            inject_faults(rig, seed)
        elif operator:
            hire_operator(rig, Random(seed))
        try:
            self._chronicle = Chronicle(rig, folder) if folder else None
            rig.begin()
        except BaseException:
            rig.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        chronicle, self._chronicle = self._chronicle, None
        try:
            if chronicle:
                chronicle.close()
        finally:
            self.rig.close()

    @property
    def now_s(self) -> float:
        return self.rig.now - self.rig.start_s

    @property
    def is_twin_up(self) -> bool:
        """While it is not, `submit` and `control` wait for it, as a message at a broker would."""
        return not self.rig.is_down

    def submit(self, task: Task | Mapping[str, Any]) -> list[str]:
        """Send a task, as on MQTT with `strict`. Its times count from now. Returns the warnings."""
        if isinstance(task, Task):
            checked = read_inputs([task], self._site, None).tasks
            self._wait_for_twin()
            _require_accepted(f"task {task.id}", self.rig.offer(checked)[0])
            return []
        if isinstance(task, Mapping):
            record, warnings = read_task({"by": SENDER, **task}, self._site, strict=True)
            self._wait_for_twin()
            _require_accepted(f"task {record.id}", self.rig.send_task(record))
            return warnings
        raise InputError(f"task: give a Task, or its fields as a dict, not {quoted(task)}")

    def control(self, action: str, **fields: Any) -> list[str]:
        """Send a control, as on MQTT with `strict`, but without an id. Returns the warnings."""
        control = {"id": f"{SENDER}-{next(self._ids)}", "by": SENDER, "action": action, **fields}
        reading = read_control(control, self._site, True, self.rig.twin.classified)
        self._wait_for_twin()
        answer = self.rig.send_control(reading.message)
        _require_accepted(action, answer)
        return list(dict.fromkeys([*reading.warnings, *answer.warnings]))

    def inject(self, fault: str, crane: str | None = None, for_s: float | None = None) -> None:
        """Start a fault now. It mends itself after `for_s`."""
        fault, side, for_s = arguments.injection(fault, crane, for_s)
        self.rig.injector.inject(fault, side, usual_s(fault) if for_s is None else for_s)

    def run_until(self, time_s: float, unless: Condition | None = None) -> None:
        """Let time pass. It stops early once `unless` holds."""
        rig = self.rig
        end_s = rig.start_s + arguments.seconds("time_s", time_s)
        rig.run_until(end_s, arguments.function("unless", unless))
        self._passed = len(self._told())

    def wait_for(self, type: str, within_s: float = 3600.0, **fields: Any) -> Told:
        """Run until the next event of this type with these fields, and return it."""
        pattern, passed = Pattern.of(type, fields), self._passed

        def has_come() -> bool:
            nonlocal passed
            events = self._told()
            while passed < len(events) and not pattern.matches(events[passed]):
                passed += 1
            return passed < len(events)

        self.run_until(self.now_s + arguments.seconds("within_s", within_s), unless=has_come)
        if not has_come():
            recent = map(describe, self._events[-RECENT_EVENTS:])
            failure = f"no {pattern} came in {within_s:g} s. The last events:"
            raise JobError("\n".join([failure, *recent]))
        self._passed = passed + 1
        return self._events[passed]

    def finish(self, unless: Condition | None = None) -> Summary:
        """Run until every task is closed, or none can be. Then look at the `problems`."""
        obstacles = self.rig.work(arguments.function("unless", unless))
        self._passed = len(self._told())
        return self.rig.summary(obstacles)

    def summary(self) -> Summary:
        """The figures so far. Its `problems` name each breach, and each move lost or repeated."""
        return self.rig.summary()

    def events(self, type: str | None = None, skip: int = 0, **fields: Any) -> list[Told]:
        """Those so far, as on MQTT: all, or those of one type with these fields.

        The first `skip` events of the run are left out.
        """
        events = self._told()[skip:]
        if type is None and not fields:
            return events
        return list(filter(Pattern.of(type, fields).matches, events))

    def operations(self) -> list[Operation]:
        """The picks and drops that succeeded, by the emulator's record."""
        return self.rig.operations()

    def where(self, container: str) -> Slot | None:
        """Its slot, or the lane that it left by, by the emulator's record. Else None."""
        world, name = self.rig.world, box_name(str(container))
        if name in world.boxes():
            return world.boxes()[name][0]
        handled = [e for e in world.log if e.box == name and e.result is Result.OK]
        return handled[-1].slot if handled and handled[-1].verb is Verb.DROP else None

    def _told(self) -> list[Told]:
        news = self.rig.told()[len(self._events) :]
        self._events += [as_told(event, self.rig.start_s) for event in news]
        return self._events

    def _wait_for_twin(self) -> None:
        if self.rig.is_down:
            self.rig.run_until(math.inf, unless=lambda: self.is_twin_up)


def _require_accepted(what: str, answer: Answer) -> None:
    if not answer.accepted:
        raise Refusal(f"{what} was refused: {answer.reason}")
