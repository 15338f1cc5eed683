"""Watches the wall clock. Only the times that were given as dates depend on it."""

import asyncio
import math
import time
from collections.abc import Callable
from contextlib import suppress

from adapters.runtime.pacer import Pacer
from twin.alarm_kinds import AlarmKind, Cause
from twin.books import dates
from twin.books.records import JournalError
from twin.core import Twin
from twin.view import Priority

LOOK_S = 0.25
STEP_S = 5.0
"""A change of this size between two looks raises an alarm."""
ALARM_S = 60.0


async def watch_clock(twin: Twin, now: Callable[[], float], pacer: Pacer) -> None:
    """The clock may also have been set while the twin was down, so it begins with the dates."""
    offset_s, followed_offset_s, clear_at = _offset_s(), math.inf, 0.0
    while True:
        before_s, offset_s = offset_s, _offset_s()
        if abs(offset_s - before_s) > STEP_S:
            clear_at = time.monotonic() + ALARM_S
            twin.report(
                Cause(
                    AlarmKind.CLOCK.id(),
                    Priority.LOW,
                    f"The wall clock has stepped by {offset_s - before_s:+.0f} s",
                    "Check the time service. Times that were given as dates follow the new clock.",
                )
            )
        elif time.monotonic() > clear_at:
            twin.withdraw(AlarmKind.CLOCK.id())
        if abs(offset_s - followed_offset_s) > dates.TOLERANCE_S:
            with suppress(JournalError):  # The next look tries again.
                for _ in twin.follow_clock(dates.Clock(time.time(), now(), twin.setup.speed)):
                    await pacer.breathe()
                followed_offset_s = offset_s
        await asyncio.sleep(LOOK_S)


def _offset_s() -> float:
    return time.time() - time.monotonic()
