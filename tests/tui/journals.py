"""A journal of one short shift, written by hand."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from adapters.journal.store import SqliteJournal
from adapters.mqtt.messages import STATE
from scheduler.model.block import Slot
from scheduler.model.yard import Box
from tests.tui.pictures import LINK_ALARM, state
from twin.books.events import Event, EventType
from twin.books.records import Kind

START = datetime(2026, 3, 1, 23, 50, tzinfo=UTC)
TRACK = [(0, 0, 51), (100, 0, 51), (140, 20, 23), (1800, 20, 23)]


def _done(time_s, task, turn_s, late_s):
    body = {"task": task, "container": None, "slot": [20, 3, 1], "turn_s": turn_s}
    return Event(EventType.TASK_DONE, time_s, body | {"late_s": late_s})


def write_shift(folder):
    """Half an hour across midnight. An alarm stands from 600 s; the twin is down at 700-1,000 s.

    It returns the journal, still open as a running twin has it.
    """
    lift = {"task": "T1", "crane": "sea", "container": None, "slot": [20, 3, 1], "start_s": 140}
    control = {"id": "1", "action": "pause", "by": "<night>", "accepted": True, "reason": None}
    alarm = {"alarm": "sea/link", "priority": "high", "text": LINK_ALARM.text}
    events = [
        Event(EventType.DROPPED, 320, lift | {"rehandle": True}),
        _done(400, "T1", 400, 0),
        Event(EventType.ALARM_RAISED, 600, alarm),
        Event(EventType.CONTROL, 650, control),
        _done(1500, "=T2", 1000, 30),
        Event(EventType.TASK_CANCELLED, 1600, {"task": "T3", "container": "C", "left_at": None}),
    ]
    frames = []
    for time_s in (*range(0, 701, 20), *range(1000, 1801, 20)):
        picture = state(
            time_s=time_s,
            timestamp=START + timedelta(seconds=time_s),
            alarms=(LINK_ALARM,) * (600 <= time_s < 700),
            figures=replace(state().figures, conflict_wait_s=time_s / 10),
        )
        frames.append((time_s, "state", STATE.dump_json(picture)))
    journal = SqliteJournal(folder)
    journal.commit({(Kind.BOX, "BOX1"): Box("BOX1", Slot(7, 2, 1), 40)}, events, 1600)
    journal.add_history(TRACK, frames, 1800)
    return journal
