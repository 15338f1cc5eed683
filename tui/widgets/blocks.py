"""Every block on the broker, one line each, worst first."""

from collections.abc import Sequence

from adapters.clients.feed import Feed
from adapters.clients.remote import Remote
from adapters.text.phrases import age, clock
from tui.drawing import Line, Piece
from tui.widgets.banner import foremost
from tui.widgets.parts.table import Table
from tui.widgets.status import condition
from twin.view import Priority, Run


def _rank(feed: Feed) -> tuple[object, ...]:
    state = feed.state
    if feed.outage or state is None:
        return (0, feed.name)
    alarms = [-sum(alarm.priority is level for alarm in state.alarms) for level in Priority]
    working = state.run in (Run.RUNNING, Run.SHADOW)
    late = sum(task.late_s >= 1 for task in state.queue)
    return (1, alarms[0], working, *alarms[1:], not state.cleared_alarms, -late, feed.name)


def _trouble(feed: Feed) -> Piece:
    if feed.outage:
        return f"data {age(feed.age_s)} old" if feed.state else "", "warn"
    if feed.state and (alarm := foremost(feed.state)):
        role = "warn" if alarm.acknowledged_by else alarm.priority
        return f"{alarm.priority.upper()}: {alarm.text}", role
    if feed.state and feed.state.cleared_alarms:
        return f"CLEARED, not acknowledged: {feed.state.cleared_alarms[0].text}", "warn"
    return "", ""


class Blocks(Table[Feed]):
    def __init__(self, remote: Remote) -> None:
        super().__init__()
        self.remote = remote

    def rows(self) -> Sequence[Feed]:
        return sorted(self.remote.feeds.values(), key=_rank)

    def key(self, row: Feed) -> str:
        return row.name

    def columns(self) -> dict[str, int]:
        name = min(max(map(len, ["block", *self.remote.feeds])), 16)
        figures = {"mode": 6, "open": 5, "late": 4, "moves/h": 7, "turn": 7}
        return {"block": name, "state": 12, **figures, "worst alarm": 0}

    def cells(self, row: Feed) -> Line:
        figures = [""] * 5
        if state := row.state:
            figures = [
                state.mode,
                str(state.open_tasks),
                str(sum(task.late_s >= 1 for task in state.queue)),
                f"{state.figures.moves_per_hour:.0f}",
                clock(state.figures.mean_turn_s),
            ]
        return [(row.name, ""), condition(row), *((text, "") for text in figures), _trouble(row)]

    def footnote(self, row: Feed | None) -> list[Line]:
        if outage := self.remote.outage:
            return [[(f" {outage.title}: {outage.text} ", "high" if outage.action else "dim")]]
        return [] if row else [[(" No twin has been heard on this broker.", "dim")]]
