"""The faults that need more than an emulated crane: the twin's own machine, or people."""

import math
from collections.abc import Callable
from functools import partial

from adapters.emulator.faults import LOOK_S, Target
from adapters.emulator.line import Write
from adapters.emulator.scripts import Script
from adapters.simulation.faults.staff import has_questions, insist
from adapters.simulation.rig import Rig
from scheduler.model.block import Span
from twin.contract import CraneMode, Result, Verb
from twin.controls.catalogue import InService, OutOfService


def equip(rig: Rig) -> None:
    """Teach a rig's injector these faults."""
    rig.injector.twin_faults |= {name: partial(do, rig) for name, do in TWIN_FAULTS.items()}
    rig.injector.crane_faults |= {name: partial(do, rig) for name, do in STAFFED_FAULTS.items()}


def _twin_restart(rig: Rig, duration: Script) -> Script:
    rig.kill_twin()
    yield from duration
    rig.start_twin()


def _twin_crash(rig: Rig, duration: Script) -> Script:
    """It dies at the worst moment: its next command is in the journal, but was never sent."""

    def die(command: Write) -> None:
        rig.kill_twin()

    while not rig.is_down:
        for line in rig.wires.values():
            line.waylay = line.waylay or die
        yield LOOK_S
    for line in rig.wires.values():
        if line.waylay is die:
            line.waylay = None
    yield from duration
    rig.start_twin()


def _planner_crash(rig: Rig, duration: Script) -> Script:
    rig.kill_planner()
    yield from duration
    rig.revive_planner()


def _disk_full(rig: Rig, duration: Script) -> Script:
    rig.set_disk_full(True)
    yield from duration
    rig.set_disk_full(False)


def _out_of_service(rig: Rig, target: Target) -> Script:
    """The crane is switched off, and an operator takes it out of service where it stands."""
    line, plc = target.line, target.line.plc
    plc.set_mode(CraneMode.OFFLINE)
    yield rig.setup.overdue_s / 10
    line.is_cut = target.random.random() < 0.5
    bay = plc.gantry.rest_m / rig.world.block.bay_m
    span = Span(math.floor(bay + 1e-6), math.ceil(bay - 1e-6))
    yield from insist(rig, OutOfService(crane=plc.side, span=span))
    yield from target.duration
    line.is_cut = False
    plc.set_mode(CraneMode.AUTO)
    yield from insist(rig, InService(crane=plc.side))


def _by_hand(rig: Rig, target: Target) -> Script:
    """A driver waits for the other crane to stand, and keeps clear of it."""
    plc, random, block = target.line.plc, target.random, rig.world.block
    other = rig.world.plcs[plc.side.other]
    while other.mode is not CraneMode.AUTO or has_questions(rig):
        yield LOOK_S
    plc.set_mode(CraneMode.MANUAL)
    yield 10 + block.travel_s(block.bays) / 2
    home_m = block.home_bay(plc.side) * block.bay_m
    limit_m = other.gantry.rest_m - plc.side.inward * block.safety_m
    plc.drive_by_hand(random.uniform(home_m, random.choice([plc.gantry.rest_m, limit_m])))
    yield plc.gantry.rest_s - rig.now + 2
    if random.random() < 0.5 and not has_questions(rig):
        _change_load(rig, target)
    yield 3
    yield from target.duration
    plc.set_mode(CraneMode.AUTO)


def _change_load(rig: Rig, target: Target) -> None:
    """Put the box back where it came from, or lift another."""
    plc = target.line.plc
    if plc.load:
        own = (e for e in reversed(rig.world.log) if e.side is plc.side and e.result is Result.OK)
        origin = next(entry.slot for entry in own if entry.verb is Verb.PICK)
        if not rig.world.block.lanes_at(origin):  # There, its vehicle has gone.
            plc.unload_by_hand(origin)
    elif rig.twin.ledger.yard.complete:
        named = [box for box in rig.world.boxes().items() if not box[0].startswith("#")]
        for name, (slot, length_ft) in target.random.sample(named, min(len(named), 3)):
            plc.load_by_hand(slot, length_ft, name)


TWIN_FAULTS: dict[str, Callable[[Rig, Script], Script]] = {
    "twin_restart": _twin_restart,
    "twin_crash": _twin_crash,
    "planner_crash": _planner_crash,
    "disk_full": _disk_full,
}
STAFFED_FAULTS: dict[str, Callable[[Rig, Target], Script]] = {
    "by_hand": _by_hand,
    "out_of_service": _out_of_service,
}
