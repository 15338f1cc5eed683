"""From the words after `armg ctl` to the message that they stand for."""

import re
import uuid
from collections.abc import Mapping, Sequence
from typing import Any

from adapters.files.cells import read_values
from adapters.files.facts import FACTS
from adapters.files.tasks import TaskRecord, parse_task
from adapters.mqtt.controls import parse_control
from adapters.mqtt.messages import ControlMessage
from adapters.site.settings import Site
from adapters.text.phrases import printable, read_place, read_range, read_span
from adapters.text.problems import nearest
from scheduler.model.errors import InputError
from twin.operating.controls import Request

Values = dict[str, Any]

VALUES: dict[str, tuple[str, ...]] = {
    "status": (),
    "add": ("task", "from", "to", "container", "priority", "length_ft", "due_s", "ready_s"),
    Request.PAUSE: (),
    Request.RESUME: (),
    Request.STOP: (),
    Request.SET_MODE: ("mode",),
    Request.CANCEL: ("task",),
    Request.RETRY: ("task",),
    Request.AMEND: ("task", "to"),
    Request.SET_PRIORITY: ("task", "priority"),
    Request.SET_READY: ("task", "ready_s"),
    Request.SET_LEAVES: ("container", "when"),
    Request.HOLD_CRANE: ("crane",),
    Request.RELEASE_CRANE: ("crane",),
    Request.OUT_OF_SERVICE: ("crane", "span"),
    Request.IN_SERVICE: ("crane",),
    Request.CLOSE_AREA: ("name", "bays", "rows"),
    Request.OPEN_AREA: ("name",),
    Request.SETTLE: ("crane", "slot", "container", "task", "length_ft"),
    Request.ACKNOWLEDGE: ("alarm",),
    Request.SET_BOX: ("container", "slot", "length_ft"),
    Request.REMOVE_BOX: ("container",),
    Request.INJECT: ("crane", "fault"),
}
"""What each action takes, in the order in which it may be given without names."""
_DESTINATION = ("to_bay", "to_row", "to_tier", "to_area")
NAMED_VALUES: dict[str, tuple[str, ...]] = {
    "add": (*_DESTINATION, "due", *FACTS),
    Request.AMEND: (*_DESTINATION, "due_s", "due"),
    Request.SET_LEAVES: ("group", "leaves_s", "leaves"),
    Request.CLOSE_AREA: ("people",),
    Request.SETTLE: FACTS,
    Request.SET_BOX: FACTS,
}
"""What it also takes, but only by name."""


def action_values(action: str, words: Sequence[str], named: Mapping[str, Any]) -> Values:
    """An action's values from the command line. One that it has no use for is an error."""
    if action not in VALUES:
        close = nearest(action, VALUES)
        cure = f"did you mean {close}?" if close else f"use one of {', '.join(VALUES)}"
        raise InputError(f"{printable(action)}: no such action; {cure}")
    values = {name: value for name, value in named.items() if value is not None}
    unnamed = [name for name in VALUES[action] if name not in values]
    if action == Request.SET_LEAVES and "group" in values:
        unnamed = ["when"]
    taken = VALUES[action] + NAMED_VALUES.get(action, ())
    extra = [f"--{name.replace('_', '-')}" for name in values if name not in taken]
    extra += words[len(unnamed) :]
    if extra:
        raise InputError(f"{action} takes no {printable(extra[0])}; see `armg ctl --help`")
    return dict(zip(unnamed, words, strict=False)) | values


def control_of(action: str, values: Values, site: Site, by: str) -> ControlMessage:
    return parse_control(
        _fields(values, site) | {"id": uuid.uuid4().hex, "action": action, "by": by}, site
    )


def task_of(values: Values, site: Site) -> TaskRecord:
    fields = _fields(values, site)
    fields["id"] = fields.pop("task", None) or f"M-{uuid.uuid4().hex[:5].upper()}"
    return parse_task(fields, site)


def _fields(values: Values, site: Site) -> Values:
    """The values under the names, and in the forms, that a message has."""
    fields = dict(values)
    if "to" in fields and any(name in fields for name in _DESTINATION):
        raise InputError("to: give the destination in one way only, as --to or as --to-area")
    for name, prefix in (("slot", ""), ("from", "from_"), ("to", "to_")):
        if name in fields:
            fields |= read_place(fields.pop(name), site.block.bays, prefix)
    if "span" in fields:
        fields["span"] = read_span(fields["span"])
    for name in ("bays", "rows"):
        if name in fields:
            fields[name] = read_range(fields[name], name)
    if "when" in fields:
        is_seconds = re.fullmatch(r"[+-]?[\d.]+", fields["when"])
        fields["leaves_s" if is_seconds else "leaves"] = fields.pop("when")
    if str(fields.get("length_ft")) in ("20", "40"):
        fields["length_ft"] = int(fields["length_ft"])
    _require_readable_facts(fields, site)
    return fields


def _require_readable_facts(fields: Values, site: Site) -> None:
    """A file may lose a fact with a warning. One that was just typed is better typed again."""
    cells = {name: fields[name] for name in (*FACTS, "length_ft") if name in fields}
    faults = read_values(cells, site).faults
    if faults:
        raise InputError(*(f"{name}: {why}" for name, why in faults.items()))
