"""An operator stops the block in the middle of whatever else goes wrong. The stop must hold."""

from adapters.emulator.faults import FALSE_POSITIONS, LOOK_S
from adapters.emulator.scripts import Script
from adapters.simulation.rig import Rig
from twin.operating.controls import Control, Request

STOP_BUTTON = "stop_button"


def press(rig: Rig, duration: Script) -> Script:
    """The button sends the same id every time, and the last `resume` keeps arriving again."""
    while rig.is_down:
        yield LOOK_S
    action = rig.injector.random.choice([Request.STOP, Request.PAUSE])
    rig.twin.control(Control(STOP_BUTTON, action, "simulation"), rig.now)
    stopped_s, old_resume = rig.now, rig.last_resume
    for wait_s in duration:
        yield wait_s
        _judge(rig, action, stopped_s)
    if old_resume and not rig.is_down:
        rig.twin.control(old_resume, rig.now)
        yield 5.0
    resume = Control(f"resume-{stopped_s}", Request.RESUME, "simulation")
    while True:
        _judge(rig, action, stopped_s)
        may_resume = not (rig.is_down or rig.injector.is_in_force(*FALSE_POSITIONS))
        if may_resume and rig.twin.control(resume, rig.now).accepted:
            break
        yield 5.0
    rig.last_resume = resume


def _judge(rig: Rig, action: Request, stopped_s: float) -> None:
    """By what has entered the emulator's lines, since the twin's own record may be lost."""
    for side, line in rig.wires.items():
        if line.ordered_s and line.ordered_s[-1] > stopped_s + rig.lag_s:
            rig.findings.add(
                f"{action}: the {side} crane got a command after the {action} at {stopped_s:.0f} s"
            )
