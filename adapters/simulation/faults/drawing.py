"""Faults at random, drawn from a seed.

Each crane, and the twin's own machine, suffers one at a time; the three overlap freely.
"""

import math
from collections.abc import Callable
from functools import partial
from random import Random

from adapters.emulator.faults import FALSE_POSITIONS, MOMENTARY
from adapters.emulator.scripts import Script
from adapters.mqtt.faults import CraneFault
from adapters.simulation.faults.plc import QUIRKS
from adapters.simulation.faults.staff import check_books, hire_operator
from adapters.simulation.faults.stop_button import STOP_BUTTON, press
from adapters.simulation.faults.surroundings import STAFFED_FAULTS, TWIN_FAULTS, equip
from adapters.simulation.rig import Rig
from scheduler.model.block import Side

CRANE_EVERY_S = 400.0
MACHINE_EVERY_S = 1200.0
SEEN_S = 2.0
"""By then the twin has seen a false position, and will remember it over a restart."""
GARBLING = (CraneFault.TORN_READS, CraneFault.OLD_MESSAGES)
GARBLING_S = 200.0
"""They matter only when a handshake falls within them, so they always last long."""


def inject_faults(rig: Rig, seed: int) -> None:
    """Also hires an operator, who answers the alarms after a look at the yard."""
    rig.may_skip = False  # Safety is judged with every read that a live twin would get.
    random = rig.injector.random = Random(seed)
    equip(rig)
    rig.injector.crane_faults |= QUIRKS
    rig.injector.twin_faults[STOP_BUTTON] = partial(press, rig)
    hire_operator(rig, random)
    rig.play(check_books(rig, random))
    for side in Side:
        rig.play(_now_and_then(partial(_crane_fault, rig, side, random), CRANE_EVERY_S, random))
    rig.play(_now_and_then(partial(_machine_fault, rig, random), MACHINE_EVERY_S, random))


def _now_and_then(fault: Callable[[], Script], every_s: float, random: Random) -> Script:
    while True:
        yield 15 + random.expovariate(1 / every_s)
        yield from fault()


def _a_while(random: Random) -> float:
    """Mostly a moment, now and then minutes."""
    return 0.2 * math.pow(1000, random.random())


def _machine_fault(rig: Rig, random: Random) -> Script:
    fault, for_s = random.choice(list(TWIN_FAULTS)), _a_while(random)
    if random.random() < 0.5:
        rig.play(_stop_meanwhile(rig, random.uniform(0, for_s), for_s + _a_while(random)))
    if fault == "disk_full" and random.random() < 0.3:
        down_s = _a_while(random)
        rig.play(rig.injector.strike(fault, None, for_s + down_s + 1))
        yield for_s
        yield from rig.injector.strike("twin_restart", None, down_s)
    else:
        yield from rig.injector.strike(fault, None, for_s)


def _stop_meanwhile(rig: Rig, after_s: float, for_s: float) -> Script:
    yield after_s
    yield from rig.injector.strike(STOP_BUTTON, None, for_s)


def _possible_faults(rig: Rig, side: Side) -> list[str]:
    """Those of a lane come only where the crane's end has lanes for them, and there more often."""
    lanes = rig.world.block.lanes(side)
    of_lanes = (CraneFault.VEHICLE_LEAVES, CraneFault.SLOW_LANDING)
    faults = [fault for fault in CraneFault if fault not in of_lanes]
    landing = [CraneFault.SLOW_LANDING] * (3 if lanes else 0)
    driving_off = [CraneFault.VEHICLE_LEAVES] * (3 if lanes and not lanes.is_ground else 0)
    return [*faults, *STAFFED_FAULTS, *QUIRKS, *driving_off, *landing]


def _crane_fault(rig: Rig, side: Side, random: Random) -> Script:
    fault, for_s = random.choice(_possible_faults(rig, side)), _a_while(random)
    if fault in FALSE_POSITIONS:
        yield from _false_position(rig, fault, side, for_s)
        return
    if fault in GARBLING:
        for_s = GARBLING_S
    elif fault in MOMENTARY:
        for_s = random.choice([0.0, for_s])
    elif fault == "out_of_service":
        for_s *= 4
    yield from rig.injector.strike(fault, side, for_s)


def _false_position(rig: Rig, fault: str, side: Side, for_s: float) -> Script:
    """Only a twin that knows the true position can tell, so the fault begins in its sight."""
    if rig.is_down or not rig.twin.cranes[side].can_work:
        return
    twin, seen_s = rig.twin, rig.now + SEEN_S
    for wait_s in rig.injector.strike(fault, side, for_s):
        if rig.now < seen_s and (rig.is_down or rig.twin is not twin):
            rig.injector.mend(fault, side)
        yield wait_s
