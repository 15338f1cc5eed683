"""Each time that an alarm was raised, pieced together from events."""

from collections.abc import Iterable
from dataclasses import replace

from adapters.mqtt.messages import EventMessage
from twin.books.events import EventType
from twin.view import Alarm, Priority

ALARM_EVENTS = (EventType.ALARM_RAISED, EventType.ALARM_CLEARED, EventType.ALARM_ACKNOWLEDGED)


def past_alarms(events: Iterable[EventMessage]) -> list[Alarm]:
    """Those that have cleared, newest first. Events do not carry an alarm's `action`."""
    alarms: list[Alarm] = []
    latest: dict[str, int] = {}
    for event in events:
        fields = event.model_extra or {}
        id = str(fields.get("alarm"))
        if event.type == EventType.ALARM_RAISED:
            latest[id] = len(alarms)
            priority = next((p for p in Priority if p == fields.get("priority")), Priority.LOW)
            alarms.append(Alarm(id, priority, str(fields.get("text")), "", event.time_s))
        elif id in latest:
            alarms[latest[id]] = _after(alarms[latest[id]], event)
    return [alarm for alarm in reversed(alarms) if alarm.cleared_s is not None]


def _after(alarm: Alarm, event: EventMessage) -> Alarm:
    if event.type == EventType.ALARM_CLEARED:
        return replace(alarm, cleared_s=event.time_s)
    return replace(alarm, acknowledged_by=str((event.model_extra or {}).get("by")))
