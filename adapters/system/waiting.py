"""Ways to wait."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Any

from adapters.system.loops import on_stop_signals

TIDY_S = 3.0
"""How long a cancelled task may take to tidy up."""


async def until(condition: Callable[[], object], timeout_s: float = math.inf) -> None:
    """Wait for a condition, but no longer than the timeout. A long wait looks less often."""
    began = time.monotonic()
    while not condition():
        waited_s = time.monotonic() - began
        if waited_s >= timeout_s:
            return
        await asyncio.sleep(min(0.02 + waited_s / 20, 0.5))


async def race(*jobs: Awaitable[Any]) -> Any:
    """The result or the error of the job that ends first. The others are cancelled.

    A task group would wrap the error, and in Python 3.11 leave the caller marked as cancelled.
    """
    tasks = [asyncio.ensure_future(job) for job in jobs]
    try:
        ended, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return ended.pop().result()
    finally:
        await cancel(tasks)


async def cancel(tasks: Sequence[asyncio.Future[Any]]) -> None:
    """Wait until they have ended, insisting if a library has swallowed the cancellation."""
    ended = asyncio.gather(*tasks, return_exceptions=True)
    while not ended.done():
        for task in tasks:
            task.cancel()
        await asyncio.wait([ended], timeout=TIDY_S)


def stop_on_signals() -> asyncio.Event:
    """It is set by Ctrl-C and by SIGTERM."""
    stop = asyncio.Event()
    on_stop_signals(asyncio.get_running_loop(), stop.set)
    return stop
