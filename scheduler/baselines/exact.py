"""The integer model, solved by CP-SAT, which stands in for the paper's CPLEX."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python import cp_model

from scheduler.baselines.constraints import Constraints
from scheduler.baselines.retiming import cost, retime
from scheduler.baselines.variables import Choice, Event, Variables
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

Hints = dict[cp_model.IntVar, int]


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
    watch = Watch(budget)
    start_cost = cost(problem, start) if start else math.inf
    if start_cost <= known_bound + 1e-6:
        return Proof(list(start), start_cost, start_cost)
    plans = [list(start)] if start else []
    rules = Constraints(Variables(problem, _latest_s(problem, start)))
    bound_ticks = 0.0
    is_built = _build(rules, watch, start_cost)
    if is_built:
        _hint(rules, sorted(start, key=lambda step: step.start_s))
        solver, has_solution = _solve(rules, watch, start_cost)
        bound_ticks = solver.best_objective_bound
        if has_solution:
            plans.append(retime(problem, _steps(rules.variables, solver)))
    if not plans:
        raise JobError("the exact solver found no plan in the time given; allow more seconds")
    best = min(plans, key=lambda steps: cost(problem, steps))
    best_cost = cost(problem, best)
    bound = max(rules.cost(bound_ticks), known_bound)
    return Proof(best, best_cost, min(bound, best_cost))


def _build(rules: Constraints, watch: Watch, start_cost: float) -> bool:
    """Add the constraints to the model. False if the budget ran out first."""
    return all(watch.goes_on(start_cost) for _ in rules.build())


def _latest_s(problem: Problem, start: Sequence[Step]) -> float:
    """A time by which some best plan has ended."""
    situation, block = problem.situation, problem.situation.block
    if start and situation.objective is Objective.MAKESPAN:
        return cost(problem, start)
    cranes = situation.cranes.values()
    pace = max(max(crane.pace.travel, crane.pace.handling) for crane in cranes)
    handling_s = max(block.handling_at_s(block.lane_slot(side, 1)) for side in Side)
    longest_s = handling_s + block.travel_s(block.bays + 1 + block.safety_bays, block.rows)
    waits = [situation.now_s, *(crane.free_s for crane in cranes)]
    waits += [max(move.pick_from_s, move.drop_from_s) for move in problem.moves]
    return (
        max(waits)
        + 4 * len(problem.moves) * longest_s * pace
        + sum(rule.gap_s for rule in problem.order)
    )


def _hint(rules: Constraints, start: Sequence[Step]) -> None:
    """Give CP-SAT the decisions of a plan. It works out the rest."""
    if not start:
        return
    variables = rules.variables
    hints: Hints = {}
    tours: dict[Side, list[Event]] = {side: [] for side in Side}
    for step in start:
        event = variables.ends.get((step.move, step.action))
        if event is None or step.slot != event.slot or event in tours[step.side.other]:
            relay = variables.relays[step.move]  # It is not an end of its move, so it is a relay.
            event = relay.pick if step.action is Action.PICK else relay.drop
            hints |= _place_hints(variables, event, step.slot)
        tours[step.side].append(event)
        hints[event.start] = variables.tick_at(step.start_s)
    for side, events in tours.items():
        hints |= _tour_hints(rules, side, events)
    for variable, value in hints.items():
        variables.model.add_hint(variable, value)


def _place_hints(variables: Variables, event: Event, slot: Slot) -> Hints:
    bay = variables.block.gantry_bay(slot, variables.problem.moves[event.move].length_ft)
    hints: Hints = {}
    for choice, value in zip(event.place.coordinates, (bay, slot.row, slot.tier), strict=True):
        hints |= {flag: int(option == value) for option, flag in choice.items()}
    return hints


def _tour_hints(rules: Constraints, side: Side, events: Sequence[Event]) -> Hints:
    """Which legs a crane takes, and which follows which."""
    legs = {(leg.pick, leg.drop): leg for leg in rules.variables.legs if leg.side is side}
    with_the_one_before = zip([None, *events], events, strict=False)
    tour = [legs[pick, drop] for pick, drop in with_the_one_before if drop.action is Action.DROP]
    successions = set(pairwise([None, *tour, None]))
    hints = {leg.taken: int(leg in tour) for leg in legs.values()}
    for (crane, before, after), arc in rules.arcs.items():
        if crane is side:
            hints[arc] = int((before, after) in successions)
    return hints


class _Reporter(cp_model.CpSolverSolutionCallback):
    ticks = math.inf

    def on_solution_callback(self) -> None:
        self.ticks = self.objective_value


def _solve(rules: Constraints, watch: Watch, start_cost: float) -> tuple[cp_model.CpSolver, bool]:
    """CP-SAT runs in a thread of its own, so that this one can report and can stop it."""
    solver, reporter = cp_model.CpSolver(), _Reporter()
    budget = watch.budget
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


def _steps(variables: Variables, solver: cp_model.CpSolver) -> list[Step]:
    """The solution in start order, with times that may have been rounded down."""

    def chosen(choice: Choice) -> int:
        return next(int(value) for value, flag in choice.items() if solver.value(flag))

    steps = []
    for leg in variables.legs:
        if solver.value(leg.taken):
            for event in leg.events:
                slot = event.slot or Slot(*map(chosen, event.place.coordinates))
                start, end = solver.value(event.start), solver.value(event.end)
                steps.append(Step(event.move, leg.side, event.action, slot, start, end))
    return sorted(steps, key=lambda step: step.start_s)
