"""Tasks and controls, read as on MQTT. Only, a key that the twin would ignore is an error here."""

from collections.abc import Mapping
from typing import Any

from adapters.files.tasks import COLUMNS
from adapters.mqtt.controls import OWN_FIELDS
from adapters.mqtt.messages import ControlMessage
from adapters.site.settings import Site
from armg.bench.patterns import no_such
from scheduler.model.errors import InputError
from twin.operating.controls import Request


def require_task_keys(task: Mapping[str, Any], site: Site) -> None:
    keys = list(task)
    found = site.files.columns.find(keys, COLUMNS)
    used = {index for indices in found.values() for index in indices}
    unknown = [key for index, key in enumerate(keys) if index not in used]
    if unknown:
        raise InputError(
            *(f"{key}: {no_such('field of a task called', key, COLUMNS)}" for key in unknown)
        )


def require_control_keys(control: Mapping[str, Any]) -> None:
    action = control.get("action")
    if action is None:
        raise InputError("action: this is required")
    if action not in list(Request):
        raise InputError(f"action: {no_such('action', action, Request)}")
    of_others = {name for names in OWN_FIELDS.values() for name in names}
    common = [name for name in ControlMessage.model_fields if name not in of_others]
    known = [*common, *OWN_FIELDS.get(action, ())]
    unknown = [key for key in control if key not in known]
    if unknown:
        what = f"field of {action} called"
        raise InputError(*(f"{key}: {no_such(what, key, known)}" for key in unknown))
