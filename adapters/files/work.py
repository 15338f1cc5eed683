"""A task file and its inventory, on one axis of time."""

from datetime import datetime
from pathlib import Path

from adapters.files.tables.table import Limit
from adapters.files.tasks import read_records, start_of, tasks_of
from adapters.files.yards import read_inventory
from adapters.site.settings import Site
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard


def load_work(
    tasks: Path,
    yard: Path | None,
    site: Site,
    limit: Limit | None = None,
    now: datetime | None = None,
) -> tuple[list[Task], Yard]:
    """The dates in both files count from the tasks' earliest.

    If the tasks have none, that is `now` for a run on the wall clock, or else the first estimate.
    """
    inventory = read_inventory(yard, site)
    records = read_records(tasks, site, inventory.yard, limit)
    start = start_of(records, inventory.dates.values(), now)
    return tasks_of(records, start), inventory.counted_from(start)
