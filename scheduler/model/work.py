"""Rough measures of the cranes' work, for use before anything is timed."""

from scheduler.model.block import Block, Side
from scheduler.model.tasks import Task


def end_of(block: Block, task: Task) -> Side:
    """The end of the block whose crane a task needs most."""
    return Side.LAND if is_landward(block, task) else Side.SEA


def is_landward(block: Block, task: Task) -> bool:
    slot = task.origin
    if slot is None or (task.destination and 1 <= slot.bay <= block.bays):
        slot = task.destination
    return slot is not None and 2 * slot.bay > block.bays


def typical_move_s(block: Block) -> float:
    """A pick, a drop, and the way there and back."""
    return 2 * block.handling_s((block.tiers + 1) // 2) + 2 * block.travel_s(block.bays / 4)
