"""What most needs the operator: a lost twin, or else the worst alarm, with what to do."""

from textwrap import wrap

from adapters.mqtt.feed import Feed
from tui.drawing import Line, fit
from tui.widgets.lines import Lines
from twin.view import Alarm, Run, State

_STANDING = {
    Run.PAUSED: "Paused: commands under way finish, and no new one goes out.",
    Run.STOPPED: "Stopped by an operator.",
    Run.STARTING: "Waiting for both cranes to answer and stand still.",
    Run.SHADOW: "The twin only watches: it sends the cranes nothing.",
}


def foremost(state: State) -> Alarm | None:
    """The worst alarm that nobody has acknowledged, or else the worst."""
    return min(state.alarms, key=lambda alarm: bool(alarm.acknowledged_by), default=None)


def notice(title: str, text: str, action: str, role: str, width: int) -> list[Line]:
    """A band across the screen, and what to do beneath it."""
    band = wrap(f"{title}: {text}", max(width - 2, 10), max_lines=2, placeholder="…")
    advice = wrap(action, max(width - 4, 10), max_lines=2, placeholder="…")
    return [
        *([(fit(f" {part}", width), role)] for part in band),
        *([("   " if n else " → ", "dim"), (part, "strong")] for n, part in enumerate(advice)),
    ]


class Banner(Lines):
    def __init__(self, feed: Feed) -> None:
        super().__init__()
        self.feed = feed

    def draw(self) -> list[Line]:
        state, width = self.feed.state, self.size.width
        if outage := self.feed.outage:
            return notice(*outage, "high" if outage.action else "dim", width)
        if state is None:
            return [[(" Waiting for the twin.", "dim")]]
        alarm = foremost(state)
        if alarm is None:
            return [[(f" No alarms. {_STANDING.get(state.run, '')}", "dim")]]
        title = f"{alarm.priority.upper()} ALARM"
        if len(state.alarms) > 1:
            title += f" (1 of {len(state.alarms)})"
        if alarm.acknowledged_by:
            return notice(f"{title}, acknowledged", alarm.text, alarm.action, "warn", width)
        return notice(title, alarm.text, alarm.action, alarm.priority, width)
