"""What most needs the operator: a lost twin, or else the worst alarm, and what is closed."""

from collections.abc import Sequence
from textwrap import wrap

from adapters.clients.feed import Feed
from adapters.text.conditions import closure_text
from tui.drawing import Line, fit
from tui.widgets.parts.lines import Lines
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
        return [*_in_force(state, width), *_cleared(state, width), *_closures(state, width)]


def _in_force(state: State, width: int) -> list[Line]:
    alarm, standing = foremost(state), _STANDING.get(state.run, "")
    if alarm is None and state.cleared_alarms:
        return [[(f" No alarm is in force. {standing}", "dim")]] if standing else []
    if alarm is None:
        return [[(f" No alarms. {standing}", "dim")]]
    title = f"{alarm.priority.upper()} ALARM{_one_of(state.alarms)}"
    if alarm.acknowledged_by:
        return notice(f"{title}, acknowledged", alarm.text, alarm.action, "warn", width)
    return notice(title, alarm.text, alarm.action, alarm.priority, width)


def _cleared(state: State, width: int) -> list[Line]:
    """It has a line of its own, so that it never hides an alarm that is in force."""
    if not state.cleared_alarms:
        return []
    alarm = state.cleared_alarms[0]
    title = f"CLEARED, not acknowledged{_one_of(state.cleared_alarms)}"
    return [[(fit(f" {title}: {alarm.priority.upper()}: {alarm.text}", width), "warn")]]


def _one_of(alarms: Sequence[Alarm]) -> str:
    return f" (1 of {len(alarms)})" if len(alarms) > 1 else ""


def _closures(state: State, width: int) -> list[Line]:
    """Those that are still closing come first."""
    closures = sorted(state.closures, key=lambda closure: closure.is_clear)
    text = "; ".join(map(closure_text, closures))
    return [[(fit(f" {text}", width), "warn")]] if closures else []
