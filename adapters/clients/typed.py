"""From what an operator types, after `armg ctl` or into a form, to the message it stands for."""

import re
import uuid
from typing import Any

from adapters.files.cells import read_values
from adapters.files.facts import FACTS
from adapters.files.tasks import TaskRecord, parse_task
from adapters.mqtt.control_messages import ControlMessage
from adapters.mqtt.controls import read_control
from adapters.site.settings import Site
from adapters.text.phrases import read_place, read_range, read_span
from scheduler.model.errors import InputError

Values = dict[str, Any]

DESTINATION = ("to_bay", "to_row", "to_tier", "to_area")


def control_of(action: str, values: Values, site: Site, by: str) -> ControlMessage:
    sent = _fields(values, site) | {"id": uuid.uuid4().hex, "action": action, "by": by}
    return read_control(sent, site, strict=True).message


def task_of(values: Values, site: Site) -> TaskRecord:
    fields = _fields(values, site)
    fields["id"] = fields.pop("task", None) or new_task_id()
    return parse_task(fields, site)


def new_task_id() -> str:
    return f"M-{uuid.uuid4().hex[:5].upper()}"


def _fields(values: Values, site: Site) -> Values:
    """The values under the names, and in the forms, that a message has."""
    fields = dict(values)
    if "to" in fields and any(name in fields for name in DESTINATION):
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
