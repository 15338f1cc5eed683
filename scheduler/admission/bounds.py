"""What does not fit a block, whatever its tasks are doing."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scheduler.model.block import Block, Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import impossibility


def outside(block: Block, slot: Slot, length_ft: int, prefix: str = "") -> Iterator[str]:
    """Each figure of a slot that the block does not have. Only tasks have a prefix, and lanes."""
    bays = (0, block.bays + 1) if prefix else (1, block.bays)
    limits = (bays, (1, block.rows), (1, block.tiers))
    may_be_open = {"tier": True, "row": block.lanes_at(slot) is not None} if prefix else {}
    for name, value, (low, high) in zip(slot._fields, slot, limits, strict=True):
        if not low <= value <= high and not (value == 0 and may_be_open.get(name)):
            yield f"{prefix}{name}: {value} is outside this block ({low}-{high})"
    if length_ft == 40 and slot.bay == block.bays:
        yield f"{prefix}bay: a 40 ft box at bay {slot.bay} would reach into the lanes"


def off_the_block(block: Block, task: Task) -> Iterator[str]:
    for prefix, slot in (("from_", task.origin), ("to_", task.destination)):
        if slot:
            yield from outside(block, slot, task.length_ft, prefix)


def with_lane_tiers(block: Block, task: Task) -> Task:
    """A box on a vehicle is at tier 1, whatever its task says."""
    origin, to = (slot and block.grounded(slot) for slot in (task.origin, task.destination))
    return replace(task, origin=origin, destination=to)


def stock(block: Block, boxes: Sequence[tuple[Box, str]]) -> Yard:
    """An inventory from boxes, each with the place where it was read."""
    yard = Yard(block, complete=True)
    problems: dict[int, str] = {}
    for index, (box, place) in sorted(enumerate(boxes), key=lambda item: item[1][0].slot.tier):
        cause, namesake = next(outside(block, box.slot, box.length_ft), None), yard.find(box.name)
        if cause:
            problems[index] = f"{place}, {cause}"
        elif namesake:
            problems[index] = f"{place}, container: {box.name} is also at {namesake.slot}"
        else:
            if cause := impossibility(yard, box):
                problems[index] = f"{place}: {cause}"
            yard.add(box)  # Even so, lest every box above it be blamed too.
    if problems:
        raise InputError(*(problems[index] for index in sorted(problems)))
    return yard
