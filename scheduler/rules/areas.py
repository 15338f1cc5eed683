"""The areas that a site sets aside for some boxes, and those that an operator has closed."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from scheduler.model.areas import Area, Closure
from scheduler.model.block import Block, Slot
from scheduler.model.facts import OVERHANGING, Profile
from scheduler.model.ground import Array, Ground
from scheduler.rules.rule import Standing

LONGEST_STAY_S = 3600.0
"""How long a box that needs an area may be planned to stay in the buffer."""


def needs_area(block: Block, profile: Profile) -> bool:
    kinds = profile.kinds
    return OVERHANGING in kinds or any(area.takes & kinds for area in block.areas)


def area_breach(block: Block, box: Standing, to_area: str | None = None) -> str | None:
    """Which rule of the site's areas a box breaks by standing in its slot."""
    profile = box.profile
    return _breach(block, box.slot, profile.length_ft, profile.kinds, to_area)


@lru_cache(maxsize=512)
def top_tiers(
    ground: Ground, length_ft: int, kinds: frozenset[str], to_area: str | None = None
) -> Array:
    """The highest tier of each stack at which the areas let such a box stay; 0 for none."""
    block = ground.block
    limits = {block.tiers, *(min(area.tiers, block.tiers) for area in block.areas if area.tiers)}
    tiers = np.zeros(len(ground.stacks), int)
    for tier in sorted(limits):
        slots = (Slot(*stack, tier) for stack in ground.stacks)
        tiers[[not _breach(block, slot, length_ft, kinds, to_area) for slot in slots]] = tier
    return tiers


def _breach(
    block: Block, slot: Slot, length_ft: int, kinds: frozenset[str], to_area: str | None
) -> str | None:
    stacks = block.stacks(slot, length_ft)
    if not stacks:
        return None
    around = [area for area in block.areas if all(area.covers(*stack) for stack in stacks)]
    for kind in sorted(kinds):
        homes = [area for area in block.areas if kind in area.takes]
        if kind == OVERHANGING and not homes:
            return f"a 45 ft box needs an area that takes {kind}, and the site has none"
        if homes and not any(a in around and slot.tier <= (a.tiers or slot.tier) for a in homes):
            return f"a box of the kind {kind} stands only in {' or '.join(map(_described, homes))}"
    for area in block.areas:
        if area.only and not area.takes & kinds and any(area.covers(*stack) for stack in stacks):
            return f"{area.name} takes only boxes of the kind {' or '.join(sorted(area.takes))}"
    if to_area and all(area.name != to_area for area in around):
        return f"{slot} is not in {to_area}"
    return None


def _described(area: Area) -> str:
    limits = ["bays {}-{}".format(*area.bays)]
    if area.rows:
        limits.append("rows {}-{}".format(*area.rows))
    if area.tiers:
        limits.append(f"up to tier {area.tiers}")
    return f"{area.name} ({', '.join(limits)})"


def closure_over(
    block: Block, closures: Iterable[Closure], slot: Slot, length_ft: int
) -> Closure | None:
    """The first closure, if any, that takes in a box's stacks or its lane."""
    for closure in closures:
        places = block.stacks(slot, length_ft) or (slot[:2],)
        if any(closure.covers(*place) for place in places):
            return closure
    return None
