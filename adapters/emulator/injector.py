"""Starts faults by name, ends them on time, and keeps a list of them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from random import Random

from adapters.emulator.faults import CRANE_FAULTS, LOOK_S, Target
from adapters.emulator.line import Line
from adapters.emulator.scripts import Script, Scripts
from adapters.emulator.world import World
from adapters.mqtt.faults import Injection
from scheduler.model.block import Side


@dataclass
class _Term:
    """How long a fault in force lasts."""

    length_s: float
    end_s: float


class Injector:
    def __init__(self, world: World, lines: Mapping[Side, Line]) -> None:
        self._world, self._lines = world, lines
        self.scripts = Scripts()
        """Whoever moves the world on plays these when they are due."""
        self.random = Random(0)
        self.crane_faults: dict[str, Callable[[Target], Script]] = dict(CRANE_FAULTS)
        self.twin_faults: dict[str, Callable[[Script], Script]] = {}
        """Each is given a script that waits for as long as the fault is to last."""
        self.planned_end_s = 0.0
        """When the last of the faults that someone asked for ends."""
        self._injected: list[Injection] = []
        self._in_force: dict[tuple[str, Side | None], _Term] = {}

    def inject(self, fault: str, side: Side | None, for_s: float) -> None:
        """Start a fault at once."""
        now = self._world.time_s
        self.planned_end_s = max(self.planned_end_s, now + for_s)
        self.scripts.add(self.strike(fault, side, for_s), now)
        self.scripts.play(now)

    def strike(self, fault: str, side: Side | None, for_s: float) -> Script:
        """A fault from start to end. One that is in force already only gets a new end."""
        now = self._world.time_s
        self._injected.append(Injection(now, str(fault), side, for_s))
        term = self._in_force.get((fault, side))
        if term:
            term.length_s, term.end_s = for_s, now + for_s
            return
        term = self._in_force[fault, side] = _Term(for_s, now + for_s)
        if side is None:
            yield from self.twin_faults[fault](self._wait(term))
        else:
            target = Target(self._lines[side], self.random, self._wait(term))
            yield from self.crane_faults[fault](target)
        del self._in_force[fault, side]

    def mend(self, fault: str, side: Side | None) -> None:
        """End a fault in force before its time."""
        self._in_force[fault, side].end_s = self._world.time_s

    def is_in_force(self, *faults: str) -> bool:
        return any(fault in faults for fault, _ in self._in_force)

    def in_force(self) -> list[tuple[str, Side | None]]:
        """Each fault that has begun and not ended, with its crane."""
        return list(self._in_force)

    def since(self, start_s: float) -> list[Injection]:
        """All that were injected, with times that count from `start_s`."""
        return [
            replace(one, at_s=round(max(0.0, one.at_s - start_s), 1), for_s=round(one.for_s, 1))
            for one in self._injected
        ]

    def _wait(self, term: _Term) -> Script:
        """The time counts from when the fault takes hold, which may be at the next command."""
        term.end_s = self._world.time_s + term.length_s
        while self._world.time_s < term.end_s - 1e-6:
            yield min(LOOK_S, term.end_s - self._world.time_s)
