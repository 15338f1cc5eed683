"""How faults refer to things."""

from scheduler.model.plan import Operation

EPSILON = 1e-3
"""The rounding that a plan is allowed, in seconds and in bays."""


def seconds(time_s: float) -> str:
    return f"{round(time_s, 3):.12g} s"


def named(operation: Operation) -> str:
    is_dig = operation.rehandle and not operation.housekeeping
    move = "housekeeping" if operation.housekeeping else operation.task
    step = f"rehandle {operation.action}" if is_dig else operation.action
    return f"{move}, {operation.side} crane's {step} at {seconds(operation.start_s)}"
