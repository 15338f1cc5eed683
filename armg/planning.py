"""One plan from tasks and a site, and the judgement of a plan."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import NamedTuple, TypeVar

from adapters.files.work import load_work
from adapters.site.settings import Site, load_site
from scheduler.model.block import Mode
from scheduler.model.errors import InputError, JobError
from scheduler.model.plan import Plan
from scheduler.model.problem import Budget, Problem
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver, prove, solve, warm_up
from scheduler.stacking.admission import admit_all
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults

DEFAULT_SECONDS = 2.0

Name = TypeVar("Name", bound=StrEnum)


@dataclass(frozen=True)
class Method:
    solver: Solver
    seconds: float | None = None
    """None for the solver's default."""
    seed: int = 0
    ga_start: bool = True
    """Whether `exact` starts from a plan by `ga`."""

    def __post_init__(self) -> None:
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds: {self.seconds:g} is no time limit; give a number above 0")
        if not 0 <= self.seed < 2**31:
            raise InputError(f"seed: give a whole number from 0 to {2**31 - 1}")

    @property
    def limit_s(self) -> float | None:
        """The paper's genetic algorithm and the ant colony have a stop of their own."""
        own_stop = self.solver in (Solver.PAPER_GA, Solver.ACO)
        return self.seconds or (None if own_stop else DEFAULT_SECONDS)


class Outcome(NamedTuple):
    plan: Plan
    gap: float | None
    """How far the objective can be above the optimum, as a share of it. None if not known."""
    run_s: float


def plan(
    tasks: Sequence[Task],
    site: Site | None = None,
    *,
    mode: Mode | str | None = None,
    yard: Yard | None = None,
    solver: str = "ga",
    seconds: float | None = None,
    seed: int = 0,
) -> Plan:
    """Plan the tasks, by default on the reference block and in the site's mode.

    Without `seconds` the search takes up to 2 s, but `paper-ga` and `aco` run to their own stop.
    The plan has passed `check`. Tasks that cannot be done raise `InputError`, with the reasons.
    """
    method = Method(named(Solver, solver, "solver"), seconds, seed)
    problem = problem_of(situation_of(tasks, site, mode, yard))
    warm_up(method.solver, bound=True)
    return make_plan(problem, method).plan


def check(
    tasks: Sequence[Task], plan: Plan, site: Site | None = None, *, yard: Yard | None = None
) -> list[str]:
    """Each rule that a plan breaks, in its own mode. A valid plan breaks none."""
    return faults(situation_of(tasks, site, plan.mode, yard), plan)


def named(kind: type[Name], name: str, place: str) -> Name:
    try:
        return kind(name)
    except ValueError:
        raise InputError(f"{place}: {name!r} is not one of {', '.join(kind)}") from None


def load_inputs(tasks: Path, site: Path | None, yard: Path | None) -> tuple[list[Task], Site, Yard]:
    settings = load_site(site)
    wanted, stock = load_work(tasks, yard, settings)
    return wanted, settings, stock


def situation_of(
    tasks: Sequence[Task], site: Site | None, mode: Mode | str | None, yard: Yard | None
) -> Situation:
    site = site or Site()
    block, settings = site.to_block(), site.planning
    yard = yard or Yard(block)
    if yard.block != block:
        raise InputError("yard: it was loaded for another site; load it with this one")
    return Situation.fresh(
        block,
        named(Mode, mode or settings.mode, "mode"),
        admit_all(block, yard, tasks),
        yard,
        settings.objective,
        settings.lateness_weight,
    )


def problem_of(situation: Situation) -> Problem:
    """A plan holds every task or none."""
    problem = make_problem(situation)
    if refused := [task for task in situation.tasks if task.id in problem.waiting]:
        raise InputError(*(f"{t.place}: cannot be done: {problem.waiting[t.id]}" for t in refused))
    return problem


def make_plan(
    problem: Problem,
    method: Method,
    threads: int | None = None,
    progress: Callable[[float], bool] | None = None,
) -> Outcome:
    budget = Budget(
        seconds=method.limit_s,
        clock=time.monotonic,
        seed=method.seed,
        threads=threads or min(cores(), 8),
        progress=progress,
    )
    started = time.monotonic()
    if method.solver is Solver.EXACT:
        found, gap = prove(problem, budget, method.ga_start)
    else:
        found, gap = solve(problem, method.solver, budget), None
    run_s = time.monotonic() - started
    if broken := faults(problem.situation, found):
        blame = f"{method.solver} made a plan that breaks a rule; try another --solver or --seed"
        raise JobError("\n".join([blame, *broken]))
    if problem.situation.objective is Objective.MAKESPAN and found.lower_bound_s:
        gap = found.makespan_s / found.lower_bound_s - 1
    return Outcome(found, gap and max(round(gap, 7), 0), run_s)


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
