"""Tasks from a file or a message."""

import hashlib
import logging
import math
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    AwareDatetime,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic.json_schema import SkipJsonSchema

from adapters.files.facts import FACTS, FactsRecord, Text, dates_in, seconds_from
from adapters.files.records import Reader, refuse, require
from adapters.files.tables.formats import read_table
from adapters.files.tables.table import ONE_ROW, Limit, Schema, Table
from adapters.files.visits import EMULATED, NEVER, VISIT, Seconds, VisitRecord
from adapters.site.settings import Site
from adapters.text.problems import UnknownName, stray_fields
from scheduler.admission.gate import admit, refusals
from scheduler.model.block import Block, Slot
from scheduler.model.errors import InputError
from scheduler.model.names import box_name, unusual
from scheduler.model.tasks import Task
from scheduler.model.transfers import transfers_of
from scheduler.model.yard import Yard
from twin.books.intake import Offer
from twin.controls.fields import MAX_SECONDS

log = logging.getLogger(__name__)

TIMES = ("release", "due", "ready", "known")
"""Each is given as a date, or in seconds under its name with `_s`."""
_FIRST_FIELDS = {
    *("id", "container", "from_bay", "from_row", "from_tier", "to_bay", "to_row", "to_tier"),
    *("release_s", "due_s", "ready_s", "release", "due", "ready", "priority", "length_ft"),
}
"""What made a task what it is in journal format 1. Their order in the record must stay."""


class TaskRecord(VisitRecord, FactsRecord):
    """One task. Times in `_s` count from the plan's start, or from acceptance by a running twin."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: Text
    container: Text | None = None
    from_bay: int | None = Field(None, description="With no origin, `container` finds the box")
    from_row: int | None = Field(None, description="Absent at an end with lanes: any lane")
    from_tier: int | None = None
    to_bay: int | None = Field(None, description="With no destination, the twin chooses a stack")
    to_row: int | None = Field(None, description="Absent at an end with lanes: any lane")
    to_tier: int | None = Field(None, description="The top of the stack, when absent")
    to_area: Text | None = Field(None, description="The area in which the twin chooses a stack")
    release_s: Seconds | None = None
    due_s: float | None = Field(None, ge=-MAX_SECONDS, le=MAX_SECONDS)
    ready_s: Seconds | None = Field(None, description="When the vehicle comes")
    known_s: Seconds | None = Field(None, description="The release of a task that has no other")
    release: AwareDatetime | None = None
    due: AwareDatetime | None = None
    ready: AwareDatetime | None = None
    known: AwareDatetime | None = None
    priority: float = Field(1.0, gt=0, le=1e6)
    length_ft: Literal[20, 40] | None = Field(None, description="Absent: by `size_type`, or 20")
    by: Text | None = Field(None, description="Who asks; it goes into the journal")
    ignored: SkipJsonSchema[dict[str, Any]] = Field(default_factory=dict, exclude=True)
    """The values that could not be read, as they were written."""

    @field_validator(*TIMES, "leaves")
    @classmethod
    def _in_utc(cls, date: datetime | None) -> datetime | None:
        return date and date.astimezone(UTC)

    @model_validator(mode="after")
    def _consistent(self, info: ValidationInfo) -> Self:
        if _is_partial(info.context, self.from_bay, self.from_row, self.from_tier):
            raise ValueError("an origin needs both from_bay and from_row")
        if _is_partial(info.context, self.to_bay, self.to_row, self.to_tier):
            raise ValueError("a destination needs both to_bay and to_row")
        if self.from_bay is None and self.container is None:
            raise ValueError("give from_bay and from_row, or the container to look for")
        for name in TIMES:
            if getattr(self, name) and getattr(self, f"{name}_s") is not None:
                raise ValueError(f"give either {name} or {name}_s, not both")
        return self

    def task(self, start: datetime, source: str = "") -> Task:
        """Dates become seconds from `start`. Only a due time and an estimate can lie before it."""

        def not_before_start(date: datetime | None, seconds: float | None) -> float | None:
            return seconds_from(start, date and max(date, start), seconds)

        facts = self.facts(start)
        known_s = not_before_start(self.known, self.known_s)
        release_s = not_before_start(self.release, self.release_s)
        destination = _slot(self.to_bay, self.to_row, self.to_tier)
        arrives_s: float | None = math.inf
        if self.arrives != NEVER and self.arrives_s != NEVER:
            arrives_s = not_before_start(self.arrives, self.arrives_s)
        return Task(
            self.id,
            _slot(self.from_bay, self.from_row, self.from_tier),
            destination,
            self.container and box_name(self.container),
            release_s=known_s if release_s is None else release_s,
            due_s=seconds_from(start, self.due, self.due_s),
            ready_s=not_before_start(self.ready, self.ready_s),
            priority=self.priority,
            length_ft=self.length_ft or facts.length_ft or 20,
            source=source,
            to_area=None if destination else self.to_area,
            facts=facts,
            known_s=known_s,
            spelling=unusual(self.container),
            vehicle=self.vehicle,
            to_vehicle=self.to_vehicle,
            on_vehicle=self.on_vehicle,
            queue=self.queue,
            sequence=self.sequence,
            arrives_s=arrives_s,
            announced_s=self.announced_s,
        )

    def offer(self, start: datetime, source: str = "", by: str = "unknown") -> Offer:
        """For a running twin. `by` stands in where the task names no sender."""
        return Offer(
            self.task(start, source),
            self.fingerprint(),
            self.by or by,
            first_fingerprint=self.first_fingerprint(),
            dates=dates_in(self),
            visit_fingerprint=self.visit_fingerprint(),
        )

    def message(self) -> dict[str, Any]:
        """For a twin, which judges an unreadable value by its own site's areas and lanes."""
        return self.ignored | self.model_dump(mode="json", exclude_defaults=True)

    def fingerprint(self) -> str:
        """The same for the same content, however it was spelt and whoever sent it. No visit."""
        usual = {
            "container": self.container and box_name(self.container),
            "length_ft": None if self.size_type or self.length_ft == 20 else self.length_ft,
            "known_s": self.known_s or None,
        }
        content = self.model_copy(update=usual).model_dump_json(
            exclude={"by", *VISIT}, exclude_defaults=True
        )
        return _digest(f"2:{content}")  # So it never equals a fingerprint of format 1.

    def visit_fingerprint(self) -> str:
        """With its visit, which is part of a task only at an end with lanes."""
        visit = self.model_dump_json(include={*VISIT} - {*EMULATED}, exclude_defaults=True)
        return _digest(f"3:{self.fingerprint()}{visit}")

    def first_fingerprint(self) -> str:
        """What a journal of format 1 has stored for this task, having ignored the newer fields."""
        usual = {"length_ft": None if self.length_ft == 20 else self.length_ft}
        record = self.model_copy(update=usual)
        return _digest(record.model_dump_json(include=_FIRST_FIELDS, exclude_defaults=True))


