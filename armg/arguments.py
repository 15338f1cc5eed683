"""Checks on what a Python program passes to the API. Nonsense is an InputError."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import datetime
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from adapters.files.cells import read_values
from adapters.files.plans import read_plan
from adapters.files.tables.table import Limit
from adapters.files.visits import MAX_SEQUENCE, NEVER
from adapters.files.work import load_work
from adapters.files.yards import load_yard
from adapters.site.settings import Site, load_site
from adapters.text.problems import quoted
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import NO_FACTS, Facts
from scheduler.model.lanes import OnVehicle
from scheduler.model.names import box_name, unusual
from scheduler.model.plan import Plan
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from twin.controls.fields import MAX_SECONDS

FileName = str | PathLike[str]


class Inputs(NamedTuple):
    tasks: list[Task]
    site: Site
    yard: Yard


def read_inputs(tasks: object, site: object, yard: object, limit: str = "file_rows") -> Inputs:
    """Each may be given as what its loader returns, or as the name of its file.

    `limit` is the key of `[limits]` that says how many tasks there may be.
    """
    site = site_of(site)
    most = Limit.of_site(site, limit, "tasks")
    if not (yard is None or is_file(yard) or isinstance(yard, Yard)):
        raise _not_a("yard", "an inventory file, or what load_yard returns", yard)
    yard_file = path_of(yard, "yard") if is_file(yard) else None
    if is_file(tasks):
        wanted, stock = load_work(path_of(tasks, "tasks"), yard_file, site, most)
    else:
        wanted, stock = _checked_tasks(tasks, site, most), load_yard(yard_file, site)
    return Inputs(wanted, site, yard if isinstance(yard, Yard) else stock)


def is_file(value: object) -> bool:
    return isinstance(value, str | PathLike)


def path_of(value: Any, name: str) -> Path:
    if not is_file(value) or "\0" in str(value):
        raise _not_a(name, "the name of a file", value)
    return Path(value)


def site_of(site: object) -> Site:
    if site is None or is_file(site):
        return load_site(None if site is None else path_of(site, "site"))
    if not isinstance(site, Site):
        raise _not_a("site", "a site file, or what load_site returns", site)
    return site


def plan_of(plan: object) -> Plan:
    if is_file(plan):
        return read_plan(path_of(plan, "plan"))
    if not isinstance(plan, Plan):
        raise _not_a("plan", "a plan file, or what armg.plan returns", plan)
    return plan


def moment_of(value: object, name: str) -> datetime | None:
    if value is None or (isinstance(value, datetime) and value.tzinfo):
        return value
    raise _not_a(name, "a datetime with a time zone", value)


def is_number(value: Any) -> bool:
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    return is_real and bool(-math.inf < value < math.inf)


def is_whole(value: Any) -> bool:
    return is_number(value) and value == int(value)


def _not_a(name: str, wanted: str, value: object) -> InputError:
    shown = quoted(value) if isinstance(value, str) else quoted(value)[1:-1]
    return InputError(f"{name}: give {wanted}, not {shown}")


def _checked_tasks(tasks: object, site: Site, most: Limit) -> list[Task]:
    if not isinstance(tasks, Iterable) or isinstance(tasks, bytes | Mapping):
        raise _not_a("tasks", "a task file, or a list of Task", tasks)
    checked, problems = [], []
    for index, task in enumerate(tasks):
        if index == most.rows:
            raise InputError(f"tasks: {most.refusal}")
        if not isinstance(task, Task):
            raise _not_a(f"tasks[{index}]", "a Task", task)
        try:
            checked.append(_checked_task(task, site))
        except InputError as error:
            problems.append(f"{task.source or f'tasks[{index}]'}, {error}")
    if problems:
        raise InputError(*problems)
    return checked


def _checked_task(task: Task, site: Site) -> Task:
    """As a file would have given it: with plain numbers, and with its facts in the usual form."""
    if not (is_whole(task.id) or (isinstance(task.id, str) and task.id)):
        raise _not_a("id", "a text", task.id)
    for name in ("container", "to_area", "vehicle", "to_vehicle", "queue"):
        if not isinstance(getattr(task, name), str | None):
            raise _not_a(name, "a text or None", getattr(task, name))
    if not (is_number(task.priority) and 0 < task.priority <= 1e6):
        raise _not_a("priority", "a number above 0, up to a million", task.priority)
    if not (is_number(task.length_ft) and task.length_ft in (20, 40)):
        raise _not_a("length_ft", "20 or 40", task.length_ft)
    if not (
        task.sequence is None or (is_whole(task.sequence) and 0 <= task.sequence <= MAX_SEQUENCE)
    ):
        raise _not_a("sequence", "a whole number from 0 to a billion, or None", task.sequence)
    if task.on_vehicle not in list(OnVehicle):
        raise _not_a("on_vehicle", "centre, fore or aft", task.on_vehicle)
    facts, known_s = _checked_facts(task.facts, site), _time(task, "known_s")
    release_s = _time(task, "release_s")
    return replace(
        task,
        origin=_slot(task.origin, "origin"),
        destination=_slot(task.destination, "destination"),
        container=box_name(task.container) if task.container else None,
        spelling=unusual(task.container) or _kept_spelling(task),
        release_s=known_s if release_s is None else release_s,
        due_s=_time(task, "due_s"),
        ready_s=_time(task, "ready_s"),
        known_s=known_s,
        priority=float(task.priority),
        length_ft=max(int(task.length_ft), facts.length_ft or 0),
        facts=facts,
        on_vehicle=OnVehicle(task.on_vehicle),
        sequence=None if task.sequence is None else int(task.sequence),
        arrives_s=math.inf if task.arrives_s in (math.inf, NEVER) else _time(task, "arrives_s"),
        announced_s=_time(task, "announced_s"),
    )


def _kept_spelling(task: Task) -> str:
    """A copy of a loaded task may have been given another container."""
    return task.spelling if box_name(str(task.spelling)) == task.container else ""


def _time(task: Task, name: str) -> float | None:
    value = getattr(task, name)
    if value is not None and not (is_number(value) and abs(value) <= MAX_SECONDS):
        raise _not_a(name, "seconds from the start", value)
    return None if value is None else float(value)


def _slot(value: object, name: str) -> Slot | None:
    if value is None:
        return None
    if not (isinstance(value, tuple | list) and len(value) == 3 and all(map(is_whole, value))):
        raise _not_a(name, "a Slot(bay, row, tier) of whole numbers", value)
    return Slot(*map(int, value))


def _checked_facts(facts: object, site: Site) -> Facts:
    if facts is None or facts == NO_FACTS:
        return NO_FACTS
    if not isinstance(facts, Facts):
        raise _not_a("facts", "an armg.Facts", facts)
    cells = facts.given()
    if isinstance(facts.kinds, set | frozenset):
        cells["kinds"] = list(facts.kinds)
    fields, faults, _ = read_values(cells, site)
    if faults:
        raise InputError("; ".join(f"facts.{name}: {why}" for name, why in faults.items()))
    if facts.imdg == "":
        fields["imdg"] = ""  # Here a blank says that there are no dangerous goods.
    return Facts(**fields)
