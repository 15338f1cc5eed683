"""Short ways to write tasks and yards."""

from scheduler.admission.bounds import stock
from scheduler.model.block import Block, Slot
from scheduler.model.tasks import Task
from scheduler.model.yard import Box

BLOCK = Block()
LANE = 0, 1, 1


def task(id, origin, destination, container=None, **fields):
    ends = (end and Slot(*end) for end in (origin, destination))
    return Task(id, *ends, container, **fields)


def yard_of(block=BLOCK, **places):
    return stock(block, [(Box(n, Slot(*p[:3]), *p[3:]), f"box {n}") for n, p in places.items()])
