"""What each fault does to an emulated crane, and how it is mended."""

import math
from collections import deque
from collections.abc import Callable
from functools import partial
from random import Random
from typing import NamedTuple

from adapters.emulator.line import Line, Write
from adapters.emulator.scripts import Script
from adapters.mqtt.faults import CraneFault
from twin.contract import CraneMode, Result, Status

FAULT_CODE = 42
USUAL_S = 5.0
"""In wall seconds, how long a fault lasts if nobody says."""
LOOK_S = 1.0
"""A fault in force looks this often whether it is to end."""
LATE_WRITE_S = 5.0
"""A write from a broken session lands within this time, or never."""
SLIP_M = 50.0
MANY = 10**9
MOMENTARY = (
    CraneFault.CANNOT_LIFT,
    CraneFault.CANNOT_SET_DOWN,
    CraneFault.REFUSES,
    CraneFault.BREAKS_OFF,
    CraneFault.PLC_RESTART,
    CraneFault.LOST_COMMAND,
    CraneFault.IGNORES_STOP,
)
"""If nobody says how long, these happen once."""
FALSE_POSITIONS = (CraneFault.BAD_POSITION, CraneFault.NO_POSITION, CraneFault.SLIP)


class Target(NamedTuple):
    line: Line
    random: Random
    duration: Script
    """It waits for as long as the fault is to last."""


def usual_s(fault: str, speed: float = 1.0) -> float:
    """In block time."""
    return 0.0 if fault in MOMENTARY else USUAL_S * speed


def _link(target: Target) -> Script:
    for wait_s in target.duration:
        target.line.is_cut = True  # Again and again, as another fault may mend it meanwhile.
        yield wait_s
    target.line.is_cut = False


def _slow_link(target: Target) -> Script:
    target.line.delay_s = target.random.choice([0.2, 0.5, 1.0, 2.5])
    yield from target.duration
    target.line.delay_s = 0.0


def _frozen_link(target: Target) -> Script:
    target.line.is_frozen = True
    yield from target.duration
    target.line.is_frozen = False


def _lost_command(target: Target) -> Script:
    """The session breaks at the next command. Some or all of that lands a little later."""
    line, caught = target.line, list[Write]()
    while not caught:
        line.waylay = line.waylay or caught.append
        yield LOOK_S / 2
    sender = line.twins
    yield target.random.uniform(0, LATE_WRITE_S)
    if line.twins == sender:
        tags = list(caught[0].items())
        landed = target.random.choice([tags[:2], tags, tags])
        line.plc.write(**dict(landed))
    yield from _link(target)


def _torn_reads(target: Target) -> Script:
    """Each read mixes new values with those of the read before."""
    recent = deque([target.line.plc.status()], maxlen=2)

    def tear(status: Status) -> list[Status]:
        recent.append(status)
        return [Status._make(target.random.choice(pair) for pair in zip(*recent, strict=True))]

    yield from _garbled(target, tear)


def _old_messages(target: Target) -> Script:
    recent: deque[Status] = deque(maxlen=6)

    def repeat(status: Status) -> list[Status]:
        recent.append(status)
        return target.random.choice([[status], [status, target.random.choice(recent)]])

    yield from _garbled(target, repeat)


def _bad_position(target: Target) -> Script:
    error_m = target.random.choice([-1, 1]) * target.random.uniform(30, 100)
    yield from _garbled(target, lambda read: [read._replace(gantry_m=read.gantry_m + error_m)])


def _no_position(target: Target) -> Script:
    yield from _garbled(target, lambda read: [read._replace(gantry_m=math.nan)])


def _slip(target: Target) -> Script:
    """The encoder slips, so the false position and the target agree with each other."""
    target.line.plc.slip_m = SLIP_M
    yield from target.duration
    target.line.plc.slip_m = 0.0


def _garbled(target: Target, garble: Callable[[Status], list[Status]]) -> Script:
    for wait_s in target.duration:
        target.line.garble = garble
        yield wait_s
    target.line.garble = None


def _plc_restart(target: Target) -> Script:
    target.line.plc.restart()
    yield from _link(target)


def _plc_stop(target: Target) -> Script:
    target.line.plc.running = False
    yield from target.duration
    target.line.plc.running = True


def _fault(target: Target) -> Script:
    target.line.plc.set_fault(FAULT_CODE)
    yield from target.duration
    target.line.plc.set_fault(0)


def _in_mode(mode: CraneMode, target: Target) -> Script:
    for wait_s in target.duration:
        target.line.plc.set_mode(mode)
        yield wait_s
    target.line.plc.set_mode(CraneMode.AUTO)


def _fails(result: Result, target: Target) -> Script:
    """The next command that can end so does, and so does each further one within the time."""
    plc, has_failed = target.line.plc, False
    plc.fail_next(result)
    for wait_s in target.duration:
        yield wait_s
        has_failed |= result not in plc.failures
        plc.fail_next(result)
    if has_failed:
        plc.failures.discard(result)


def _ignores_stop(target: Target) -> Script:
    """The next stop on the way is ignored, and so is each further one within the time."""
    plc = target.line.plc
    plc.stops_to_ignore = MANY
    yield from target.duration
    plc.stops_to_ignore = 1 if plc.stops_to_ignore == MANY else 0


def _needs_vehicles(target: Target) -> Script:
    """An emulated terminal, where there is one, puts its own fault in this place."""
    return iter(())


def _slow_landing(target: Target) -> Script:
    """The pick or drop in a lane that is under way, or else the next, takes that much longer."""
    for wait_s in target.duration:
        target.line.plc.delay_landing(wait_s)
        yield wait_s


CRANE_FAULTS: dict[str, Callable[[Target], Script]] = {
    CraneFault.LINK: _link,
    CraneFault.FAULT: _fault,
    CraneFault.MANUAL: partial(_in_mode, CraneMode.MANUAL),
    CraneFault.CANNOT_LIFT: partial(_fails, Result.CANNOT_LIFT),
    CraneFault.CANNOT_SET_DOWN: partial(_fails, Result.CANNOT_SET_DOWN),
    CraneFault.REFUSES: partial(_fails, Result.REFUSED),
    CraneFault.BREAKS_OFF: partial(_fails, Result.STOPPED),
    CraneFault.OFFLINE: partial(_in_mode, CraneMode.OFFLINE),
    CraneFault.PLC_RESTART: _plc_restart,
    CraneFault.PLC_STOP: _plc_stop,
    CraneFault.SLOW_LINK: _slow_link,
    CraneFault.FROZEN_LINK: _frozen_link,
    CraneFault.LOST_COMMAND: _lost_command,
    CraneFault.TORN_READS: _torn_reads,
    CraneFault.OLD_MESSAGES: _old_messages,
    CraneFault.BAD_POSITION: _bad_position,
    CraneFault.NO_POSITION: _no_position,
    CraneFault.SLIP: _slip,
    CraneFault.IGNORES_STOP: _ignores_stop,
    CraneFault.VEHICLE_LEAVES: _needs_vehicles,
    CraneFault.SLOW_LANDING: _slow_landing,
}
