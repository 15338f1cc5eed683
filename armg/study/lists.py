"""Random task lists, for a study that is given none."""

import random
from itertools import product

from scheduler.model.block import Block, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task


def random_tasks(block: Block, count: int, seed: int) -> list[Task]:
    """Equal shares in and out at each end, to and from distinct slots outside the buffer."""
    draw = random.Random(f"{count} tasks, seed {seed}")
    bays = [bay for bay in range(1, block.bays + 1) if not block.in_buffer(bay)]
    slots = list(product(bays, range(1, block.rows + 1), range(1, block.tiers + 1)))
    if count > len(slots):
        raise InputError(f"--sizes: this block has slots for {len(slots)} tasks, not for {count}")
    trips = []
    for number, slot in enumerate(draw.sample(slots, count)):
        side = Side.LAND if number % 2 else Side.SEA
        lane, stack = Slot(block.home_bay(side), draw.randint(1, block.rows), 1), Slot(*slot)
        trips.append((lane, stack) if number % 4 < 2 else (stack, lane))
    draw.shuffle(trips)
    return [Task(f"T{number:03}", *trip) for number, trip in enumerate(trips, 1)]
