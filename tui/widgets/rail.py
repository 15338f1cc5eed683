"""The rail: both cranes, how far each may reach, what each has reserved, and the gap."""

from adapters.mqtt.messages import StateMessage
from adapters.text.phrases import bays
from scheduler.model.block import Side
from tui.drawing import Cells, Line, Scale, spread
from tui.widgets.parts.panel import Panel
from tui.widgets.yard.ground import CLOSED, CLOSING
from twin.view import CraneView

CLOSE_ENOUGH_M = 0.2
"""Cranes that wait at the safety distance stand within their tolerance of it."""


class Rail(Panel):
    def picture(self, state: StateMessage) -> list[Line]:
        width = self.size.width
        scale = self._scale(state)
        sea, land = (self._reach(side, state.cranes[side], scale) for side in Side)
        axis = scale.axis(width).line()
        return [self._heading(state), sea, self._rail(state, scale), land, axis]

    def _scale(self, state: StateMessage) -> Scale:
        """Where the yard's map stands right below, the bays line up with it."""
        of_map = Scale.beside_section(state.block, self.size.width)
        if self.screen.has_class("roomy") and of_map.per_bay > 1:
            return of_map
        return Scale.across(state.block, self.size.width)

    def _heading(self, state: StateMessage) -> Line:
        gap_m, safety_m = state.gap_m, state.block.safety_m
        gap = ("unknown", "warn") if gap_m is None else (f"{gap_m:.1f} m", "strong")
        if gap_m is not None and gap_m < safety_m - CLOSE_ENOUGH_M:
            gap = (f" {gap_m:.1f} m TOO CLOSE ", "high")
        left = [("─ ", "faint"), ("gap ", ""), gap, (f"  safety distance {safety_m:g} m ", "dim")]
        legend = [(" █", "strong"), (" crane ", "dim"), ("▒", "live"), (" reserved ", "dim")]
        return spread(left, [*legend, ("■ loaded ", "dim")], self.size.width, ("─", "faint"))

    def _rail(self, state: StateMessage, scale: Scale) -> Line:
        cells = Cells(self.size.width)
        cells.fill(scale.column(0), scale.column(state.block.bays + 1), "═", "faint")
        for closure in state.closures:
            if closure.people:
                first, last = map(scale.column, closure.bays)
                cells.fill(first, last, *(CLOSED if closure.is_clear else CLOSING))
        for crane in state.cranes.values():
            if crane.reservation:
                low, high = map(scale.column, crane.reservation)
                cells.fill(low, high, "▒", "live")
        for crane in state.cranes.values():
            if crane.bay is not None:
                cells.put(scale.column(crane.bay), "█", _role(crane))
        return cells.line()

    def _reach(self, side: Side, crane: CraneView, scale: Scale) -> Line:
        """A bracket over the crane's reach, along which its name travels."""
        width = self.size.width
        cells = Cells(width)
        low, high = map(scale.column, crane.reach)
        cells.put(low, "├" + "─" * (high - low - 1) + "┤", "faint")
        reach = f" reach {bays(crane.reach)} "
        cells.put(high + 1 if side is Side.SEA else low - len(reach), reach, "dim")
        if crane.bay is not None:
            name = f"{side} ■" if crane.loaded else side.value
            back = "◀ " if crane.gantry_mps < -0.01 else ""
            on = " ▶" if crane.gantry_mps > 0.01 else ""
            cells.put(scale.column(crane.bay) - 2 - len(back), f" {back}{name}{on} ", _role(crane))
        return cells.line()


def _role(crane: CraneView) -> str:
    return "strong" if crane.stale_s is None and crane.in_service else "warn"
