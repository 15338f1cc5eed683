"""The integer model, solved by CP-SAT, which stands in for the paper's CPLEX."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.baselines.constraints import Constraints
from scheduler.baselines.schedule import cost, retime
from scheduler.baselines.variables import Event, Variables
from scheduler.model.block import Side, Slot
from scheduler.model.errors import InputError, JobError
from scheduler.model.plan import Action
from scheduler.model.problem import Budget, Problem, Step
from scheduler.model.tasks import Objective
from scheduler.search.watch import Watch

MOST_MOVES = 300
"""The model grows with the square of the moves: beyond this it takes gigabytes."""
WORKERS = 8
"""CP-SAT needs this many for its whole mix of strategies, however few cores they share."""
EVALUATIONS_PER_S = 1_000_000
"""What a budget in evaluations is worth in CP-SAT's own, repeatable, seconds."""


class Proof(NamedTuple):
    steps: list[Step]
    cost: float
    """The makespan, or else the weighted turn time with the penalty on lateness."""
    bound: float
    """No plan for these moves costs less."""


def require_small(problem: Problem) -> None:
    if len(problem.moves) > MOST_MOVES:
        raise InputError(
            f"solver: exact takes up to {MOST_MOVES} moves, and these tasks need "
            f"{len(problem.moves)}; use ga"
        )


def exact(
    problem: Problem, budget: Budget, start: Sequence[Step] = (), known_bound: float = 0.0
) -> Proof:
    """The best plan found, which is never worse than `start`. Building the model counts as time."""
    require_small(problem)
    watch, plans = Watch(budget), [list(start)] if start else []
    start_cost = cost(problem, start) if start else math.inf
    if start_cost <= known_bound + 1e-6:
        return Proof(list(start), start_cost, start_cost)
    rules, ticks = Constraints(Variables(problem, _latest_s(problem, start))), 0.0
    if all(watch.goes_on(start_cost) for _ in rules.build()):
        _hint(rules, sorted(start, key=lambda step: step.start_s))
        solver, found = _solve(rules, watch, start_cost)
        ticks = solver.best_objective_bound
        if found:
            plans.append(retime(problem, _steps(rules.v, solver)))
    if not plans:
        raise JobError("the exact solver found no plan in the time given; allow more seconds")
    best = min(plans, key=lambda steps: cost(problem, steps))
    bound = max(rules.cost(ticks), known_bound)
    return Proof(best, cost(problem, best), min(bound, cost(problem, best)))


def _latest_s(problem: Problem, start: Sequence[Step]) -> float:
    """A time by which some best plan has ended."""
    situation, block = problem.situation, problem.situation.block
    if start and situation.objective is Objective.MAKESPAN:
        return cost(problem, start)
    cranes = situation.cranes.values()
    pace = max(max(crane.pace.travel, crane.pace.handling) for crane in cranes)
    longest_s = block.handling_s(1) + block.travel_s(block.bays + 1 + block.safety_bays, block.rows)
    waits = [situation.now_s, *(crane.free_s for crane in cranes)]
    waits += [max(move.pick_from_s, move.drop_from_s) for move in problem.moves]
    return max(waits) + 4 * len(problem.moves) * longest_s * pace


def _hint(rules: Constraints, start: Sequence[Step]) -> None:
    """Give CP-SAT the decisions of a plan. It works out the rest."""
    v = rules.v
    hints: dict[cp_model.IntVar, int] = {}
    tours: dict[Side, list[Event]] = {side: [] for side in Side}
    for step in start:
        event = v.ends.get((step.move, step.action))
        if event is None or step.slot != event.slot or event in tours[step.side.other]:
            relay = v.relays[step.move]
            event = relay.pick if step.action is Action.PICK else relay.drop
            bay = v.block.gantry_bay(step.slot, v.problem.moves[step.move].length_ft)
            place = (event.place.bay, event.place.row, event.place.tier)
            for choice, value in zip(place, (bay, *step.slot[1:]), strict=True):
                hints |= {chosen: int(option == value) for option, chosen in choice.items()}
        tours[step.side].append(event)
        hints[event.start] = v.at(step.start_s)
    for side, events in tours.items() if start else ():
        legs = {(leg.pick, leg.drop): leg for leg in v.legs if leg.side is side}
        befores: list[Event | None] = [None, *events]
        pairs = zip(befores, events, strict=False)
        tour = [legs[pick, drop] for pick, drop in pairs if drop.action is Action.DROP]
        arcs = set(pairwise([None, *tour, None]))
        hints |= {leg.taken: int(leg in tour) for leg in legs.values()}
        hints |= {arc: int(key[1:] in arcs) for key, arc in rules.arcs.items() if key[0] is side}
    for variable, value in hints.items():
        v.model.add_hint(variable, value)


class _Reporter(cp_model.CpSolverSolutionCallback):
    ticks = math.inf

    def on_solution_callback(self) -> None:
        self.ticks = self.objective_value


def _solve(rules: Constraints, watch: Watch, start_cost: float) -> tuple[cp_model.CpSolver, bool]:
    """CP-SAT runs in a thread of its own, so that this one can report and can stop it."""
    solver, reporter, budget = cp_model.CpSolver(), _Reporter(), watch.budget
    settings = solver.parameters
    settings.random_seed = budget.seed % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = max(watch.left_s, 0)
    settings.num_workers = max(WORKERS, budget.threads) if budget.threads > 1 else 1
    if budget.evaluations is not None:
        settings.num_workers = 1
        settings.max_deterministic_time = budget.evaluations / EVALUATIONS_PER_S
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.solve, rules.model, reporter)
        try:
            while wait([solving], timeout=0.1).not_done:
                if not watch.goes_on(min(start_cost, rules.cost(reporter.ticks))):
                    solver.stop_search()
        finally:
            solver.stop_search()
    status = solving.result()
    if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
        raise JobError(f"the exact model has no solution: {solver.status_name(status).lower()}")
    return solver, status != cp_model.UNKNOWN


def _steps(v: Variables, solver: cp_model.CpSolver) -> list[Step]:
    """The solution in start order, with times that may have been rounded down."""
    steps = []
    for leg in (leg for leg in v.legs if solver.value(leg.taken)):
        for event in filter(None, (leg.pick, leg.drop)):
            place = (event.place.bay, event.place.row, event.place.tier)
            chosen = (next(x for x, flag in of.items() if solver.value(flag)) for of in place)
            times = (solver.value(event.start), solver.value(event.end))
            slot = event.slot or Slot(*map(int, chosen))
            steps.append(Step(event.move, leg.side, event.action, slot, *times))
    return sorted(steps, key=lambda step: step.start_s)
