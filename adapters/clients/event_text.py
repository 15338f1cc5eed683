"""An event in words, for the screen and the report."""

from adapters.mqtt.messages import EventMessage
from adapters.text.phrases import bays, clock, place
from scheduler.model.block import Slot, Span
from twin.books.events import EventType
from twin.view import BlockView

_SUBJECTS = ("action", "mode", "task", "crane", "alarm", "name", "vehicle", "queue")
_UNTOLD = ("id", "start_s", "release_s", "due_s", "length_ft", "series")
_PLACES = {"origin": "from", "destination": "to", "slot": "at", "left_at": "left at"}
_UNLABELLED = ("text", "reason", "container", "fault", "why", "lane")
_LABELS = {"stay_s": "at the block for"}


def details(event: EventMessage, block: BlockView) -> str:
    """An event's own fields, in one line."""
    fields = dict(event.model_extra or {})
    refused = fields.pop("accepted", True) is False
    words = [str(fields.pop(name)) for name in _SUBJECTS if fields.get(name)]
    words += ["REFUSED"] * refused
    if fields.get("lane"):
        fields["lane"] = f"{fields.pop('end')} lane {fields['lane']}"
    if event.type != EventType.CONTROL and fields.get("priority") == 1:
        del fields["priority"]
    rest = (_field(n, value, block) for n, value in fields.items() if value and n not in _UNTOLD)
    return ", ".join(filter(None, [" ".join(words), *rest]))


def _field(name: str, value: object, block: BlockView) -> str:
    match value:
        case [int(bay), int(row), int(tier)] if name in _PLACES:
            return f"{_PLACES[name]} {place(Slot(bay, row, tier), block)}"
        case [float() | int() as low, float() | int() as high]:
            value = bays(Span(low, high))
        case list():
            value = " ".join(map(str, value))
        case True:
            return name
        case float() | int() if name == "by_s":
            return f"{clock(abs(value))} {'later' if value > 0 else 'earlier'}"
        case float() | int():
            value = clock(value) if name.endswith("_s") else f"{value:g}"
    label = _LABELS.get(name) or name.removesuffix("_s").replace("_", " ")
    return str(value) if name in _UNLABELLED else f"{label} {value}"
