"""Every standing alarm, worst first."""

from collections.abc import Sequence
from textwrap import wrap

from adapters.mqtt.feed import Feed
from adapters.text.phrases import clock
from tui.drawing import Line
from tui.widgets.table import Table
from twin.view import Alarm


class Alarms(Table[Alarm]):
    def __init__(self, feed: Feed, id: str) -> None:
        super().__init__(id)
        self.feed = feed

    def rows(self) -> Sequence[Alarm]:
        return self.feed.state.alarms if self.feed.state else ()

    def key(self, row: Alarm) -> str:
        return row.id

    def columns(self) -> dict[str, int]:
        return {"priority": 8, "age": 7, "acknowledged": 12, "alarm": 0}

    def cells(self, row: Alarm) -> Line:
        assert self.feed.state
        return [
            (row.priority.upper(), "warn" if row.acknowledged_by else row.priority),
            (clock(self.feed.state.time_s - row.since_s), ""),
            (row.acknowledged_by or "no", ""),
            (row.text, ""),
        ]

    def footnote(self, row: Alarm | None) -> list[Line]:
        if row is None:
            return [[(" No alarms.", "dim")]]
        advice = wrap(f"{row.text} → {row.action}", max(self.size.width - 2, 10), max_lines=3)
        return [[(f" {part}", "dim")] for part in advice]
