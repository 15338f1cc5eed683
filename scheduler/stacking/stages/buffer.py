"""A box that needs an area may pass through the buffer, but not stay. This takes it on."""

from collections.abc import Collection
from dataclasses import replace
from itertools import product

from scheduler.model.block import Stack
from scheduler.model.yard import Box
from scheduler.rules import area_breach, needs_area
from scheduler.stacking.draft import OUT_OF_AREA_WEIGHT, Draft, side_move
from scheduler.stacking.slots import SlotFinder


def strays_in_buffer(draft: Draft) -> list[Box]:
    """Each stack's from the top down."""
    block = draft.block
    ground = product(range(block.buffer[0], block.buffer[1] + 1), range(1, block.rows + 1))
    boxes = [box for stack in ground for box in reversed(draft.yard.stack(stack))]
    strays = [box for box in boxes if needs_area(block, box.profile) and area_breach(block, box)]
    return list(dict.fromkeys(strays))


def clear_buffer(draft: Draft, finder: SlotFinder, digs: Collection[Stack] = ()) -> None:
    """No task asks for these moves, so they count as housekeeping. But they do not wait.

    Tasks are about to take boxes from the stacks in `digs`, so those are left alone.
    """
    mode = draft.situation.mode
    for box in strays_in_buffer(draft) if draft.yard.complete else ():
        stacks = draft.block.stacks(box.slot, box.length_ft)
        if draft.yard.above(box.slot) or not {*draft.situation.closed, *digs}.isdisjoint(stacks):
            continue
        if draft.rules.closure_at(box.slot, box.length_ft):
            continue
        choice = draft.placement.best(replace(finder.aside(box, mode), avoid={*digs, *stacks}))
        if choice:
            direct = draft.routes.route(box, choice.slot, mode).direct
            why = f"it may not stay in the buffer; {choice.why}"
            move = side_move("", box, choice.slot, direct, why)
            draft.add(replace(move, housekeeping=True, weight=OUT_OF_AREA_WEIGHT), box)
