"""What people know of stacking. `boxes` gives each box's slot and length, by its name."""

from scheduler.model.block import Slot


def cells(slot, length_ft):
    return {slot, slot._replace(bay=slot.bay + 1)} if length_ft == 40 else {slot}


def _taken(boxes):
    return {cell for place in boxes.values() for cell in cells(*place)}


def fits(boxes, slot, length_ft):
    """The slot is free, with nothing above it, and on the ground or on a box of that length."""
    below = slot._replace(tier=slot.tier - 1)
    is_borne = slot.tier == 1 or (below, length_ft) in boxes.values()
    return is_borne and not _taken(boxes) & cells(slot, length_ft)


def is_on_top(boxes, name):
    slot, length_ft = boxes[name]
    return not _taken(boxes) & cells(slot._replace(tier=slot.tier + 1), length_ft)


def without(boxes, name):
    return {other: place for other, place in boxes.items() if other != name}


def top(boxes, bay, row):
    """The slot above a stack's highest box."""
    tiers = (cell.tier for cell in _taken(boxes) if (cell.bay, cell.row) == (bay, row))
    return Slot(bay, row, max(tiers, default=0) + 1)


def is_inside(block, slot, length_ft):
    return all(
        1 <= bay <= block.bays and 1 <= row <= block.rows and 1 <= tier <= block.tiers
        for bay, row, tier in cells(slot, length_ft)
    )
