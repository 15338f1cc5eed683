"""Checks on what a Python program passes to a bench. Nonsense is an InputError."""

from numbers import Real
from pathlib import Path
from typing import Any, TypeVar

from adapters.mqtt.faults import CraneFault
from adapters.simulation.faults.surroundings import STAFFED_FAULTS, TWIN_FAULTS
from adapters.text.problems import no_such, quoted
from armg.arguments import is_file
from scheduler.model.block import Side
from scheduler.model.errors import InputError

Function = TypeVar("Function")

FAULTS = (*CraneFault, *STAFFED_FAULTS, *TWIN_FAULTS)
LONGEST_S = 1e8
"""About three years."""


def flag(name: str, value: object, hint: str = "") -> bool:
    if value not in (True, False, None):
        raise InputError(f"{name}: give True or False, not {quoted(value)}{hint}")
    return bool(value)


def seconds(name: str, value: object) -> float:
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) <= LONGEST_S:
        return float(value)
    raise InputError(f"{name}: give seconds from 0 to {LONGEST_S:.0f}, not {quoted(value)}")


def speed(value: object) -> float:
    if isinstance(value, Real) and 0 < float(value) <= 10_000:
        return float(value)
    raise InputError(f"speed: give a number above 0 and at most 10000, not {quoted(value)}")


def function(name: str, value: Function) -> Function:
    if value is not None and not callable(value):
        raise InputError(f"{name}: give a function, not {quoted(value)}")
    return value


def folder(name: str, value: Any) -> Path | None:
    if value is not None and not is_file(value):
        raise InputError(f"{name}: give the name of a folder, not {quoted(value)}")
    return None if value is None else Path(value)


def injection(fault: object, crane: object, for_s: object) -> tuple[str, Side | None, float | None]:
    if fault not in FAULTS:
        raise InputError(f"inject: {no_such('fault', fault, FAULTS)}")
    if fault in TWIN_FAULTS and crane is not None:
        raise InputError(f"crane: {fault} is a fault of the twin, not of a crane; leave this out")
    if fault not in TWIN_FAULTS and crane not in list(Side):
        raise InputError(f"crane: {fault} needs a crane, sea or land")
    side = None if crane is None else Side(str(crane))
    return str(fault), side, None if for_s is None else seconds("for_s", for_s)
