"""The answer to a request for a plan. A running twin has a worker process call this."""

import logging
from bisect import bisect_left
from dataclasses import replace
from statistics import fmean

from scheduler.model.errors import JobError
from scheduler.model.plan import Plan
from scheduler.model.problem import Budget, Problem
from scheduler.model.situation import Situation
from scheduler.solve import Solver, solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from twin.planning.replanner import PlanReply, PlanRequest, Purpose
from twin.view import Forecast

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 5


def answer(request: PlanRequest, solver: Solver, budget: Budget) -> PlanReply:
    """No plan reaches a crane unless the validator has passed it.

    Tasks taken on trust can contradict each other. One that spoils the plan waits, lest it stop
    the whole block.
    """
    situation = request.situation
    if request.purpose is Purpose.FORECAST:
        _, plan, _ = _attempt(situation, solver, budget, judged=False)
        return PlanReply(None, _forecast(situation, plan) if plan else None)
    for _ in range(MOST_ATTEMPTS):
        problem, plan, fault = _attempt(situation, solver, budget)
        if plan:
            forecast = _forecast(situation, plan)
            return PlanReply(plan, forecast, problem.waits, problem.review_s, problem.has_more)
        log.warning("a plan by %s was not used: %s", solver, fault)
        if solver is Solver.FIFO and situation.housekeeping:
            situation = replace(situation, housekeeping=False)
        elif solver is Solver.FIFO:
            situation = _without_culprit(problem, budget, fault)
        solver = Solver.FIFO
    return PlanReply(None, failure=f"each one breaks a rule: {fault}")


def _attempt(
    situation: Situation, solver: Solver, budget: Budget, judged: bool = True
) -> tuple[Problem, Plan | None, str]:
    problem = make_problem(situation)
    try:
        plan = solve(problem, solver, budget)
    except JobError as error:
        return problem, None, str(error)
    broken = faults(problem.situation, plan) if judged and plan.operations else []
    return (problem, None, broken[0]) if broken else (problem, plan, "")


def _without_culprit(problem: Problem, budget: Budget, fault: str) -> Situation:
    """Hold the first task that cannot be planned beside those before it."""
    situation = problem.situation
    planned = list(dict.fromkeys(move.task for move in problem.moves if move.final))

    def holding(ids: list[str]) -> Situation:
        return replace(situation, held=dict.fromkeys(ids, fault) | dict(situation.held))

    def is_spoiled(last: int) -> bool:
        allowed = set(planned[: last + 1])
        others = [task.id for task in situation.tasks if task.id not in allowed]
        return _attempt(holding(others), Solver.FIFO, budget)[1] is None

    return holding(planned[bisect_left(range(len(planned)), True, key=is_spoiled) :][:1])


def _forecast(situation: Situation, plan: Plan) -> Forecast:
    planned = {operation.task for operation in plan.operations}
    releases = {task.id: task.release_s or 0.0 for task in situation.tasks if task.id in planned}
    turns = [o.end_s - releases[o.task] for o in plan.operations if o.final]
    return Forecast(plan.makespan_s, fmean(turns or [0]), len(turns))
