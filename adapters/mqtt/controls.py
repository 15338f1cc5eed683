"""A control, from the JSON object that was sent: over MQTT, by `armg ctl` or by a Bench."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from pydantic import ValidationError

from adapters.files.cells import read_values
from adapters.files.facts import FACTS
from adapters.files.tasks import lane_warnings
from adapters.mqtt.control_messages import MESSAGES, ControlMessage, names_of
from adapters.mqtt.former_keys import former_key
from adapters.site.settings import Site
from adapters.text.problems import UnknownName, cause, nearest, no_such, stray_fields
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from twin.controls.catalogue import CONTROLS
from twin.controls.declaring import Effect
from twin.controls.requests import Request

_SPELT = (*FACTS, "to_bay", "to_row", "to_tier", "to_area", "due_s", "due")
"""Fields that are read as in a task file."""
_ALL_FIELDS = {name for model in MESSAGES.values() for name in model.model_fields}

Classifier = Callable[[Request], Request]
"""It gives a vehicle's report the effect that it has at its lane."""


class Reading(NamedTuple):
    message: ControlMessage
    warnings: list[str]
    sent: dict[str, Any]

    def request(self) -> Request:
        """For a twin that is to obey it now."""
        request = self.message.request(datetime.now(UTC))
        return replace(request, former_key=former_key(request, self.sent))


def _as_declared(request: Request) -> Request:
    return request


def read_control(
    data: object, site: Site, strict: bool = False, classify: Classifier = _as_declared
) -> Reading:
    """Raises InputError, with all the causes in one line.

    With `strict`, a field that the action does not have is one of them, except in a brake.
    """
    if not isinstance(data, dict):
        raise InputError("a control should be a JSON object")
    action = data.get("action")
    if action is None:
        raise UnknownName("action: this is required")
    if not isinstance(action, str) or action not in CONTROLS:
        raise UnknownName(f"action: {no_such('action', action, CONTROLS)}")
    reader = _Reader(action, data, site)
    message = reader.brake() if is_brake(data, site, classify) else reader.other(strict)
    return Reading(message, reader.warnings, data)


def is_brake(data: object, site: Site, classify: Classifier) -> bool:
    if not (isinstance(data, dict) and (kind := CONTROLS.get(str(data.get("action"))))):
        return False
    if kind.declared.depends_on_lane:
        with suppress(InputError):
            message = _Reader(kind.declared.action, data, site).brake()
            return classify(message.request(datetime.now(UTC))).brakes
    return kind.declared.effect is Effect.BRAKES


class _Reader:
    def __init__(self, action: str, data: dict[str, Any], site: Site) -> None:
        self._action, self._site = action, site
        self._model, self._fields = MESSAGES[action], CONTROLS[action].declared.fields
        known = self._model.model_fields
        sent = {name: value for name, value in data.items() if value is not None}
        self._given = {name: value for name, value in sent.items() if name in known}
        self._strays = [name for name in sent if name not in known]
        self._hints = stray_fields(self._strays, known, action)
        """A stray field may well be why another is missing, so a refusal names it too."""
        self.warnings = list(self._hints)

    def other(self, strict: bool) -> ControlMessage:
        if self._strays and strict:
            strays = stray_fields(self._strays, self._model.model_fields, self._action, strict)
            is_misspelt = not _ALL_FIELDS.issuperset(self._strays)
            raise (UnknownName if is_misspelt else InputError)("; ".join(strays))
        message = self._message([*self._respell(), *self._given_twice()])
        given = vars(message)
        places = ((it, given.get(f"{it}bay"), given.get(f"{it}tier")) for it in ("", "to_"))
        self.warnings += lane_warnings(self._site, *places)
        return message

    def brake(self) -> ControlMessage:
        """It is refused only if it does not say what to brake. Doubt goes the safe way."""
        faults = self._faults()
        for field in self._fields:
            hints = field.means.true_in_doubt
            if hints and (field.name in faults or any(_is_like(s, hints) for s in self._strays)):
                self._given[field.name] = True
                why = faults.pop(field.name, "it seems to be misspelt")
                self.warnings.append(f"{field.name}: {why}; it counts as true")
        needed = {name for field in self._fields if field.is_required for name in names_of(field)}
        for name in sorted(faults.keys() - needed):
            self._given.pop(name, None)
            self.warnings.append(f"{name}: {faults[name]}; the brake acts without it")
        self._given.setdefault("id", "none")
        message = self._message([])
        if message.expires and not message.declared.depends_on_lane:
            self.warnings.append("expires: a brake never expires")
        return message

    def _message(self, problems: list[str]) -> ControlMessage:
        problems = problems or list(self._gaps())
        if not problems:
            problems = [f"{name}: {why}" if name else why for name, why in self._faults().items()]
        if problems:
            raise InputError("; ".join([*problems, *self._hints]))
        message = self._model.model_validate(self._given)
        message.request(datetime.now(UTC))
        return message

    def _faults(self) -> dict[str, str]:
        try:
            self._model.model_validate(self._given)
        except ValidationError as error:
            return {str(next(iter(fault["loc"]), "")): cause(fault) for fault in error.errors()}
        return {}

    def _gaps(self) -> Iterator[str]:
        """What is missing."""
        missing = []
        for field in self._fields:
            names = names_of(field)
            absent = [name for name in names if name not in self._given]
            if field.is_required and field.means.from_now:
                missing += [" or ".join(names)] if len(absent) == len(names) else []
            elif field.is_required:
                missing += absent
            elif field.type is Slot and 0 < len(absent) < len(names):
                yield "a slot needs bay, row and tier"
        if missing:
            yield f"{self._action} needs {', '.join(missing)}"

    def _given_twice(self) -> Iterator[str]:
        """A time in seconds and as a date. A task file refuses that; elsewhere the date counts."""
        for seconds, date in (names_of(field) for field in self._fields if field.means.from_now):
            if seconds in self._given and date in self._given:
                if seconds in _SPELT:
                    yield f"give either {date} or {seconds}, not both"
                self.warnings.append(f"{seconds}: it is ignored, as {date} is given")

    def _respell(self) -> Iterator[str]:
        """A correction is made even without a fact that cannot be read, as a task is taken."""
        cells = {name: self._given.pop(name) for name in _SPELT if name in self._given}
        if not cells:
            return
        if self._given.get("length_ft") in (20, 40):
            cells["length_ft"] = self._given["length_ft"]
        fields, faults, dispensable = read_values(cells, self._site)
        for name, nothing in (("imdg", ""), ("kinds", ())):
            if name in cells and name not in fields and name not in faults:
                fields[name] = nothing  # An empty text takes back what was known.
        self._given |= fields
        is_correction = any(field.name == "facts" for field in self._fields)
        for name, why in faults.items():
            if is_correction and name in dispensable:
                self.warnings.append(f"{name}: {why}; the value is ignored")
            else:
                yield f"{name}: {why}"


def _is_like(name: str, words: tuple[str, ...]) -> bool:
    """As `peple` and `has_people` are like `people`, and `contact_person` is not."""
    name = name[:40].casefold()
    return any(word in name for word in words) or nearest(name, words, cutoff=0.7) is not None
