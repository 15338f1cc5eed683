"""The solvers by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from functools import cache, partial
from importlib import import_module

from scheduler.assemble import assemble
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.errors import InputError, JobError
from scheduler.model.plan import Plan
from scheduler.model.problem import Budget, Problem, Step
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.stacking.moves import make_problem


class Solver(StrEnum):
    GA = "ga"
    PAPER_GA = "paper-ga"
    ACO = "aco"
    EXACT = "exact"
    FIFO = "fifo"
    NEAREST = "nearest"


SOLVERS = tuple(solver.value for solver in Solver)
DEFAULT_BUDGET = Budget(evaluations=1_000_000)
GA_START_S = 2.0
"""The most that `exact` spends on the plan that it starts from."""

_HOMES = {
    Solver.PAPER_GA: "baselines.paper_ga:paper_ga",
    Solver.ACO: "baselines.aco:aco",
    Solver.FIFO: "search.rules:fifo",
    Solver.NEAREST: "search.rules:nearest",
}


def solve(problem: Problem, solver: str = Solver.GA, budget: Budget = DEFAULT_BUDGET) -> Plan:
    """The best plan that a solver finds within the budget."""
    if solver not in SOLVERS:
        raise InputError(f"solver: there is no {solver!r}; choose from {', '.join(SOLVERS)}")
    if not problem.moves:
        return assemble(problem, [])
    for move in problem.moves:  # The kernels check no index.
        if not (move.direct or (move.relay and problem.buffer[move.length_ft])):
            raise JobError(f"task {move.task}: no crane has a way to {move.destination}")
    if solver == Solver.EXACT:
        return prove(problem, budget)[0]
    bound = cache(partial(_bound_s, problem))
    if solver == Solver.GA:
        from scheduler.search.ga import ga

        return assemble(problem, ga(problem, budget, bound), bound())
    module, name = _HOMES[Solver(solver)].split(":")
    search: Callable[[Problem, Budget], list[Step]]
    search = getattr(import_module(f"scheduler.{module}"), name)
    return assemble(problem, search(problem, budget), bound())


def _bound_s(problem: Problem) -> float | None:
    """Only a whole batch has a bound, so a running twin never loads scipy."""
    if problem.situation.horizon or problem.situation.objective is not Objective.MAKESPAN:
        return None
    from scheduler.bound import lower_bound_s

    return lower_bound_s(problem)


def prove(problem: Problem, budget: Budget, ga_start: bool = True) -> tuple[Plan, float | None]:
    """The plan of `exact`, and how far its cost can be above the optimum, as a share of that."""
    from scheduler.baselines.exact import exact, require_small
    from scheduler.search.ga import ga
    from scheduler.search.watch import Watch

    if not problem.moves:
        return assemble(problem, []), 0.0
    require_small(problem)
    watch, bound_s, start = Watch(budget), _bound_s(problem), []
    if ga_start:
        seconds = budget.seconds and min(budget.seconds / 4, GA_START_S)
        start = ga(problem, replace(budget, seconds=seconds), lambda: bound_s)
    rest = replace(budget, seconds=budget.seconds and max(watch.left_s, 0))
    proof = exact(problem, rest, start, known_bound=bound_s or 0.0)
    plan = assemble(problem, proof.steps, None if bound_s is None else proof.bound)
    return plan, proof.cost / proof.bound - 1 if proof.bound > 0 else None


def warm_up(solver: str = Solver.GA, bound: bool = False) -> None:
    """Compile a solver's kernels, or load them from disk, so that no plan has to wait for that.

    With `bound`, also load what the lower bound of a batch needs.
    """
    block = Block()
    tasks = [Task(str(row), Slot(0, row, 1), Slot(10 * row, row, 1)) for row in range(1, 5)]
    situation = Situation.fresh(block, Mode.FREE, tasks)
    situation = replace(situation, horizon=None if bound else len(tasks))
    solve(make_problem(situation), solver, Budget(evaluations=2000))
