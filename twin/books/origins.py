"""Where each of a box's tasks starts: where the box is, or where the task before leaves it.

Without an inventory the yard keeps only the buffer. A box that stands elsewhere is on record
as the origin and the facts of its first task, and passes on to the next when that one ends.
A first task that expects it on a vehicle has no such origin, so its entry keeps the box whole.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from scheduler.model.block import Block
from scheduler.model.yard import Box, Yard
from twin.books.records import Entry


def corrected(yard: Yard, chain: Sequence[Entry], box: Box | None) -> Iterator[Entry]:
    """Those of a box's entries that change, if it stands as `box` says, or in no stack."""
    place = box and box.slot
    unrecorded = box if box and not yard.keeps(box) else None
    for entry in chain:
        task, facts = entry.task, entry.task.facts
        origin = task.origin if entry.started else task.origin_if_at(yard.block, place)
        if unrecorded and origin == unrecorded.slot:
            facts, unrecorded = unrecorded.facts.updated(facts), None
        stands = unrecorded if entry is chain[0] and not entry.started else None
        if (origin, facts, stands) != (task.origin, task.facts, entry.stands):
            yield replace(entry.with_task(yard.block, origin=origin, facts=facts), stands=stands)
        if not entry.cancelled:
            place = task.destination


def on_trust(block: Block, first: Entry) -> Box | None:
    """The box of a first task, if that says that it stands in a stack."""
    task = first.task
    if first.started or task.origin is None:
        return None
    if block.is_lane(task.origin):
        return first.stands
    return Box(task.box, task.origin, task.length_ft, task.facts)