def _is_partial(block: Block | None, bay: int | None, row: int | None, tier: int | None) -> bool:
    if block and block.lanes_at(_slot(bay, row, tier)):
        return False
    return None in (bay, row) and (bay, row, tier) != (None, None, None)


def _slot(bay: int | None, row: int | None, tier: int | None) -> Slot | None:
    return None if bay is None else Slot(bay, row or 0, tier or 0)


def _digest(content: str) -> str:
    return hashlib.sha256(content.encode()).hexdigest()[:32]


Records = list[tuple[TaskRecord, str]]
"""Each task with its place in its file."""

COLUMNS = (
    *(name for name in TaskRecord.model_fields if name not in (*FACTS, *VISIT, "ignored")),
    *("from_position", "to_position", *FACTS, *VISIT),
)
_NEEDS = (("id",), ("from_bay", "from_position", "container"))
_DESTINATION = (("to_bay", "to_position"), ("to_row", "to_position"))


def _schema(site: Site, limit: Limit = ONE_ROW) -> Schema:
    return Schema(COLUMNS, site.files.columns, limit, idle=() if site.lanes else VISIT)


def read_task(data: object, site: Site, strict: bool = False) -> tuple[TaskRecord, list[str]]:
    """One JSON object from a message, with warnings. The twin checks it against block and yard.

    With `strict`, an unknown field is refused.
    """
    if not isinstance(data, dict):
        raise InputError("a task should be a JSON object")
    schema, names = _schema(site), list(data)
    used = {index for indices in schema.find(names).values() for index in indices}
    unknown = [name for i, name in enumerate(names) if i not in used and data[name] is not None]
    strays = stray_fields(unknown, COLUMNS, "a task", strict)
    if strays and strict:
        raise UnknownName(*strays)
    reader = Reader(site, Table([schema.row("task", names, list(data.values()))]))
    records, problems = reader.records(TaskRecord)
    refuse(problems)
    record = records[0][0]
    for warning in schema.misspelt(names):
        log.warning("task %s: %s", record.id, warning)
    if record.to_area and record.to_bay is not None:
        strays.append("to_area: it is ignored, as the task names its destination")
    ends = (("from_", record.from_bay, record.from_tier), ("to_", record.to_bay, record.to_tier))
    return record, [*strays, *reader.doubts, *lane_warnings(site, *ends)]


