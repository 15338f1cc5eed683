"""One plan from tasks and a site, and the judgement of a plan."""

import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from numbers import Integral
from typing import NamedTuple, TypeVar

from adapters.site.settings import Site
from armg.arguments import FileName, Inputs, is_number, plan_of, read_inputs
from scheduler.admission.gate import admit_all
from scheduler.model.block import Mode
from scheduler.model.errors import InputError, JobError
from scheduler.model.plan import Plan
from scheduler.model.problem import Budget, Problem
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Yard
from scheduler.solve import Solver, prove, solve, warm_up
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
        if self.seconds is not None and not (is_number(self.seconds) and self.seconds > 0):
            shown = f"{self.seconds:g}" if isinstance(self.seconds, float) else repr(self.seconds)
            raise InputError(f"seconds: {shown} is no time limit; give a number above 0")
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**31):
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
    tasks: Sequence[Task] | FileName,
    site: Site | FileName | None = None,
    *,
    mode: Mode | str | None = None,
    yard: Yard | FileName | None = None,
    solver: str = "ga",
    seconds: float | None = None,
    seed: int = 0,
) -> Plan:
    """Plan the tasks, by default on the reference block and in the site's mode.

    The tasks, the site and the yard may each be given as the name of a file.
    Without `seconds` the search takes up to 2 s, but `paper-ga` and `aco` run to their own stop.
    The plan has passed `check`. Tasks that cannot be done raise `InputError`, with the reasons.
    """
    method = Method(named(Solver, solver, "solver"), seconds, seed)
    wanted, settings, stock = read_inputs(tasks, site, yard, limit="plan_tasks")
    problem = problem_of(situation_of(wanted, settings, mode, stock))
    warm_up(method.solver, bound=True)
    return make_plan(problem, method).plan


def check(
    tasks: Sequence[Task] | FileName,
    plan: Plan | FileName,
    site: Site | FileName | None = None,
    *,
    yard: Yard | FileName | None = None,
) -> list[str]:
    """Each rule that a plan breaks, in its own mode. A valid plan breaks none."""
    judged = plan_of(plan)
    return faults(situation_to_check(read_inputs(tasks, site, yard), judged.mode), judged)


def situation_to_check(given: Inputs, mode: Mode) -> Situation:
    """Another program's plan may hold housekeeping moves, if the site allows them."""
    situation = situation_of(given.tasks, given.site, mode, given.yard)
    return replace(situation, housekeeping=given.site.yard.housekeeping)


def named(kind: type[Name], name: str, place: str) -> Name:
    try:
        return kind(name)
    except ValueError:
        raise InputError(f"{place}: {name!r} is not one of {', '.join(kind)}") from None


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
    refused = [task for task in situation.tasks if task.id in problem.waiting]
    if refused:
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
    broken = faults(problem.situation, found)
    if broken:
        blame = f"{method.solver} made a plan that breaks a rule; try another --solver or --seed"
        raise JobError("\n".join([blame, *broken]))
    if problem.situation.objective is Objective.MAKESPAN and found.lower_bound_s:
        gap = found.makespan_s / found.lower_bound_s - 1
    return Outcome(_as_spelt(found, problem.situation.tasks), gap and max(round(gap, 7), 0), run_s)


def _as_spelt(plan: Plan, tasks: Sequence[Task]) -> Plan:
    """With each task's container as that task spells it."""
    spellings = {(task.id, task.container): task.spelling for task in tasks if task.spelling}
    operations = (
        replace(o, container=spellings.get((o.task, o.container), o.container))
        for o in plan.operations
    )
    return replace(plan, operations=tuple(operations)) if spellings else plan


def cores() -> int:
    """Those that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
