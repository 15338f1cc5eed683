"""A small task list, and ways to read what a test has written."""

import pytest

from adapters.files.tasks import load_tasks
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task

HEADER = "id,from_bay,from_row,from_tier,to_bay,to_row,to_tier"
CLEAN = f"{HEADER},release_s\nT1,0,2,1,8,3,1,0\nT2,14,8,4,51,1,1,1200.5\n"
TASKS = [
    Task("T1", Slot(0, 2, 1), Slot(8, 3, 1), release_s=0),
    Task("T2", Slot(14, 8, 4), Slot(51, 1, 1), release_s=1200.5),
]


def save(folder, content, name="tasks.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def read(folder, content, name="tasks.csv", **site):
    return load_tasks(save(folder, content, name), Site.model_validate(site))


def problems(load, folder, *arguments, **options):
    """What `load` refuses, without the folder's name."""
    with pytest.raises(InputError) as refusal:
        load(folder, *arguments, **options)
    return [problem.replace(f"{folder}/", "") for problem in refusal.value.problems]
