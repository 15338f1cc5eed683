"""Which plans a study makes."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.metadata import version
from itertools import product

from adapters.simulation.traffic.random_tasks import random_tasks
from adapters.site.settings import Site
from armg.planning import Method, situation_of
from armg.study.layouts import Sweep, layouts
from scheduler.model.block import Mode
from scheduler.model.errors import InputError
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver

VERSION = version("armg-twin")
PAPER_SIZES = (20, 50, 100, 200)
PAPER_SOLVERS = (Solver.GA, Solver.PAPER_GA, Solver.ACO, Solver.EXACT)
EXACT_SECONDS = 8.0
"""A quarter of it goes to the `ga` plan that it starts from, which so gets its usual 2 s."""
SWEEP_TASKS = 50
"""Sweeps on random lists take the study's size that is nearest to this."""


@dataclass(frozen=True)
class Run:
    sweep: Sweep | None
    """None in the comparison of modes, solvers and task counts."""
    situation: Situation
    method: Method

    @cached_property
    def key(self) -> str:
        """The same for all runs that ask the same of this version, wherever the files are."""
        situation = self.situation
        asked = (
            VERSION,
            situation.block,
            situation.mode,
            situation.objective,
            situation.lateness_weight,
            [replace(task, source="") for task in situation.tasks],
            (situation.yard.complete, sorted(situation.yard)),
            self.method,
        )
        return hashlib.sha256(repr(asked).encode()).hexdigest()[:24]


@dataclass(frozen=True)
class Design:
    site: Site
    yard: Yard | None
    tasks: Sequence[Task] | None
    """None for random lists, one for each size and seed."""
    sizes: Sequence[int]
    modes: Sequence[Mode]
    solvers: Sequence[Solver]
    seeds: Sequence[int]
    sweeps: Mapping[Sweep, Sequence[int]]
    """Each with the values to try, or with none for the usual ones."""
    seconds: float | None = None
    exact_seconds: float | None = None
    ga_start: bool = True

    def method(self, solver: Solver, seed: int) -> Method:
        if solver is Solver.EXACT:
            limits = (self.exact_seconds, self.seconds, EXACT_SECONDS)
            seconds = next(limit for limit in limits if limit is not None)
            return Method(solver, seconds, seed, self.ga_start)
        return Method(solver, self.seconds, seed)

    def runs(self) -> list[Run]:
        return [*self._comparisons(), *self._sweeps()]

    def _comparisons(self) -> Iterator[Run]:
        for size, seed in product(self.sizes, self.seeds):
            situation = self._situation(size, seed)
            for mode, solver in product(self.modes, self.solvers):
                yield Run(None, replace(situation, mode=mode), self.method(solver, seed))

    def _sweeps(self) -> Iterator[Run]:
        if self.tasks:
            size = max(self.sizes)
        else:
            size = min(self.sizes, key=lambda size: abs(size - SWEEP_TASKS))
        for seed, (sweep, values) in product(self.seeds, self.sweeps.items()):
            situation = self._situation(size, seed)
            modes = self.modes
            if sweep is Sweep.HYBRID_REACH:
                modes = [mode for mode in modes if mode is Mode.HYBRID]
            for block, mode in product(layouts(situation.block, sweep, values), modes):
                yard = Yard(block, situation.yard, situation.yard.complete)
                varied = replace(situation, block=block, mode=mode, yard=yard)
                yield Run(sweep, varied, self.method(Solver.GA, seed))

    def _situation(self, size: int, seed: int) -> Situation:
        """A shorter list keeps the objective of the whole file, so that the two compare."""
        if self.tasks is None:
            tasks = random_tasks(self.site.to_block(), size, seed)
            return situation_of(tasks, self.site, None, None)
        if size > len(self.tasks):
            raise InputError(f"--sizes: the file has {len(self.tasks)} tasks, not {size}")
        whole = situation_of(self.tasks, self.site, None, self.yard)
        part = situation_of(self.tasks[:size], self.site, None, self.yard)
        return replace(part, objective=whole.objective)