def lane_warnings(site: Site, *places: tuple[str, int | None, int | None]) -> Iterator[str]:
    """For each prefix, bay and tier that name a tier above a vehicle."""
    for prefix, bay, tier in places:
        if bay in (0, site.block.bays + 1) and tier and tier > 1:
            yield f"{prefix}tier: a vehicle is always at tier 1; the {tier} is ignored"


def parse_task(data: object, site: Site) -> TaskRecord:
    """For a task of our own making, whose warnings have no reader but the log."""
    return read_task(data, site)[0]


def read_records(
    path: Path, site: Site, yard: Yard | None = None, limit: Limit | None = None
) -> Records:
    """Raises InputError with all that is wrong.

    Admission is the caller's next step. Given the `yard`, a file that fails here is also told
    what would fail there.
    """
    limit = limit or Limit.of_site(site, "file_rows", "tasks")
    table = read_table(path, _schema(site, limit), site.files)
    columns = table.columns or frozenset()
    names_destinations = not columns.isdisjoint(("to_bay", "to_row", "to_tier"))
    destination = _DESTINATION[:1] if site.lanes else _DESTINATION
    require(path, table, _NEEDS + destination if names_destinations else _NEEDS)
    records, problems = Reader(site, table).records(TaskRecord)
    block, tasks = site.to_block(), tasks_of(records)
    problems += refusals(block, tasks)
    if problems and yard is not None:
        problems += _refused_by(yard, tasks)
    refuse(problems)
    if "arrives" in columns or table.columns is None:  # An idle date must not move the start.
        records = [
            (record if transfers_of(block, task) else _without_arrival(record), place)
            for (record, place), task in zip(records, tasks, strict=True)
        ]
    if not columns.isdisjoint(("known_s", "known")):
        return [(_known_at_release(record), place) for record, place in records]
    return records


def _refused_by(yard: Yard, tasks: list[Task]) -> list[str]:
    """What the yard holds against those tasks that are sound in themselves."""
    sound: dict[str, Task] = {}
    for task in tasks:
        if task.id not in sound and not refusals(yard.block, [task]):
            sound[task.id] = task
    _, refused = admit(yard, list(sound.values()))
    return [f"{sound[id].place}, {why}" for id, why in refused.items()]


def _without_arrival(record: TaskRecord) -> TaskRecord:
    return record.model_copy(update={"arrives": None}) if record.arrives else record


def _known_at_release(record: TaskRecord) -> TaskRecord:
    """Spell out the default, which makes a file with an empty column no batch either."""
    if record.known or record.known_s is not None or record.release or record.release_s:
        return record
    return record.model_copy(update={"known_s": 0.0})


def load_tasks(
    path: Path, site: Site, start: datetime | None = None, yard: Yard | None = None
) -> list[Task]:
    return tasks_of(read_records(path, site, yard), start)


def tasks_of(records: Records, start: datetime | None = None) -> list[Task]:
    start = start or start_of(records)
    return [record.task(start, place) for record, place in records]


def start_of(
    records: Records, estimates: Iterable[datetime] = (), now: datetime | None = None
) -> datetime:
    """What dates count from: the tasks' earliest, or else `now`, or else the first estimate."""
    dates = [getattr(record, name) for record, _ in records for name in (*TIMES, "arrives")]
    dates = [date for date in dates if date != NEVER]
    if not any(dates):
        dates = [now] if now else [*estimates, *(record.leaves for record, _ in records)]
    return min(filter(None, dates), default=datetime.now(UTC))
