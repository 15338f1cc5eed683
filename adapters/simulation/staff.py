"""A simulated operator, who answers each alarm as its text suggests, knowing what is true."""

from itertools import count
from random import Random
from typing import Any

from adapters.simulation.loop import Script, Simulation
from scheduler.model.block import Side
from twin.contract import CraneMode, Result, Verb
from twin.operating.controls import Control, Request


class Staff:
    def __init__(self, simulation: Simulation, random: Random) -> None:
        self._simulation, self._random = simulation, random
        self._ids = count(1)
        self.distrusted: set[Side] = set()
        """Cranes that are not where they say."""
        simulation.has_operator = True

    def ask(self, action: Request, **fields: Any) -> bool:
        simulation = self._simulation
        control = Control(str(next(self._ids)), action, "simulation", **fields)
        return not simulation.is_down and simulation.twin.control(control, simulation.now).accepted

    def insist(self, action: Request, **fields: Any) -> Script:
        while not self.ask(action, **fields):
            yield 5.0

    def has_questions(self) -> bool:
        """Whether the twin has yet to learn what a crane carries."""
        records, plcs = self._simulation.twin.ledger.cranes, self._simulation.world.plcs
        return any(records[s].doubt or bool(records[s].load) != bool(plcs[s].load) for s in Side)

    def work(self) -> Script:
        while True:
            yield self._random.uniform(5, 60)
            for id in list(self._simulation.twin.alarms.raised):
                match id.split("/", 1):
                    case ["task", task]:
                        self.ask(Request.RETRY, task=task)
                    case ["stack", _]:
                        self.ask(Request.ACKNOWLEDGE, alarm=id)
                    case [_, "position"] if not self.distrusted:
                        self.ask(Request.RESUME)
                    case [side, "load"]:
                        self._settle(Side(side))

    def _settle(self, side: Side) -> None:
        world, record = self._simulation.world, self._simulation.twin.ledger.cranes[side]
        plc, missing = world.plcs[side], record.work
        if plc.mode is CraneMode.MANUAL:
            return
        truth: dict[str, Any] = {}
        if plc.load:
            is_named = not plc.load.name.startswith("#")
            truth["container"] = plc.load.name if is_named or not missing else missing.box
        if record.load and truth.get("container") != record.load.box:
            own = (e for e in reversed(world.log) if e.side is side and e.result is Result.OK)
            truth["slot"] = next(entry.slot for entry in own if entry.verb is Verb.DROP)
        elif record.intent and not (record.load or plc.load):
            truth["slot"] = record.intent.operation.slot
        self.ask(Request.SETTLE, crane=side, **truth)
