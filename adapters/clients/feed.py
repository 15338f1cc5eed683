"""What a client knows of one block, and how far it can trust that."""

import time
from collections import deque
from datetime import UTC, datetime
from typing import NamedTuple

from adapters.clients.alarm_history import ALARM_EVENTS
from adapters.clients.event_log import EventLog
from adapters.clients.yard_picture import NOT_ARRIVING, TOO_OLD, YardPicture
from adapters.mqtt.messages import (
    BAY,
    STATE,
    YARD,
    Connection,
    EventMessage,
    PlanMessage,
    StateMessage,
)
from adapters.text.phrases import age
from scheduler.model.block import Side

SILENT = "TWIN SILENT"
SILENT_AFTER_S = 3.0
"""A twin sends its state at least once a second."""
YARD_LATE_S = 4.0
"""How long the bays may disagree with a live state before that is a problem."""
KEPT_POINTS = 4000


class Point(NamedTuple):
    """Where both gantries stood."""

    time_s: float
    sea_bay: float
    land_bay: float


class Outage(NamedTuple):
    title: str
    text: str
    action: str


class Feed:
    def __init__(self, name: str) -> None:
        self.name = name
        self.state: StateMessage | None = None
        self.plan: PlanMessage | None = None
        self.yard = YardPicture()
        self.events = EventLog()
        self.alarm_events = EventLog()
        """They reach further back than `events`."""
        self.track: deque[Point] = deque(maxlen=KEPT_POINTS)
        self.broker_outage: Outage | None = None
        self.starting: Outage | None = None
        """What to say until the first state, where the twin is known to be on its way."""
        self.fresh = False
        """Whether the state came from the twin just now, and not from the broker's store."""
        self._status = "online"
        self._heard_at = time.monotonic()
        self._yard_differs_at: float | None = None

    @property
    def age_s(self) -> float:
        """Wall seconds since the last state."""
        return time.monotonic() - self._heard_at

    @property
    def outage(self) -> Outage | None:
        """Why the state cannot be trusted, or None while it is live."""
        if self.starting and self.state is None:
            return self.starting
        if self.broker_outage:
            return self.broker_outage
        check = "Check that `armg run` is running for this block, and read its log."
        if self._status == "offline":
            return Outage("TWIN OFFLINE", "the twin has shut down", "Start it with `armg run`.")
        if self._status == "broken":
            return Outage("TWIN LOST", "the twin has crashed or lost the broker", check)
        if self.age_s < SILENT_AFTER_S:
            return None
        if self.state is None:
            return Outage("NO TWIN", f"nothing heard from block {self.name}", check)
        return Outage(SILENT, f"nothing heard for {age(self.age_s)}", check)

    @property
    def yard_problem(self) -> str | None:
        """Why `yard` cannot be relied on. It may lag the state for a moment without one."""
        if self.state is None or self.outage or self.yard.agrees_with(self.state):
            self._yard_differs_at = None
            return None
        if self.state.yard_checksum is None:
            return TOO_OLD
        self._yard_differs_at = self._yard_differs_at or time.monotonic()
        return NOT_ARRIVING if time.monotonic() - self._yard_differs_at > YARD_LATE_S else None

    def take(self, kind: str, payload: bytes, retained: bool = False) -> None:
        """Take a message from one of the block's topics. Raises ValueError if it is malformed."""
        if kind == "state":
            self._take_state(STATE.validate_json(payload), retained)
        elif kind == "plan":
            self.plan = PlanMessage.model_validate_json(payload)
        elif kind == "connection":
            self._status = Connection.model_validate_json(payload).status
        elif kind == "events":
            self.take_event(EventMessage.model_validate_json(payload))
        elif kind.startswith(YARD):
            self.yard.take(BAY.validate_json(payload))

    def take_event(self, event: EventMessage) -> None:
        self.events.add(event)
        if event.type in ALARM_EVENTS:
            self.alarm_events.add(event)

    def _take_state(self, state: StateMessage, retained: bool) -> None:
        if len(state.cranes) != len(Side):
            raise ValueError("a state needs both cranes")
        self.state, self.fresh, self._heard_at = state, not retained, time.monotonic()
        if self.yard.agrees_with(state):
            self._yard_differs_at = None
        if retained:  # it may have lain at the broker for days
            self._heard_at -= max((datetime.now(UTC) - state.timestamp).total_seconds(), 0)
        if self.track and state.time_s < self.track[-1].time_s:
            self.track.clear()
        sea, land = (state.cranes[side].bay for side in Side)
        if sea is None or land is None:
            return
        if not self.track or state.time_s >= self.track[-1].time_s + 1:
            self.track.append(Point(state.time_s, sea, land))
