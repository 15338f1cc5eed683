"""An operator stops the block in the middle of whatever else goes wrong. The stop must hold."""

from functools import partial

from adapters.emulator.faults import FALSE_POSITIONS, LOOK_S
from adapters.emulator.scripts import Script
from adapters.simulation.rig import Rig
from twin.controls.catalogue import Pause, Resume, Stop
from twin.controls.requests import Request

STOP_BUTTON = "stop_button"
LINGER_S = 5.0


def press(rig: Rig, duration: Script) -> Script:
    """The button sends the same id every time, and the last `resume` keeps arriving again."""
    while rig.is_down:
        yield LOOK_S
    brake = rig.injector.random.choice([Stop(), Pause()])
    rig.twin.control(Request(STOP_BUTTON, brake, "simulation"), rig.now)
    judge = partial(_judge, rig, brake.declared.action, rig.now)
    rig.watchers.append(judge)
    yield from duration
    if rig.last_resume and not rig.is_down:
        rig.twin.control(rig.last_resume, rig.now)
        yield LINGER_S
    resume = Request(f"resume-{rig.now}", Resume(), "simulation")
    while not _try_to_resume(rig, resume):
        yield LINGER_S
    rig.watchers.remove(judge)
    rig.last_resume = resume


def _try_to_resume(rig: Rig, resume: Request) -> bool:
    """`resume` also vouches for the cranes' positions, so it waits while one is false."""
    if rig.is_down or rig.injector.is_in_force(*FALSE_POSITIONS):
        return False
    return rig.twin.control(resume, rig.now).accepted


def _judge(rig: Rig, action: str, stopped_s: float, now: float) -> None:
    """By what has entered the emulator's lines, since the twin's own record may be lost."""
    for side, line in rig.wires.items():
        if line.ordered_s and line.ordered_s[-1] > stopped_s + rig.lag_s:
            rig.findings.add(
                f"the {side} crane got a command after the {action} at {stopped_s:.0f} s"
            )
