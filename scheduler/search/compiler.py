"""How kernels are compiled."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

Function = TypeVar("Function", bound=Callable[..., Any])

_SOURCES = zlib.crc32(b"".join(p.read_bytes() for p in sorted(Path(__file__).parent.glob("*.py"))))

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
