"""The answer to a request for a plan. A running twin has a worker process call this."""

from statistics import fmean

from scheduler.errors import JobError
from scheduler.moves import make_problem
from scheduler.problem import Budget
from scheduler.solve import Solver, solve
from scheduler.validator import faults
from twin.replanning import PlanReply, PlanRequest, Purpose
from twin.view import Forecast


def answer(request: PlanRequest, solver: Solver, budget: Budget) -> PlanReply:
    """No plan reaches a crane unless the validator has passed it."""
    situation = request.situation
    problem = make_problem(situation)
    try:
        plan = solve(problem, solver, budget)
    except JobError as error:
        return PlanReply(None, failure=str(error))
    is_forecast = request.purpose is Purpose.FORECAST
    if plan.operations and not is_forecast and (broken := faults(situation, plan)):
        return PlanReply(None, failure=f"{solver} made a plan that breaks a rule: {broken[0]}")
    releases = {task.id: task.release_s or 0.0 for task in situation.tasks}
    turns = [o.end_s - releases[o.task] for o in plan.operations if o.final]
    forecast = Forecast(plan.makespan_s, fmean(turns or [0]), len(turns))
    return PlanReply(None if is_forecast else plan, forecast, problem.waiting)
