"""A journal written by hand: two hours in which a buried box is uncovered and leaves."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

from adapters.journal.store import SqliteJournal
from adapters.mqtt.messages import STATE
from tests.tui.pictures import LINK_ALARM, state
from twin.books.events import Event, EventType

START = datetime(2026, 3, 1, 23, 10, tzinfo=UTC)
END_S = 7200
LONG_ID = "<b>$x^$" + "W" * 190
SEA_LANE, LAND_LANE = (0, 1, 1), (51, 1, 1)


def _leg(end_s, crane, task, origin, destination, rehandle=False):
    body = {"task": task, "crane": crane, "container": None, "rehandle": rehandle}
    body["housekeeping"] = not task
    return [
        Event(EventType.PICKED, end_s - 100, body | {"slot": origin, "start_s": end_s - 170}),
        Event(EventType.DROPPED, end_s, body | {"slot": destination, "start_s": end_s - 70}),
    ]


def _task(end_s, crane, task, origin, destination, wait_s):
    done = {"task": task, "container": None, "slot": destination, "turn_s": 300, "late_s": 0}
    return [
        *_leg(end_s, crane, task, origin, destination),
        Event(EventType.VEHICLE_SERVED, end_s, {"task": task, "end": crane, "wait_s": wait_s}),
        Event(EventType.TASK_DONE, end_s, done),
    ]


def _alarm(id, priority, from_s, to_s):
    return [
        Event(EventType.ALARM_RAISED, from_s, {"alarm": id, "priority": priority, "text": id}),
        Event(EventType.ALARM_CLEARED, to_s, {"alarm": id}),
    ]


EVENTS = [
    *_leg(400, "sea", "", (10, 1, 3), (11, 1, 1)),
    *_leg(800, "sea", "", (20, 1, 1), (21, 1, 1)),
    *_alarm("sea/link", "high", 900, 1500),
    *_leg(1800, "sea", "buried", (10, 1, 2), (12, 1, 1), rehandle=True),
    *_task(2200, "sea", "buried", (10, 1, 1), SEA_LANE, wait_s=400),
    *_task(2600, "sea", "import", SEA_LANE, (10, 1, 1), wait_s=20),
    *_task(3000, "sea", "newcomer", (10, 1, 1), SEA_LANE, wait_s=30),
    *_task(3400, "sea", "tidied", (21, 1, 1), SEA_LANE, wait_s=50),
    *_task(3800, "sea", "lane to lane", SEA_LANE, (0, 2, 1), wait_s=0),
    *_task(4200, "land", LONG_ID, (40, 1, 1), LAND_LANE, wait_s=90),
    *_alarm(f"task/{LONG_ID}", "medium", 5000, 5001),
]


def write_journal(folder, events=EVENTS, clock_step_s=0):
    """The block is a sixth full for an hour, and then half full. Its clock may step meanwhile."""
    frames = []
    for time_s in range(0, END_S + 1, 300):
        is_second_hour = time_s >= 3600
        picture = state(
            time_s=time_s,
            speed=1,
            timestamp=START + timedelta(seconds=time_s + (clock_step_s if is_second_hour else 0)),
            alarms=(LINK_ALARM,) if events and 900 <= time_s < 1500 else (),
            heights=((3 if is_second_hour else 1,) * 50,) * 10,
            inventory=bool(events),
        )
        frames.append((time_s, "state", STATE.dump_json(picture)))
    track = [(0, 0, 51), (200, 10, 51), (4000, 10, 40), (4150, 0, 51)] if events else []
    with closing(SqliteJournal(folder)) as journal:
        journal.commit({}, events, END_S)
        journal.add_history(track, frames, END_S)
    return folder
