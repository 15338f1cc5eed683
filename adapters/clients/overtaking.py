"""What has overtaken a control that lifts a restriction, while a client waited for the twin."""

from datetime import datetime

from adapters.mqtt.event_pages import PAGE, EventPage
from twin.alarm_kinds import AlarmKind
from twin.books.events import EventType
from twin.controls.catalogue import CONTROLS, Resume
from twin.controls.declaring import Control, Effect

TYPES = (EventType.CONTROL, EventType.ALARM_RAISED)
"""Of the events that tell."""

_BRAKES = {
    action
    for action, kind in CONTROLS.items()
    if kind.declared.effect is Effect.BRAKES and not kind.declared.depends_on_lane
}


def refusal(control: Control, asked: datetime, latest: EventPage) -> str | None:
    """`asked` is on the twin's clock, and `latest` holds its latest events of `TYPES`."""
    since = [event.model_extra or {} for event in latest.events if event.timestamp >= asked]
    if any(event.get("action") in _BRAKES and event.get("accepted") for event in since):
        news = "a stop, pause, hold or closure has come"
    elif isinstance(control, Resume) and any(map(_doubts_the_books, since)):
        news = "the alarm books has been raised"
    elif len(since) == (len(latest.events) if latest.warnings else PAGE):  # It may lack some.
        news = "too much has happened"
    else:
        return None
    return f"the twin was away, and {news} since you asked; check the block, then ask again"


def _doubts_the_books(event: dict[str, object]) -> bool:
    return "action" not in event and event.get("alarm") == AlarmKind.BOOKS.id()
