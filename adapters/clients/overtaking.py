"""What has overtaken a control that lifts a restriction, while a client waited for the twin."""

from collections.abc import Iterable
from datetime import datetime

from adapters.mqtt.event_pages import PAGE, EventPage
from twin.alarm_kinds import AlarmKind
from twin.books.events import EventType
from twin.controls.catalogue import CONTROLS, Resume
from twin.controls.declaring import Control, Effect

TYPES = (EventType.CONTROL, EventType.ALARM_RAISED)
"""Of the events that tell."""
UNTOLD = (
    "the twin was away, and has not told what happened meanwhile (does the broker allow you"
    " `event_requests` and `event_pages`?); check the block, then ask again"
)

_BRAKES = {
    action
    for action, kind in CONTROLS.items()
    if kind.declared.effect is Effect.BRAKES and not kind.declared.depends_on_lane
}
_ENDED_BY_RESUME = (AlarmKind.BOOKS, AlarmKind.POSITION)


def refusal(
    control: Control, asked: datetime, latest: EventPage, standing: Iterable[str]
) -> str | None:
    """`asked` is on the twin's clock, and `latest` holds its latest events of `TYPES`.

    `standing` are the alarms in its state. Even an older one may have been raised unseen.
    """
    since = [event.model_extra or {} for event in latest.events if event.timestamp >= asked]
    alarms = [*standing, *(str(event.get("alarm")) for event in since if "action" not in event)]
    if any(event.get("action") in _BRAKES and event.get("accepted") for event in since):
        news = "a stop, pause, hold or closure has come since you asked"
    elif isinstance(control, Resume) and (alarm := next(filter(_is_ended_by_resume, alarms), "")):
        news = f"you may not have seen the alarm {alarm}"
    elif len(since) == (len(latest.events) if latest.warnings else PAGE):  # It may lack some.
        news = "too much has happened since you asked"
    else:
        return None
    return f"the twin was away, and {news}; check the block, then ask again"


def _is_ended_by_resume(alarm: str) -> bool:
    return any(kind.subject(alarm) is not None for kind in _ENDED_BY_RESUME)
