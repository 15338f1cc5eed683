"""The key under which earlier releases stored a control's answer.

A control that one of them has answered must not be carried out again after an upgrade. Their key
is a list of values without names, and has the fields of other actions too.
"""

import json
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from twin.controls.requests import Request

_OF_ANY_ACTION: dict[str, Callable[[Any], object]] = {
    "mode": str,
    "task": str,
    "priority": float,
    "crane": str,
    "span": lambda bays: sorted(map(float, bays)),
    "alarm": str,
    "container": str,
    "slot": lambda parts: list(map(int, parts)),
    "length_ft": int,
    "fault": str,
    "for_s": float,
}
_OF_ITS_OWN = (
    *("name", "bays", "rows", "people", "to_bay", "to_row", "to_tier", "to_area"),
    *("reefer", "imdg", "kinds", "size_type", "leaves_by", "group"),
)


def former_key(request: Request, sent: Mapping[str, Any]) -> str:
    sent = {**sent, "slot": [sent.get(part) for part in ("bay", "row", "tier")]}
    values = request.values
    for name, read in _OF_ANY_ACTION.items():
        if name not in values and sent.get(name) is not None:
            with suppress(TypeError, ValueError, OverflowError):
                values[name] = read(sent[name])
    if sent.get("people") is None:
        values.pop("people", None)  # They did not guess it.
    if "container" in values:
        values.setdefault("length_ft", 20)
    in_order = [values[name] for name in (*_OF_ANY_ACTION, *_OF_ITS_OWN) if name in values]
    return json.dumps([request.id, request.control.declared.action, *in_order])
