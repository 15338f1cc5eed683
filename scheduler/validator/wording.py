"""How faults refer to things."""

from scheduler.model.plan import Operation

EPSILON = 1e-3
"""The rounding that a plan is allowed, in seconds and in bays."""


def seconds(time_s: float) -> str:
    return f"{round(time_s, 3):.12g} s"


def named(operation: Operation) -> str:
    kind = f"rehandle {operation.action}" if operation.rehandle else operation.action
    return f"{operation.task}, {operation.side} crane's {kind} at {seconds(operation.start_s)}"
