"""A block as it was at some moment, in the form that the live screen draws from."""

import math
from bisect import bisect_right
from collections import deque
from dataclasses import replace
from datetime import timedelta

from adapters.clients.alarm_history import ALARM_EVENTS
from adapters.clients.event_log import EventLog
from adapters.clients.feed import Feed, Outage, Point
from adapters.journal.history import History
from adapters.mqtt.messages import StateMessage
from scheduler.model.block import Side, Span
from twin.view import CraneView

TRAIL_S = 20 * 60
"""As far back as the chart looks."""
EARLIER_EVENTS = 500
UNRECORDED_AFTER_S = 40
"""A twin with nothing to tell records its state every 30 s."""


class Recording(Feed):
    def __init__(self, history: History) -> None:
        self.history = history
        self.time_s = history.span()[0]
        super().__init__(history.state_at(self.time_s).block.name)
        self.seek(self.time_s)

    @property
    def age_s(self) -> float:
        """A simulation records every change, so its states do not grow old."""
        return 0.0 if self.history.is_simulated else self._age_s

    @property
    def outage(self) -> Outage | None:
        if self.age_s < UNRECORDED_AFTER_S:
            return None
        return Outage("NO RECORD", "the twin was not running", "Seek on to find it again.")

    @property
    def yard_problem(self) -> str | None:
        if self.state is None or self.yard.agrees_with(self.state):
            return None
        return "the journal does not record which boxes stood where at this time"

    def seek(self, time_s: float) -> None:
        history = self.history
        time_s = Span(*history.span()).clip(time_s)
        if 0 < time_s - self.time_s < TRAIL_S:
            since_s = self.time_s
            for event in history.events(since_s, time_s):
                self.take_event(event)
        else:
            since_s = -math.inf
            self.events = EventLog(history.events(since_s, time_s, EARLIER_EVENTS))
            self.alarm_events = EventLog(
                history.events(since_s, time_s, EARLIER_EVENTS, ALARM_EVENTS)
            )
            self.yard.clear()
        self.time_s = time_s
        track = history.track(time_s - TRAIL_S, time_s)
        self.track = deque(track)
        self.plan = history.plan_at(time_s)
        state = history.state_at(time_s)
        if not self.yard.agrees_with(state):
            for bay in history.bays_at(time_s, state.block.bays, since_s):
                self.yard.take(bay)
        self._age_s = (time_s - state.time_s) / state.speed
        timestamp = state.timestamp + timedelta(seconds=self._age_s)
        cranes = {
            side: crane
            if crane.stale_s is None
            else replace(crane, stale_s=crane.stale_s + self._age_s)
            for side, crane in state.cranes.items()
        }
        state = replace(state, time_s=time_s, timestamp=timestamp, speed=1, cranes=cranes)
        self.state = _moved_on(state, track)


def _moved_on(state: StateMessage, track: list[Point]) -> StateMessage:
    """States are recorded every few seconds. Between them, the cranes follow their track."""
    time_s = state.time_s
    index = bisect_right(track, time_s, key=lambda point: point.time_s)
    if not 0 < index < len(track):
        return state
    before, after = track[index - 1 : index + 1]
    bay_m, cranes, bays = state.block.bay_m, {}, []
    for side, start, end in zip(Side, before[1:], after[1:], strict=True):
        bays_per_s = (end - start) / (after.time_s - before.time_s)
        bays.append(start + bays_per_s * (time_s - before.time_s))
        cranes[side] = _placed(state.cranes[side], bays[-1], bays_per_s * bay_m)
    return replace(state, cranes=cranes, gap_m=(bays[1] - bays[0]) * bay_m)


def _placed(crane: CraneView, bay: float, gantry_mps: float) -> CraneView:
    span = crane.reservation and Span(min(bay, *crane.reservation), max(bay, *crane.reservation))
    return replace(crane, bay=bay, gantry_mps=gantry_mps, reservation=span)
