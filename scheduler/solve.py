"""The solvers by name. Each is imported only when it is asked for."""

from collections.abc import Callable
from enum import StrEnum
from importlib import import_module

from scheduler.assemble import assemble
from scheduler.block import Block, Mode, Slot
from scheduler.errors import InputError
from scheduler.moves import make_problem
from scheduler.plan import Plan
from scheduler.problem import Budget, Problem, Step
from scheduler.situation import Situation
from scheduler.tasks import Objective, Task


class Solver(StrEnum):
    GA = "ga"
    PAPER_GA = "paper-ga"
    ACO = "aco"
    EXACT = "exact"
    FIFO = "fifo"
    NEAREST = "nearest"


SOLVERS = tuple(solver.value for solver in Solver)
DEFAULT_BUDGET = Budget(evaluations=1_000_000)

_HOMES = {
    Solver.GA: "search.rules:nearest",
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
    if solver == Solver.EXACT:
        return prove(problem, budget)[0]
    module, name = _HOMES[Solver(solver)].split(":")
    search: Callable[[Problem, Budget], list[Step]]
    search = getattr(import_module(f"scheduler.{module}"), name)
    return assemble(problem, search(problem, budget))


def prove(problem: Problem, budget: Budget, ga_start: bool = True) -> tuple[Plan, float | None]:
    """The plan of `exact`, and how far its cost can be above the optimum, as a share of that."""
    from scheduler.baselines.exact import exact, require_small
    from scheduler.search.rules import nearest

    if not problem.moves:
        return assemble(problem, []), 0.0
    require_small(problem)
    proof = exact(problem, budget, nearest(problem, budget) if ga_start else ())
    batch = problem.situation.objective is Objective.MAKESPAN
    plan = assemble(problem, proof.steps, proof.bound if batch else None)
    return plan, proof.cost / proof.bound - 1 if proof.bound > 0 else None


def warm_up(solver: str = Solver.GA) -> None:
    """Compile a solver's kernels, or load them from disk, so that no plan has to wait for that."""
    block = Block()
    tasks = [Task(str(row), Slot(0, row, 1), Slot(10 * row, row, 1)) for row in range(1, 5)]
    situation = Situation.fresh(block, Mode.FREE, tasks)
    solve(make_problem(situation), solver, Budget(evaluations=2000))
