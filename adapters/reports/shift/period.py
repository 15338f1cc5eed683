"""The part of the journal that a report covers."""

from datetime import datetime, timedelta, tzinfo
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from adapters.journal.history import History
from scheduler.model.block import Block, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.plan import Action, Operation
from twin.books.events import EventType
from twin.view import Priority, State

DEFAULT_LENGTH = timedelta(hours=8)
LOOK_BACK_S = 24 * 3600
"""A box that leaves in this shift may have been dug out in an earlier one."""
FULLNESS_SAMPLES = 200

Event = Any
"""An `EventMessage`, whose fields depend on its type."""


class AlarmSpell(NamedTuple):
    """The time for which one alarm stood, within the period."""

    id: str
    priority: Priority
    from_s: float
    to_s: float


class Shift:
    """By default, the journal's last eight hours. Times ending in `_s` are block time.

    It reads from `history` as it is asked, so that must stay open.
    """

    def __init__(self, history: History, zone: tzinfo, start: str | None, end: str | None) -> None:
        self._history, self.zone = history, zone
        first_s, last_s = history.span()
        self.to_s = min(history.find(end, zone), last_s) if end else last_s
        if start:
            self.from_s = max(history.find(start, zone), first_s)
        else:
            self.from_s = history.block_time(history.moment(self.to_s) - DEFAULT_LENGTH)
        if (start or end) and self.from_s >= self.to_s:
            first, last = (self.dated(self.moment(time_s)) for time_s in (first_s, last_s))
            raise InputError(
                f"nothing is on record in that period; the journal has {first} to {last}"
            )
        self.before, self.after = history.state_at(self.from_s), history.state_at(self.to_s)
        view = self.after.block
        self.block = Block(view.name, view.bays, view.rows, view.tiers, view.buffer)
        self.track = history.track(self.from_s, self.to_s)
        # Tasks given at start-up are accepted before the first state is recorded.
        events_from_s = self.from_s if self.from_s > first_s else 0
        events: list[Event] = history.events(self.from_s - LOOK_BACK_S, self.to_s)
        self.earlier_events = [event for event in events if event.time_s < events_from_s]
        self.events = events[len(self.earlier_events) :]

    @property
    def duration_s(self) -> float:
        return self.to_s - self.from_s

    def moment(self, time_s: float) -> datetime:
        """The site's clock at a block time."""
        return self._history.moment(time_s).astimezone(self.zone)

    def dated(self, moment: datetime) -> str:
        return moment.astimezone(self.zone).isoformat(" ", "seconds")

    def of_type(self, *types: EventType) -> list[Event]:
        return [event for event in self.events if event.type in types]

    @cached_property
    def operations(self) -> list[Operation]:
        """The picks and drops. One that began before the period is cut short."""
        return [
            Operation(
                Side(event.crane),
                event.task or "",
                Action.PICK if event.type == EventType.PICKED else Action.DROP,
                Slot(*event.slot),
                start_s=max(event.start_s, self.from_s),
                end_s=event.time_s,
                length_ft=getattr(event, "length_ft", 20),
                rehandle=event.rehandle or is_housekeeping(event),
                housekeeping=is_housekeeping(event),
            )
            for event in self.of_type(EventType.PICKED, EventType.DROPPED)
        ]

    @cached_property
    def alarms(self) -> list[AlarmSpell]:
        """With those that stood when the period began, or still stood when it ended."""
        standing = {
            alarm.id: AlarmSpell(alarm.id, alarm.priority, self.from_s, self.to_s)
            for alarm in self.before.alarms
        }
        ended = []
        for event in self.of_type(EventType.ALARM_RAISED, EventType.ALARM_CLEARED):
            time_s = max(event.time_s, self.from_s)
            if event.type == EventType.ALARM_RAISED:
                priority = Priority(event.priority)
                spell = AlarmSpell(event.alarm, priority, time_s, self.to_s)
                standing.setdefault(event.alarm, spell)
            elif event.alarm in standing:
                ended.append(standing.pop(event.alarm)._replace(to_s=time_s))
        return sorted([*ended, *standing.values()], key=lambda spell: spell.from_s)

    @cached_property
    def fullness(self) -> list[tuple[float, float]]:
        """The percentage of the slots that held a box, at even steps. It needs an inventory."""
        times = np.linspace(self.from_s, self.to_s, FULLNESS_SAMPLES).tolist()
        states = ((time_s, self._history.state_at(time_s)) for time_s in times)
        return [(time_s, _percent_full(state)) for time_s, state in states if state.inventory]


def is_housekeeping(event: Event) -> bool:
    """The events of a journal in format 1 lack the field."""
    return bool(getattr(event, "housekeeping", False))


def _percent_full(state: State) -> float:
    block = state.block
    return 100 * sum(map(sum, state.heights)) / (block.bays * block.rows * block.tiers)
