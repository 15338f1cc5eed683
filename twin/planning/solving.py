"""The answer to a request for a plan. A running twin has a worker process call this."""

import logging
from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from statistics import fmean

from scheduler.model.errors import JobError
from scheduler.model.plan import Plan
from scheduler.model.problem import Budget, Hindrance, Problem, Wait
from scheduler.model.situation import Situation
from scheduler.solve import Solver, solve
from scheduler.stacking.moves import make_problem
from scheduler.validator import faults
from twin.planning.replanner import PlanReply, PlanRequest, Purpose
from twin.view import Forecast

log = logging.getLogger(__name__)

MOST_CULPRITS = 3
"""After so many, a plan ends before the next task that spoils it, if it does any task by then."""
FOR_A_LATER_PLAN = Wait(Hindrance.ORDER, "waits for the next plan")


def answer(request: PlanRequest, solver: Solver, budget: Budget) -> PlanReply:
    """No plan reaches a crane unless the validator has passed it for the situation as it is."""
    situation = request.situation
    problem = make_problem(situation)
    if request.purpose is Purpose.FORECAST:
        with suppress(JobError):
            return PlanReply(None, _forecast(situation, solve(problem, solver, budget)))
        return PlanReply(None)
    plan = _judged(situation, problem, solver, budget)
    if isinstance(plan, str):
        log.warning("a plan by %s was not used: %s", solver, plan)
        problem, plan = _salvaged(situation, budget)
    if isinstance(plan, str):
        return PlanReply(None, failure=f"each one breaks a rule: {plan}")
    forecast = _forecast(situation, plan)
    return PlanReply(plan, forecast, problem.waits, problem.review_s, problem.has_more)


def _judged(situation: Situation, problem: Problem, solver: Solver, budget: Budget) -> Plan | str:
    """A valid plan, or the first rule that the solver's plan breaks."""
    try:
        plan = solve(problem, solver, budget)
    except JobError as error:
        return str(error)
    return next(iter(faults(situation, plan)), plan) if plan.operations else plan


def _salvaged(situation: Situation, budget: Budget) -> tuple[Problem, Plan | str]:
    """The plainest plan. A task that spoils even that waits, lest it stop the whole block."""
    culprits: dict[str, Wait] = {}

    def attempt(only: Collection[str] | None = None) -> tuple[Problem, Plan | str]:
        others = () if only is None else (t.id for t in situation.tasks if t.id not in only)
        deferred = dict.fromkeys(others, FOR_A_LATER_PLAN) | culprits
        problem = make_problem(replace(situation, housekeeping=False), deferred)
        return problem, _judged(situation, problem, Solver.FIFO, budget)

    while True:
        problem, fault = attempt()
        ids = [move.task for move in problem.moves if move.final]
        if not (isinstance(fault, str) and ids):
            return problem, fault
        valid = _longest_beginning(ids, lambda only: not isinstance(attempt(only)[1], str))
        culprits[ids[valid]] = Wait(Hindrance.HELD, fault)
        if valid and len(culprits) > MOST_CULPRITS:
            return attempt(set(ids[:valid]))


def _longest_beginning(ids: Sequence[str], is_valid: Callable[[set[str]], bool]) -> int:
    """How many of these tasks, from the first, make a valid plan. All of them do not."""
    return bisect_left(range(1, len(ids)), True, key=lambda n: not is_valid(set(ids[:n])))


def _forecast(situation: Situation, plan: Plan) -> Forecast:
    planned = {operation.task for operation in plan.operations}
    releases = {task.id: task.release_s or 0.0 for task in situation.tasks if task.id in planned}
    turns = [o.end_s - releases[o.task] for o in plan.operations if o.final]
    return Forecast(plan.makespan_s, fmean(turns or [0]), len(turns))
