"""The event loop, which is of the same kind on every operating system."""

import asyncio
import signal
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

Result = TypeVar("Result")


def new_loop() -> asyncio.AbstractEventLoop:
    """The default loop of Windows cannot watch a socket, which the MQTT client needs."""
    return asyncio.SelectorEventLoop()


def on_stop_signals(loop: asyncio.AbstractEventLoop, call: Callable[[], object]) -> None:
    """Have the loop call this at Ctrl-C and SIGTERM. Windows has no `add_signal_handler`."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: loop.call_soon_threadsafe(call))


def run(job: Coroutine[Any, Any, Result]) -> Result:
    """Use this in place of `asyncio.run`."""
    with asyncio.Runner(loop_factory=new_loop) as runner:
        return runner.run(job)
