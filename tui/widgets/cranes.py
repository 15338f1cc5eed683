"""One line for each crane: where it is, and what it does or waits for."""

from adapters.mqtt.messages import StateMessage
from adapters.text.phrases import age, bays
from scheduler.model.block import Side
from tui.drawing import Line, fit, length
from tui.widgets.panel import Panel
from twin.view import CraneView

WIDE = 120


class Cranes(Panel):
    def picture(self, state: StateMessage) -> list[Line]:
        return [self._line(side, state.cranes[side]) for side in Side]

    def _line(self, side: Side, crane: CraneView) -> Line:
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
        return [*line, (fit(crane.activity, self.size.width - length(line)), "")]


def _number(value: float | None) -> str:
    return f"{'?' if value is None else format(round(value, 1) + 0, '.1f'):>4}  "


def _flags(crane: CraneView) -> list[str]:
    flags = {
        f"STALE {age(crane.stale_s or 0)}": crane.stale_s is not None,
        "OUT OF SERVICE": not crane.in_service,
        "BOX UNKNOWN": crane.unsettled,
    }
    return [flag for flag, raised in flags.items() if raised]
