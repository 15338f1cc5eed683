"""The rules of the site's areas, and of those that an operator has closed."""

from collections.abc import Iterator, Sequence

from scheduler.model.areas import Area, Closure
from scheduler.model.block import Block, Stack
from scheduler.model.yard import Box

LONGEST_STAY_S = 3600
"""How long a box that needs an area may be planned to stay in the buffer."""


def kinds_of(box: Box) -> set[str]:
    facts = box.facts
    kinds = set(facts.kinds or ())
    if facts.reefer:
        kinds.add("reefer")
    if facts.imdg:
        kinds.add("imdg")
    if facts.size_type and facts.size_type[0] == "L":
        kinds.add("45ft")
    return kinds


def missing_areas(block: Block, box: Box) -> list[str]:
    """The kinds of a box that ask for an area which its slot is not in."""
    ground, missing = block.stacks(box.slot, box.length_ft), []
    for kind in sorted(kinds_of(box)) if ground else ():
        homes = [area for area in block.areas if kind in area.takes]
        is_home = any(
            _holds_all(area, ground) and box.slot.tier <= (area.tiers or block.tiers)
            for area in homes
        )
        if not is_home and (homes or kind == "45ft"):
            missing.append(kind)
    return missing


def storage_faults(block: Block, box: Box) -> Iterator[str]:
    """Why a box may not be left in its slot."""
    for kind in missing_areas(block, box):
        yield f"{box.name} at {box.slot} is outside every area that takes the kind {kind}"
    ground = block.stacks(box.slot, box.length_ft)
    for area in block.areas:
        if area.only and _holds_any(area, ground) and area.takes.isdisjoint(kinds_of(box)):
            yield f"{box.name} at {box.slot} is in {area.name}, which takes no such box"


def to_area_faults(block: Block, box: Box, name: str) -> Iterator[str]:
    ground = block.stacks(box.slot, box.length_ft)
    if not any(area.name == name and _holds_all(area, ground) for area in block.areas):
        yield f"{box.slot} is not in {name}, the area that the task asks for"


def closure_faults(block: Block, closures: Sequence[Closure], box: Box) -> Iterator[str]:
    """For a box that is picked or set down. A lane can be closed too."""
    ground = block.stacks(box.slot, box.length_ft) or [(box.slot.bay, box.slot.row)]
    for closure in closures:
        if _holds_any(closure, ground):
            yield f"{box.slot} is in the closed area {closure.name}"


def _holds(area: Area | Closure, stack: Stack) -> bool:
    bay, row = stack
    first_row, last_row = area.rows or (row, row)
    return area.bays[0] <= bay <= area.bays[1] and first_row <= row <= last_row


def _holds_all(area: Area, ground: Sequence[Stack]) -> bool:
    return all(_holds(area, stack) for stack in ground)


def _holds_any(area: Area | Closure, ground: Sequence[Stack]) -> bool:
    return any(_holds(area, stack) for stack in ground)
