"""What a long job shows on standard error, and how Ctrl-C ends a search."""

import gc
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from scheduler.solve import warm_up


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def compile_solvers(solvers: Iterable[str]) -> None:
    """Load their kernels, and explain the wait if these have to be compiled first."""
    note = "Loading the solver. Its first use compiles it, which can take a minute."
    timer = threading.Timer(3, say, [note])
    timer.start()
    gc.disable()  # numba makes a great many objects that stay, and each collection would visit all.
    try:
        for solver in solvers:
            warm_up(solver)
    finally:
        gc.freeze()
        gc.enable()
        timer.cancel()


@contextmanager
def status() -> Iterator[Callable[[str], None]]:
    """Shows the latest text: in place on a terminal, and in a log as an occasional line."""
    in_place = sys.stderr.isatty()
    next_s, width = time.monotonic() + (1 if in_place else 2.5), 0

    def show(text: str) -> None:
        nonlocal next_s, width
        if time.monotonic() < next_s:
            return
        next_s = time.monotonic() + (0.2 if in_place else 5)
        width = max(width, len(text))
        if in_place:
            _overwrite(text.ljust(width))
        else:
            say(text)

    try:
        yield show
    finally:
        if in_place and width:
            _overwrite(" " * width)


@contextmanager
def gentle_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event. The second interrupts."""
    asked = threading.Event()

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    before = signal.signal(signal.SIGINT, ask)
    try:
        yield asked
    finally:
        signal.signal(signal.SIGINT, before)


def _overwrite(text: str) -> None:
    print(f"\r{text}\r", end="", file=sys.stderr, flush=True)
