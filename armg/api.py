"""The public API, which `armg` exports."""

from os import PathLike
from pathlib import Path

from adapters.files import tasks as task_file
from adapters.files import yards as yard_file
from adapters.reports.summary import Summary as Summary
from adapters.site import settings as site_file
from adapters.site.settings import Site as Site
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


def load_site(path: str | PathLike[str] | None = None) -> Site:
    """Read a site file; without one, the reference block."""
    return site_file.load_site(None if path is None else Path(path))


def load_tasks(path: str | PathLike[str], site: Site | None = None) -> list[Task]:
    """Read a task file. An `InputError` lists all that is wrong with it."""
    return task_file.load_tasks(Path(path), site or Site())


def load_yard(path: str | PathLike[str], site: Site | None = None) -> Yard:
    """Read an inventory file, to pass on as `yard`."""
    return yard_file.load_yard(Path(path), site or Site())
