"""The public API, which `armg` exports."""

from datetime import UTC, datetime

from adapters.files import tasks as task_file
from adapters.files.yards import read_inventory
from adapters.reports.summary import Summary as Summary
from adapters.site.settings import Site as Site
from armg.arguments import FileName, moment_of, path_of, site_of
from armg.bench.bench import Bench as Bench
from armg.planning import check as check
from armg.planning import plan as plan
from armg.simulating import simulate as simulate
from scheduler.model.block import Mode as Mode
from scheduler.model.block import Slot as Slot
from scheduler.model.errors import InputError as InputError
from scheduler.model.errors import JobError as JobError
from scheduler.model.facts import Facts as Facts
from scheduler.model.plan import Plan as Plan
from scheduler.model.tasks import Task as Task
from scheduler.model.yard import Yard


def load_site(path: FileName | None = None) -> Site:
    """Read a site file; without one, the reference block."""
    return site_of(None if path is None else path_of(path, "path"))


def load_tasks(
    path: FileName, site: Site | FileName | None = None, *, start: datetime | None = None
) -> list[Task]:
    """Read a task file. An `InputError` lists all that is wrong with it.

    Its dates become seconds from `start`, or else from the earliest of them.
    """
    return task_file.load_tasks(path_of(path, "path"), site_of(site), moment_of(start, "start"))


def load_yard(
    path: FileName, site: Site | FileName | None = None, *, start: datetime | None = None
) -> Yard:
    """Read an inventory file, to pass on as `yard`.

    If both it and the task file hold dates, give both loaders the same `start`.
    """
    inventory = read_inventory(path_of(path, "path"), site_of(site))
    earliest = min(inventory.dates.values(), default=datetime.now(UTC))
    return inventory.counted_from(moment_of(start, "start") or earliest)
