"""The end of every test, however it came: brake the crane, and see it stand."""

import asyncio
from collections.abc import Callable

from adapters.conformance.crane import DAWDLE_S, Crane
from adapters.conformance.guards import HANDLING, LOOK_S
from adapters.conformance.tag_checks import stands
from adapters.conformance.watch import now_s
from twin.contract import Command, Verb
from twin.cranes.position_check import STILL_MPS

EMERGENCY = "THE CRANE DOES NOT BRAKE. USE THE EMERGENCY STOP."


async def halt(crane: Crane, say: Callable[[str], None]) -> list[str]:
    """Brake by both means, since either may be broken. Returns what the user must know."""
    watch, permit = crane.watch, crane.permit
    watch.starve()
    stop = Command(crane.next_seq(), Verb.STOP)
    stopped_session = 0
    fastest_mps = 0.0
    alarm_s = now_s() + permit.settings.watchdog_s + crane.patience_s
    end_s = alarm_s + DAWDLE_S / permit.speed
    warnings: list[str] = []
    seen_before = len(watch.samples)
    while not (watch.written_seq == stop.seq and _stands(crane, seen_before)):
        if stopped_session != watch.sessions:  # A link that is down drops what it is given.
            stopped_session = watch.sessions
            crane.link.send(stop)
        if watch.written_seq != stop.seq:
            seen_before = len(watch.samples)
        speed_mps = abs(watch.samples[-1].status.gantry_mps)
        fastest_mps = max(fastest_mps, speed_mps)
        drives_on = watch.is_fresh and speed_mps > max(STILL_MPS, 0.9 * fastest_mps)
        if now_s() > alarm_s and drives_on and not warnings:
            say(EMERGENCY)
            warnings.append(EMERGENCY)
        if now_s() > (end_s if watch.is_fresh else alarm_s):
            warnings.append("The crane was not seen to stand. Make sure that it does.")
            break
        await asyncio.sleep(LOOK_S)

    last = watch.samples[-1].status
    if last.phase in HANDLING:
        warnings.append(f"The crane was still {last.phase.name.lower()}, and finishes by itself.")
    elif last.loaded:
        warnings.append(f"The crane still carries a box. Put it back at {permit.box} by hand.")
    return warnings


def _stands(crane: Crane, first: int) -> bool:
    """Whether three reads, from this one on, end with the crane at rest."""
    samples = crane.watch.samples[first:]
    return len(samples) >= 3 and stands(crane.permit, samples[-3].status, samples[-1].status)
