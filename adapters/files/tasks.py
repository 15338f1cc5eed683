"""Tasks from a file or a message."""

import hashlib
import logging
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, field_validator, model_validator

from adapters.files.records import DATES, Reader, refuse, require
from adapters.files.table import Schema, Table, read_table
from adapters.site.settings import Site
from adapters.text.values import MAX_TEXT
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.stacking.admission import admit, refusals

log = logging.getLogger(__name__)

Text = Annotated[str, Field(min_length=1, max_length=MAX_TEXT)]
Seconds = Annotated[float, Field(ge=0, le=1e9)]


class TaskRecord(BaseModel):
    """One task. Times in `_s` count from the plan's start, or from acceptance by a running twin."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    id: Text
    container: Text | None = None
    from_bay: int | None = Field(None, description="With no origin, `container` finds the box")
    from_row: int | None = None
    from_tier: int | None = None
    to_bay: int
    to_row: int
    to_tier: int | None = Field(None, description="The top of the stack, when absent")
    release_s: Seconds | None = None
    due_s: float | None = Field(None, ge=-1e9, le=1e9)
    ready_s: Seconds | None = Field(None, description="When the vehicle is in its lane")
    release: AwareDatetime | None = None
    due: AwareDatetime | None = None
    ready: AwareDatetime | None = None
    priority: float = Field(1.0, gt=0, le=1e6)
    length_ft: Literal[20, 40] = 20
    by: Text | None = Field(None, description="Who asks; it goes into the journal")

    @field_validator(*DATES)
    @classmethod
    def _in_utc(cls, date: datetime | None) -> datetime | None:
        return date and date.astimezone(UTC)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        origin = (self.from_bay, self.from_row, self.from_tier)
        if None in origin[:2] and origin != (None, None, None):
            raise ValueError("an origin needs both from_bay and from_row")
        if self.from_bay is None and self.container is None:
            raise ValueError("give from_bay and from_row, or the container to look for")
        for name in DATES:
            if getattr(self, name) and getattr(self, f"{name}_s") is not None:
                raise ValueError(f"give either {name} or {name}_s, not both")
        return self

    def task(self, start: datetime, source: str = "") -> Task:
        """Dates become seconds from `start`. Only a due time can lie before it."""

        def seconds(date: datetime | None, given: float | None) -> float | None:
            return (date - start).total_seconds() if date else given

        origin = None
        if self.from_bay is not None and self.from_row is not None:
            origin = Slot(self.from_bay, self.from_row, self.from_tier or 0)
        return Task(
            self.id,
            origin,
            Slot(self.to_bay, self.to_row, self.to_tier or 0),
            self.container,
            release_s=seconds(self.release and max(self.release, start), self.release_s),
            due_s=seconds(self.due, self.due_s),
            ready_s=seconds(self.ready and max(self.ready, start), self.ready_s),
            priority=self.priority,
            length_ft=self.length_ft,
            source=source,
        )

    def fingerprint(self) -> str:
        """The same for the same content, however it was spelt and whoever sent it."""
        content = self.model_dump_json(exclude={"by"}, exclude_defaults=True)
        return hashlib.sha256(content.encode()).hexdigest()[:32]


_COLUMNS = (*TaskRecord.model_fields, "from_position", "to_position")
_NEEDS = (
    ("id",),
    ("from_bay", "from_position", "container"),
    ("to_bay", "to_position"),
    ("to_row", "to_position"),
)


def parse_task(data: object, site: Site) -> TaskRecord:
    """One JSON object from a message. The twin checks it against the block and the yard."""
    if not isinstance(data, dict):
        raise InputError("a task should be a JSON object")
    schema = Schema(_COLUMNS, site.files.columns)
    row = schema.row("task", list(data), list(data.values()))
    records, problems = Reader(site, Table([row])).records(TaskRecord)
    refuse(problems)
    record = records[0][0]
    for warning in schema.misspelt(list(data)):
        log.warning("task %s: %s", record.id, warning)
    return record


def read_records(path: Path, site: Site, yard: Yard | None = None) -> list[tuple[TaskRecord, str]]:
    """Each task with its place in the file. Raises InputError with all that is wrong.

    Admission is the caller's next step. Given the `yard`, a file that fails here is also told
    what would fail there.
    """
    table = read_table(path, Schema(_COLUMNS, site.files.columns), site.files)
    require(path, table, _NEEDS)
    records, problems = Reader(site, table).records(TaskRecord)
    tasks = _tasks(records, None)
    problems += refusals(site.to_block(), tasks)
    if problems and yard is not None:
        sound = {t.id: t for t in reversed(tasks) if not refusals(yard.block, [t])}
        _, refused = admit(yard, [task for task in tasks if sound.get(task.id) is task])
        problems += [f"{sound[id].place}, {why}" for id, why in refused.items()]
    refuse(problems)
    return records


def load_tasks(
    path: Path, site: Site, start: datetime | None = None, yard: Yard | None = None
) -> list[Task]:
    """Dates count from `start`, or else from the earliest one in the file."""
    return _tasks(read_records(path, site, yard), start)


def _tasks(records: list[tuple[TaskRecord, str]], start: datetime | None) -> list[Task]:
    dates = (date for r, _ in records for date in (r.release, r.due, r.ready) if date)
    start = start or min(dates, default=datetime.now(UTC))
    return [record.task(start, place) for record, place in records]
