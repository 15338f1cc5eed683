"""How the block is doing, and how the open tasks would go in each mode."""

from adapters.mqtt.messages import StateMessage
from adapters.text.phrases import clock
from scheduler.model.block import Mode
from tui.drawing import Line, length
from tui.widgets.parts.panel import Panel
from twin.view import Run


class Figures(Panel):
    def picture(self, state: StateMessage) -> list[Line]:
        return [self._totals(state), self._forecasts(state)]

    def _totals(self, state: StateMessage) -> Line:
        figures = state.figures
        totals = {
            "done": str(figures.done),
            "moves/h": f"{figures.moves_per_hour:.0f}",
            "turn time": clock(figures.mean_turn_s),
            "conflict wait": clock(figures.conflict_wait_s),
            "late": str(figures.late),
            "rehandles": str(figures.rehandles),
            **({"housekeeping": str(figures.housekeeping)} if figures.housekeeping else {}),
            "cancelled": str(figures.cancelled),
            **{f"{side} vehicles wait": clock(s) for side, s in figures.vehicle_wait_s.items()},
        }
        line: Line = []
        for name, value in totals.items():
            pieces = [(f" {name} ", "dim"), (f"{value}  ", "")]
            if length(line + pieces) > self.size.width:
                break
            line += pieces
        return line

    def _forecasts(self, state: StateMessage) -> Line:
        line = [(" forecast to finish ", "dim")]
        for mode in Mode:
            role = "chosen" if mode is state.mode else ""
            line += [(f" {mode} {self.forecast(mode, turn=self.size.width >= 120)} ", role)]
            line += [(" ", "")]
        return line

    def forecast(self, mode: Mode, turn: bool) -> str:
        state, plan = self.feed.state, self.feed.plan
        forecast = plan.forecasts.get(mode) if plan else None
        if not (state and state.open_tasks and plan and forecast and forecast.tasks):
            return "-"
        left_s = forecast.finish_s - (state.time_s if state.run is Run.RUNNING else plan.time_s)
        if left_s <= 0:
            return "-"
        text = f"in {clock(left_s)}"
        return f"{text}, turn time {clock(forecast.mean_turn_s)}" if turn else text
