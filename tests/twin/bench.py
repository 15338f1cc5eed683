"""A simulation for tests of the twin itself, which reach into the twin and the emulator."""

from adapters.simulation.arrivals import Arrivals
from adapters.simulation.faults.surroundings import equip
from adapters.simulation.loop import Simulation
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.motion import Motion
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from twin.books.intake import Offer
from twin.contract import Result, Verb
from twin.controls.catalogue import CONTROLS
from twin.controls.requests import Request
from twin.setup import Setup
from twin.showing.view_builder import ViewBuilder
from twin.view import Run

SEA, LAND = Side
BLOCK = Block(motion=Motion(handling_s=20))


def task(id, origin, destination, **fields):
    fields.setdefault("container", f"BOX-{id}")
    return Task(id, origin and Slot(*origin), Slot(*destination), **fields)


def inventory(block=BLOCK, **slots):
    return Yard(block, [Box(name, Slot(*slot)) for name, slot in slots.items()], complete=True)


INLAND = task("inland", (0, 1, 1), (20, 3, 1))
SEAWARD = task("seaward", (51, 1, 1), (45, 3, 1))
ACROSS = task("across", (0, 2, 1), (48, 2, 1))


class TwinBench(Simulation):
    """Times are the twin's own. For a test that needs no insides, `armg.Bench` is better."""

    def __init__(self, *tasks, yard=None, block=BLOCK, ready=True, **settings):
        setup = Setup(block, **{"mode": Mode.HYBRID} | settings)
        super().__init__(setup, yard or Yard(block), Arrivals([]), effort=0.05)
        equip(self)
        self.sea, self.land = self.world.plcs.values()
        if ready:
            self.until(lambda: self.twin.run is Run.RUNNING)
        assert all(answer.accepted for answer in self.submit(*tasks))

    def submit(self, *tasks):
        """Returns the answers, as a test may want to read a refusal."""
        offers = [Offer(task, repr(task)).counted_from(self.now) for task in tasks]
        return self.twin.submit(offers, self.now)

    def ask(self, action, **fields):
        """The fields are those of the control's own class."""
        control = Request(str(next(self._ids)), CONTROLS[action](**fields), "tester")
        return self.twin.control(control, self.now)

    def do(self, action, **fields):
        answer = self.ask(action, **fields)
        assert answer.accepted, answer.reason

    def until(self, condition, seconds=2000):
        deadline_s = self.now + seconds
        while not condition():
            assert self.now < deadline_s, f"it never happened; alarms: {self.alarms}"
            self.step()

    def wait(self, seconds):
        until_s = self.now + seconds
        self.until(lambda: self.now >= until_s, seconds + 2)

    def skip(self, seconds):
        """For hours: it makes no step while nothing can change."""
        self.run_until(self.now + seconds)

    def until_alarm(self, id):
        """It must be the only one."""
        self.until(lambda: id in self.alarms, 1000)
        assert self.alarms == [id]

    def finish(self):
        """Every task closes, and the emulator's record has nothing against the twin."""
        summary = self.run()
        assert not summary.problems
        return summary

    def restart(self, down_s=5):
        self.kill_twin()
        self.wait(down_s)
        self.start_twin()

    @property
    def alarms(self):
        return list(self.twin.alarms.raised)

    @property
    def state(self):
        return ViewBuilder(self.twin).state(self.now)

    def events(self, type):
        """Their bodies alone, in the twin's own time."""
        return [event.body for event in self.told() if event.type == type]

    def made(self, verb=Verb.DROP):
        """By the emulator's record."""
        return [e for e in self.world.log if e.verb is verb and e.result is Result.OK]

    def position(self, side):
        return self.world.plcs[side].status().gantry_m
