"""Plan, check and simulate the work of a yard block's two cranes.

What this module exports is the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from armg.api import (
        Bench,
        Facts,
        InputError,
        JobError,
        Mode,
        Plan,
        Site,
        Slot,
        Summary,
        Task,
        check,
        load_site,
        load_tasks,
        load_yard,
        plan,
        simulate,
    )

__all__ = [
    "Bench",
    "Facts",
    "InputError",
    "JobError",
    "Mode",
    "Plan",
    "Site",
    "Slot",
    "Summary",
    "Task",
    "check",
    "load_site",
    "load_tasks",
    "load_yard",
    "plan",
    "simulate",
]


def __getattr__(name: str) -> Any:
    """Imported when first asked for, so that each command starts quickly."""
    if name in __all__:
        return getattr(import_module("armg.api"), name)
    raise AttributeError(f"module 'armg' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
