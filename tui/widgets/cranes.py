"""One line for each crane: where it is, and what it does or waits for. Then one for the reason."""

from textwrap import wrap

from adapters.mqtt.messages import StateMessage
from adapters.text.conditions import activity_text
from adapters.text.phrases import age, bays
from scheduler.model.block import Side
from tui.drawing import Line, fit, length
from tui.widgets.parts.panel import Panel
from twin.view import CraneView

WIDE = 120
TURN_S = 4
"""When the reasons need more than their one line, each part has it for this long."""


class Cranes(Panel):
    def picture(self, state: StateMessage) -> list[Line]:
        lines = [self._line(side, state.cranes[side], state.time_s) for side in Side]
        if state.inventory:  # Without one, the twin chooses no stacks.
            lines.append(self._reason(state))
        return lines

    def _line(self, side: Side, crane: CraneView, now_s: float) -> Line:
        line = [(f" {side:5}", "strong"), ("bay ", "dim"), (_number(crane.bay), "")]
        if self.size.width >= WIDE:
            load = (crane.container or "loaded") if crane.loaded else "empty"
            line += [
                ("row ", "dim"),
                (_number(crane.row), ""),
                (f"{abs(crane.gantry_mps):4.1f}", ""),
                (" m/s  reserved ", "dim"),
                (fit(bays(crane.reservation) if crane.reservation else "-", 11), ""),
                (fit(load, 13), "" if crane.loaded else "dim"),
            ]
        for flag in _flags(crane):
            line += [(f" {flag} ", "medium"), (" ", "")]
        text, room = activity_text(crane, now_s), self.size.width - length(line)
        if len(text) > room and text.startswith("goes to bay"):
            text = text.partition("; ")[2]  # The rail shows where it goes.
        return [*line, (fit(text, room), "")]

    def _reason(self, state: StateMessage) -> Line:
        turns: list[Line] = []
        for side, crane in state.cranes.items():
            label = f" why, {side}: "
            room = max(self.size.width - len(label), 10)
            parts = wrap(crane.why, room, subsequent_indent="… ")
            turns += [[(label, "dim"), (part, "")] for part in parts]
        return turns[int(state.timestamp.timestamp() / TURN_S) % len(turns)] if turns else []


def _number(value: float | None) -> str:
    text = "?" if value is None else f"{round(value, 1) + 0:.1f}"  # Adding 0 turns -0.0 into 0.0.
    return f"{text:>4}  "


def _flags(crane: CraneView) -> list[str]:
    flags = {
        f"STALE {age(crane.stale_s or 0)}": crane.stale_s is not None,
        "OUT OF SERVICE": not crane.in_service,
        "HELD": crane.held,
        "BOX UNKNOWN": crane.unsettled,
    }
    return [flag for flag, raised in flags.items() if raised]
