"""Problems on the reference block."""

import csv

from adapters.files.tasks import load_tasks
from adapters.site.settings import Site
from scheduler.admission.gate import admit_all
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.stacking.moves import make_problem
from tests.support import DATA

REFERENCE = list(csv.DictReader((DATA / "reference.csv").read_text().splitlines()))


def situation(tasks, mode="hybrid"):
    block = Block()
    return Situation.fresh(block, Mode(mode), admit_all(block, Yard(block), tasks))


def listed(file, mode):
    return make_problem(situation(load_tasks(DATA / file, Site()), mode))


def task(name, from_bay, to_bay, row=5, **details):
    return Task(name, Slot(from_bay, row, 1), Slot(to_bay, row, 1), **details)


def finishing_order(plan):
    return [operation.task for operation in plan.operations if operation.final]
