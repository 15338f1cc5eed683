"""The alarms in force, then those that cleared unseen, then their history."""

from collections.abc import Sequence
from datetime import timedelta, tzinfo
from textwrap import wrap

from adapters.clients.alarm_history import past_alarms
from adapters.clients.feed import Feed
from adapters.text.phrases import clock
from tui.drawing import Line
from tui.widgets.parts.table import Table
from twin.books.events import EventType
from twin.view import Alarm


class Alarms(Table[Alarm]):
    def __init__(self, feed: Feed, zone: tzinfo, id: str) -> None:
        super().__init__(id)
        self.feed, self.zone = feed, zone
        self._history: tuple[object, list[Alarm]] = None, []

    def rows(self) -> Sequence[Alarm]:
        state, events = self.feed.state, self.feed.alarm_events
        if state is None:
            return ()
        if self._history[0] != (events, events.version):
            self._history = (events, events.version), past_alarms(events)
        open_alarms = (*state.alarms, *state.cleared_alarms)
        shown = {(alarm.id, alarm.since_s) for alarm in open_alarms}
        return (*open_alarms, *(a for a in self._history[1] if (a.id, a.since_s) not in shown))

    def awaits_acknowledgement(self, alarm: Alarm) -> bool:
        state = self.feed.state
        is_open = state is not None and alarm in (*state.alarms, *state.cleared_alarms)
        return is_open and not alarm.acknowledged_by

    def next_to_acknowledge(self, at_cursor: bool = False) -> Alarm | None:
        """The one at the cursor, if that is wanted and waits; or else the banner's."""
        state = self.feed.state
        if state is None:
            return None
        chosen = [self.current] if at_cursor else []
        candidates = filter(None, (*chosen, *state.alarms, *state.cleared_alarms))
        return next(filter(self.awaits_acknowledgement, candidates), None)

    def key(self, row: Alarm) -> str:
        return f"{row.id} {row.since_s}"

    def columns(self) -> dict[str, int]:
        return {"priority": 8, "state": 8, "raised": 8, "acknowledged": 12, "alarm": 0}

    def cells(self, row: Alarm) -> Line:
        if row.cleared_s is None:
            condition, role = "IN FORCE", "warn" if row.acknowledged_by else row.priority
        elif self.awaits_acknowledgement(row):
            condition, role = "CLEARED", "warn"
        else:
            condition, role = "past", ""
        return [
            (row.priority.upper(), role),
            (condition, ""),
            (self._raised_at(row), ""),
            (row.acknowledged_by or "no", ""),
            (row.text, ""),
        ]

    def _raised_at(self, alarm: Alarm) -> str:
        """By its event, which is right even if the twin has been down or changed speed since."""
        state = self.feed.state
        assert state
        estimate = state.timestamp - timedelta(seconds=(state.time_s - alarm.since_s) / state.speed)
        raised = (e for e in self.feed.alarm_events if e.time_s == alarm.since_s)
        moment = next((e.timestamp for e in raised if e.type == EventType.ALARM_RAISED), estimate)
        is_recent = state.timestamp - moment < timedelta(days=1)
        return moment.astimezone(self.zone).strftime("%H:%M:%S" if is_recent else "%d %b")

    def _story(self, alarm: Alarm) -> str:
        assert self.feed.state
        if alarm.cleared_s is not None:
            return f"{alarm.text}. It cleared after {clock(alarm.cleared_s - alarm.since_s)}."
        return f"{alarm.text}, for {clock(self.feed.state.time_s - alarm.since_s)} → {alarm.action}"

    def in_full(self, row: Alarm) -> list[str]:
        seen = f"Acknowledged by {row.acknowledged_by or 'nobody'}."
        return [f"{row.id}, raised {self._raised_at(row)}", self._story(row), seen]

    def footnote(self, row: Alarm | None) -> list[Line]:
        if row is None:
            return [[(" No alarms.", "dim")]]
        text = self._story(row)
        most = 3 if self.size.height > 6 else 1
        parts = wrap(text, max(self.size.width - 2, 10), max_lines=most, placeholder="…")
        return [[(f" {part}", "dim")] for part in parts]
