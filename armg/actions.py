"""From the words after `armg ctl` to an action and its values."""

from collections.abc import Mapping, Sequence
from typing import Any

from adapters.clients.typed import DESTINATION, Values
from adapters.files.facts import FACTS
from adapters.text.phrases import printable
from adapters.text.problems import nearest
from scheduler.model.errors import InputError
from twin.operating.controls import Request

VALUES: dict[str, tuple[str, ...]] = {
    "status": (),
    "find": ("container",),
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
    Request.INJECT: ("crane", "fault", "for_s"),
}
"""What each action takes, in the order in which it may be given without names."""
NAMED_VALUES: dict[str, tuple[str, ...]] = {
    "add": (*DESTINATION, "due", *FACTS),
    Request.AMEND: (*DESTINATION, "due_s", "due"),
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
