"""Made-up task lists that need no inventory, for studies, benchmarks and tests."""

from collections import defaultdict
from dataclasses import replace
from itertools import product
from random import Random

from scheduler.model.block import Block, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task


def random_tasks(
    block: Block, count: int, seed: int, every_kind: bool = False, spread_s: float = 0.0
) -> list[Task]:
    """Equal shares in and out at each end, to and from distinct slots outside the buffer.

    With `every_kind`, some go from stack to stack or from lane to lane, and half name their box.
    With `spread_s`, they are released over that time, and those that share a stack are left out.
    """
    draw = Random(f"{count} tasks, seed {seed}")
    bays = [bay for bay in range(1, block.bays + 1) if not block.in_buffer(bay)]
    places = product(bays, range(1, block.rows + 1), range(1, block.tiers + 1))
    slots = [Slot(*place) for place in places]
    if count > len(slots):
        raise InputError(f"--sizes: this block has slots for {len(slots)} tasks, not for {count}")
    used = draw.sample(slots, count)
    trips = []
    for number, slot in enumerate(used):
        lane = _lane(block, Side.LAND if number % 2 else Side.SEA, draw)
        trips.append((lane, slot) if number % 4 < 2 else (slot, lane))
    _mend_shared_stacks(trips)
    draw.shuffle(trips)
    tasks = [Task(f"T{number:03}", *trip) for number, trip in enumerate(trips, 1)]
    if every_kind:
        spare = sorted(set(slots).difference(used))
        draw.shuffle(spare)
        tasks = [_varied(block, task, spare, draw) for task in tasks]
    return _spread(block, tasks, spread_s, draw) if spread_s else tasks


def _mend_shared_stacks(trips: list[tuple[Slot, Slot]]) -> None:
    """No box may come in above one that goes out. Such a pair of tasks trade their slots."""
    by_stack = defaultdict(list)
    for index, (origin, destination) in enumerate(trips):
        comes_in = index % 4 < 2
        slot = destination if comes_in else origin
        by_stack[slot[:2]].append((not comes_in, index, slot))
    for sharers in by_stack.values():
        from_below = sorted(slot for _, _, slot in sharers)
        for (goes_out, index, _), slot in zip(sorted(sharers), from_below, strict=True):
            origin, destination = trips[index]
            trips[index] = (slot, destination) if goes_out else (origin, slot)


def _lane(block: Block, end: Side, draw: Random) -> Slot:
    return Slot(block.home_bay(end), draw.randint(1, block.rows), 1)


def _varied(block: Block, task: Task, spare: list[Slot], draw: Random) -> Task:
    task = replace(task, container=draw.choice([None, f"BOX{task.id}"]))
    if draw.random() < 0.5 or not spare:
        return task
    if draw.random() < 0.6:
        return replace(task, destination=spare.pop())
    return replace(task, origin=_lane(block, draw.choice(list(Side)), draw))


def _spread(block: Block, tasks: list[Task], spread_s: float, draw: Random) -> list[Task]:
    """Without an inventory, nobody could dig out a box for a task that comes later."""
    used: set[tuple[int, int]] = set()
    kept = []
    for task in tasks:
        ends = (task.origin, task.destination)
        stacks = {slot[:2] for slot in ends if slot and not block.is_lane(slot)}
        if stacks.isdisjoint(used):
            kept.append(task)
            used |= stacks
    releases = sorted(draw.uniform(0, spread_s) for _ in kept)
    return [replace(task, release_s=s) for task, s in zip(kept, releases, strict=True)]
