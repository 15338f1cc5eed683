"""What a terminal does to its twin, drawn from a seed.

Each crane, and the twin's own machine, suffers one fault at a time; the three overlap freely.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from random import Random

from adapters.simulation.loop import Script, Simulation
from adapters.simulation.staff import Staff
from adapters.simulation.wire import SESSION_S, Write
from scheduler.model.block import Side, Span
from twin.contract import CraneMode, Result, Status, Verb
from twin.operating.controls import Request

CRANE_EVERY_S = 400.0
MACHINE_EVERY_S = 1200.0

Fault = Callable[[], Script]


def inject_faults(simulation: Simulation, seed: int) -> None:
    """Also hires an operator, who answers the alarms after a look at the yard."""
    simulation.may_skip = False  # Safety is judged with every read that a live twin would get.
    random = Random(seed)
    staff = Staff(simulation, random)
    simulation.play(staff.work())
    for side in Side:
        faults = CraneFaults(simulation, side, staff, random).all
        simulation.play(_strike(simulation, random, faults, CRANE_EVERY_S))
    simulation.play(
        _strike(simulation, random, MachineFaults(simulation, random).all, MACHINE_EVERY_S)
    )


def _strike(
    simulation: Simulation, random: Random, faults: Sequence[Fault], every_s: float
) -> Script:
    while True:
        yield 15 + random.expovariate(1 / every_s)
        simulation.faults += 1
        yield from random.choice(faults)()


def _a_while(random: Random) -> float:
    """Mostly a moment, now and then minutes."""
    return 0.2 * math.pow(1000, random.random())


class MachineFaults:
    def __init__(self, simulation: Simulation, random: Random) -> None:
        self._simulation, self._random = simulation, random
        self.all = [self.kill, self.kill_before_write, self.planner_dies, self.disk_full]

    def kill(self) -> Script:
        self._simulation.is_down = True
        yield _a_while(self._random)
        self._simulation.start_twin()

    def kill_before_write(self) -> Script:
        self._simulation.crash_point = lambda: self._random.random() < 0.3
        while not self._simulation.is_down:
            yield 1.0
        self._simulation.crash_point = None
        yield from self.kill()

    def planner_dies(self) -> Script:
        self._simulation.kill_planner()
        yield _a_while(self._random)
        self._simulation.twin.replanner.available = True

    def disk_full(self) -> Script:
        self._simulation.journal.full = True
        yield _a_while(self._random)
        if self._random.random() < 0.3:
            yield from self.kill()
        self._simulation.journal.full = False


class CraneFaults:
    def __init__(self, simulation: Simulation, side: Side, staff: Staff, random: Random) -> None:
        self._simulation, self._side, self._staff, self._random = simulation, side, staff, random
        self._wire, self._world = simulation.wires[side], simulation.world
        self._plc = self._wire.plc
        self.all = [
            *(self.cut, self.slow, self.frozen, self.bad_write),
            *(self.torn_reads, self.old_messages, self.bad_position),
            *(
                self.restart,
                self.in_stop,
                self.fails,
                self.fault,
                self.by_hand,
                self.out_of_service,
            ),
        ]

    def cut(self) -> Script:
        self._wire.is_cut = True
        yield _a_while(self._random)
        self._wire.is_cut = False

    def slow(self) -> Script:
        self._wire.delay_s = self._random.choice([0.2, 0.5, 1.0, 2.5])
        yield _a_while(self._random)
        self._wire.delay_s = 0.0

    def frozen(self) -> Script:
        self._wire.is_frozen = True
        yield _a_while(self._random)
        self._wire.is_frozen = False

    def bad_write(self) -> Script:
        """Part of a command lands, or all of it, perhaps after the next session's stop."""
        caught: list[Write] = []
        self._wire.waylay = caught.append
        while not caught:
            yield 0.5
        twin = self._simulation.twin
        yield self._random.uniform(0, SESSION_S - 1)
        if self._simulation.twin is twin:
            tags = list(caught[0].items())
            self._plc.write(**dict(tags[: self._random.choice([2, len(tags), len(tags)])]))

    def torn_reads(self) -> Script:
        last = [self._plc.status()]

        def tear(status: Status) -> list[Status]:
            before, last[0] = last[0], status
            halves = (self._random.choice(pair) for pair in zip(before, status, strict=True))
            return [Status._make(halves)]

        yield from self._garbled(tear, 200)

    def old_messages(self) -> Script:
        recent: deque[Status] = deque(maxlen=6)

        def repeat(status: Status) -> list[Status]:
            recent.append(status)
            return self._random.choice([[status], [status, self._random.choice(recent)]])

        yield from self._garbled(repeat, 200)

    def bad_position(self) -> Script:
        crane = self._simulation.twin.cranes[self._side]
        if crane.can_work and not self._simulation.is_down:
            error_m = self._random.choice([math.nan, -1, 1]) * self._random.uniform(30, 100)
            self._staff.distrusted.add(self._side)
            yield from self._garbled(
                lambda status: [status._replace(gantry_m=status.gantry_m + error_m)],
                _a_while(self._random),
                lambda: self._simulation.is_down,
            )
            self._staff.distrusted.remove(self._side)

    def _garbled(
        self,
        garble: Callable[[Status], list[Status]],
        seconds: float,
        ends: Callable[[], bool] = bool,
    ) -> Script:
        self._wire.garble, until_s = garble, self._simulation.now + seconds
        while self._simulation.now < until_s and not ends():
            yield 1.0
        self._wire.garble = None

    def restart(self) -> Script:
        self._plc.restart()
        if self._random.random() < 0.5:
            yield from self.cut()

    def in_stop(self) -> Script:
        self._plc.running = False
        yield _a_while(self._random)
        self._plc.running = True

    def fails(self) -> Script:
        for _ in range(self._random.choice([1, 1, 4])):
            self._plc.fail_next(self._random.choice([r for r in Result if r is not Result.OK]))
            yield 2.0

    def fault(self) -> Script:
        self._plc.set_fault(self._random.randint(1, 999))
        yield _a_while(self._random)
        self._plc.set_fault(0)

    def out_of_service(self) -> Script:
        self._plc.set_mode(CraneMode.OFFLINE)
        yield self._simulation.setup.overdue_s / 10
        self._wire.is_cut = self._random.random() < 0.5
        bay = self._plc.gantry.rest_m / self._world.block.bay_m
        span = Span(math.floor(bay + 1e-6), math.ceil(bay - 1e-6))
        yield from self._staff.insist(Request.OUT_OF_SERVICE, crane=self._side, span=span)
        yield 4 * _a_while(self._random)
        self._wire.is_cut = False
        self._plc.set_mode(CraneMode.AUTO)
        yield from self._staff.insist(Request.IN_SERVICE, crane=self._side)

    def by_hand(self) -> Script:
        """A driver waits for the other crane to stand, and keeps clear of it."""
        plc, other, block = self._plc, self._world.plcs[self._side.other], self._world.block
        if other.mode is not CraneMode.AUTO or self._staff.has_questions():
            return
        plc.set_mode(CraneMode.MANUAL)
        yield 10 + block.travel_s(block.bays) / 2
        ends_m = block.home_bay(self._side) * block.bay_m, plc.gantry.rest_m
        limit_m = other.gantry.rest_m - self._side.inward * block.safety_m
        plc.drive_by_hand(
            self._random.uniform(ends_m[0], self._random.choice([ends_m[1], limit_m]))
        )
        yield plc.gantry.rest_s - self._world.time_s + 2
        if self._random.random() < 0.5 and not self._staff.has_questions():
            self._change_load()
        yield 3 + _a_while(self._random)
        plc.set_mode(CraneMode.AUTO)

    def _change_load(self) -> None:
        """Put the box back where it came from, or lift another."""
        plc, log = self._plc, reversed(self._world.log)
        if plc.load:
            picks = (
                e for e in log if (e.side, e.verb, e.result) == (self._side, Verb.PICK, Result.OK)
            )
            plc.unload_by_hand(next(picks).slot)
        elif self._simulation.twin.ledger.yard.complete:
            named = [item for item in self._world.boxes().items() if item[0][0] != "#"]
            for name, (slot, length_ft) in self._random.sample(named, min(len(named), 3)):
                plc.load_by_hand(slot, length_ft, name)
