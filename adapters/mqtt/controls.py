"""A control, from the JSON object that was sent."""

import logging
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from adapters.files.cells import read_values
from adapters.files.facts import FACTS
from adapters.mqtt.messages import ControlMessage
from adapters.site.settings import Site
from adapters.text.problems import cause, nearest, quoted
from scheduler.model.errors import InputError
from twin.operating.controls import Request

log = logging.getLogger(__name__)

OWN_FIELDS: dict[str, tuple[str, ...]] = {
    Request.SET_BOX: FACTS,
    Request.SETTLE: FACTS,
    Request.CLOSE_AREA: ("name", "bays", "rows", "people"),
    Request.OPEN_AREA: ("name",),
    Request.AMEND: ("to_bay", "to_row", "to_tier", "to_area", "due_s", "due"),
    Request.SET_LEAVES: ("group", "leaves_s", "leaves"),
}
"""Fields that every other action ignores, so a sender may use their names for its own ends."""
_ANY_OWN = {name for names in OWN_FIELDS.values() for name in names}
_SPELT = (*FACTS, *OWN_FIELDS[Request.AMEND])
"""Fields that are read as in a task file."""


def parse_control(data: object, site: Site) -> ControlMessage:
    """Raises InputError, with all the causes in one line."""
    if not isinstance(data, dict):
        raise InputError("a control should be a JSON object")
    action = str(data.get("action"))
    own = OWN_FIELDS.get(action, ())
    given = {name: value for name, value in data.items() if name in own or name not in _ANY_OWN}
    problems = list(_misspelt_closure(given)) if action == Request.CLOSE_AREA else []
    cells = {name: given.pop(name) for name in _SPELT if name in given}
    if cells:
        is_correction = action in (Request.SET_BOX, Request.SETTLE)
        fields, faults = _read(cells, given.get("length_ft"), site, is_correction)
        given |= fields
        problems += faults
    if not problems:
        try:
            return ControlMessage.model_validate(given)
        except ValidationError as error:
            for detail in error.errors():
                place = ".".join(map(str, detail["loc"]))
                problems.append(f"{place}: {cause(detail)}" if place else cause(detail))
    raise InputError("; ".join(problems))


def _read(
    cells: dict[str, Any], length_ft: object, site: Site, is_correction: bool
) -> tuple[dict[str, Any], list[str]]:
    """A correction is made even without a fact that cannot be read, as a task is taken."""
    if length_ft in (20, 40):
        cells = cells | {"length_ft": length_ft}
    fields, faults, dispensable = read_values(cells, site)
    for name, nothing in (("imdg", ""), ("kinds", ())):
        if cells.get(name) is not None and name not in fields and name not in faults:
            fields[name] = nothing  # An empty text takes back what was known.
    problems = []
    for name, why in faults.items():
        if is_correction and name in dispensable:
            log.warning("control, %s: %s; the value is ignored", name, why)
        else:
            problems.append(f"{name}: {why}")
    return fields, problems


def _misspelt_closure(given: dict[str, Any]) -> Iterator[str]:
    """To ignore a misspelt `people` would leave the cranes free to pass over them."""
    for name in given.keys() - ControlMessage.model_fields.keys():
        if nearest(str(name), ["people", "persons"], cutoff=0.7):
            yield f"{quoted(name)} is no field of close_area; did you mean people?"
