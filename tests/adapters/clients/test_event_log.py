from datetime import UTC, datetime, timedelta

from adapters.clients.alarm_history import past_alarms
from adapters.clients.event_log import EventLog
from adapters.mqtt.messages import EventMessage

START = datetime(2026, 3, 1, tzinfo=UTC)


def event(number, type="picked", day=0, **fields):
    timestamp = START + timedelta(days=day, seconds=number)
    return EventMessage(number=number, type=type, time_s=number, timestamp=timestamp, **fields)


def test_events_come_in_any_order_and_more_than_once():
    log = EventLog(map(event, (7, 8, 8, 3, 7)))
    assert ([it.number for it in log], log.newest_missing()) == ([3, 7, 8], 6)


def test_numbering_that_begins_anew_does_not_hide_behind_the_old():
    log = EventLog([event(7), event(8), event(1, day=1), event(2, day=1)])
    assert ([it.number for it in log], log.newest_missing()) == ([1, 2], 0)


def test_history_has_each_time_that_an_alarm_was_raised_and_who_acknowledged_it():
    steps = ("raised", "cleared", "raised", "cleared", "acknowledged", "raised")
    fields = {"alarm": "sea/link", "priority": "high", "text": "silent", "by": "night shift"}
    events = [event(number, f"alarm_{step}", **fields) for number, step in enumerate(steps, 1)]
    told = [(a.since_s, a.cleared_s, a.acknowledged_by) for a in past_alarms(events)]
    assert told == [(3, 4, "night shift"), (1, 2, None)]
