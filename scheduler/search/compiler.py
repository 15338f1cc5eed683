"""How kernels are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])


def _checksum() -> int:
    """Of all that goes into kernels: this file, the tables, and the files that use this one."""
    checksum = 0
    for path in sorted(Path(__file__).parent.glob("*.py")):
        source = path.read_bytes()
        if path.stem in ("compiler", "tables") or __name__.encode() in source:
            checksum = zlib.crc32(source, checksum)
    return checksum


_SOURCES = _checksum()

# Kernels allocate nothing, so they can do without reference counts, which would cost more than
# the work itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy"}

wide = cast(Callable[[Any], int], np.int64)
"""In a kernel, any integer as a 64-bit one. Each other type would compile a helper once more."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk where that is possible."""
    # numba misses a change to a callee in another file, but it names its cache after the function.
    function.__qualname__ += f"_{_SOURCES:08x}"
    try:
        return cast(Function, njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, njit(**_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Compile a function that only kernels call."""
    options = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, njit(**options, **_OPTIONS)(function))
