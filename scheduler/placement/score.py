"""What it will cost, in crane seconds, that a box stands on a stack.

One score serves arrivals, rehandles, parked boxes and housekeeping. Its functions take arrays, so
they judge one box on every stack, or many boxes on many stacks, in one go.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from scheduler.model.areas import Area
from scheduler.model.block import Mode, Side
from scheduler.model.ground import Array, Ground
from scheduler.placement.departures import HOUR_S

REHANDLE_HANDLINGS = 5.0
"""A rehandle costs this many handlings: its two, its travel, and the vehicles that wait for it."""
DWELL_S = 96 * HOUR_S
"""How long a box is taken to stay, on average, when nothing is known of it."""
DOUBT, DOUBT_S = 0.15, 3 * HOUR_S
"""Without groups: the chance that two close estimates are in the wrong order, and what is close."""
CALLED_SHARE = 1.0
"""Covering a box that is called costs this much more: there may be no idle time to mend it in."""
BLIND_SHARE = 0.3
"""A box of which nothing is known costs this much more for each box beneath it. Such boxes are
dug from one stack to the next, and the higher those are, the more often."""
WORTH_SHARE = 1.0
"""What a stack that could take any box is worth, as a share of a rehandle."""
NEXT_TIER_SHARE = 0.5
"""Each free tier of a stack is worth this share of the one below it."""
RESERVED_SHARE = 0.3
"""What a box costs, as a share of a rehandle, by taking room in an area for other kinds."""
SCARCE = 0.25
"""With less than this share of an area's room left, that cost rises."""
CROWDING_S = 1e4
"""What it costs instead, where a box of the area's own kind finds no room."""
SECOND_WEIGHTS = {Side.SEA: 1.6, Side.LAND: 1.0}
"""A second counts for more at the sea end, where a ship waits."""
HURRY = 3.5
"""What a second costs on top while a vehicle waits for the crane."""
TRESPASS = 1.0
"""Each second that a crane works in the other's half costs this much more."""
CALLED_WEIGHT = 1.2
"""Once a box is called, the seconds of fetching it are sure to count."""
ENDS = (None, Side.SEA, Side.LAND)
_WEIGHTS = np.array([np.mean(list(SECOND_WEIGHTS.values())), *map(SECOND_WEIGHTS.get, Side)])


class Beneath(NamedTuple):
    """What a box would stand on."""

    height: Array
    first_s: Array
    """When the first of the boxes with a known time leaves. Infinite if there is none."""
    ties: Array
    """How many leave at that very time, in an order that is not known."""
    unknown: Array
    """How many have no known time."""
    is_called: Array
    """Whether the first to leave is called."""

    def at(self, stacks: Array) -> "Beneath":
        return Beneath(*(column[stacks] for column in self))


class Boxes(NamedTuple):
    """What the score reads of one box, or of many. The first five are as in `Departure`."""

    in_s: Array
    end: Array
    """An index into `ENDS`."""
    is_in_order: Array
    is_called: Array
    spare_s: Array
    is_long: Array
    """1 for a 40 ft box, else 0."""
    is_guest: Array
    """With one more axis, by area: whether that area is meant for other kinds."""

    def at(self, *index: Array) -> "Boxes":
        return Boxes(*(column[index] for column in self))


def standing_s(ground: Ground, mode: Mode, box: Boxes, stacks: Array, beneath: Beneath) -> Array:
    """What a box costs on top of `beneath`, whose stacks have these indices."""
    return fetching_s(ground, mode, box, stacks, beneath.height + 1) + stacking_s(
        ground, box, beneath
    )


@lru_cache(maxsize=8)
def rehandle_s(ground: Ground) -> float:
    return REHANDLE_HANDLINGS * float(ground.handling_s[1:-1].mean())


def chance_of_digging(box: Boxes, stack: Beneath) -> Array:
    """The chance that a box is still there when one beneath it must leave."""
    is_known = np.isfinite(box.in_s)
    in_s = np.where(is_known, box.in_s, 0.0)
    lead_s = stack.first_s - in_s
    doubt = np.where(box.is_in_order, 0.0, DOUBT) * np.exp(-np.abs(lead_s) / DOUBT_S)
    before_known = np.where(lead_s > 0, 1 - doubt, doubt)
    before_known = np.where(lead_s == 0, 1 / (stack.ties + 1), before_known)
    before_all = before_known * np.exp(-stack.unknown * in_s / DWELL_S)
    return 1 - np.where(is_known, before_all, _chance_for_any_box(stack.first_s, stack.unknown))


def _chance_for_any_box(first_s: Array, unknown: Array) -> Array:
    """The chance that a box of which nothing is known leaves before all those beneath it."""
    rivals = unknown + 1
    return (1 - np.exp(-rivals * first_s / DWELL_S)) / rivals


def _worth(first_s: Array, unknown: Array, free_tiers: Array) -> Array:
    """How useful a stack is to the boxes yet to come, from 0 to 1."""
    return _chance_for_any_box(first_s, unknown) * (1 - NEXT_TIER_SHARE**free_tiers)


def stacking_s(ground: Ground, box: Boxes, stack: Beneath) -> Array:
    """The digging that the box may cause, and the use of the stack that later boxes lose."""
    repeats = 1 + CALLED_SHARE * stack.is_called + BLIND_SHARE * stack.unknown * np.isinf(box.in_s)
    free_tiers = ground.block.tiers - stack.height
    before = _worth(stack.first_s, stack.unknown, free_tiers)
    first_s, unknown = np.minimum(stack.first_s, box.in_s), stack.unknown + np.isinf(box.in_s)
    after = _worth(first_s, unknown, free_tiers - 1)
    rehandles = chance_of_digging(box, stack) * repeats + WORTH_SHARE * (before - after)
    return rehandle_s(ground) * rehandles


def room_price_s(ground: Ground, area: Area, heights: Array) -> float:
    """What a box of another kind costs in an area: the more, the less room that has left."""
    inside = ground.in_area(area)[0] & ~ground.in_buffer
    tiers = min(area.tiers or ground.block.tiers, ground.block.tiers)
    free = np.maximum(tiers - heights[inside], 0).sum() / max(tiers * inside.sum(), 1)
    return rehandle_s(ground) * RESERVED_SHARE * max(1.0, SCARCE / max(float(free), SCARCE / 5))


def reserved_s(ground: Ground, box: Boxes, stacks: Array, prices_s: Sequence[float]) -> Array:
    """The room that a box takes in areas meant for other kinds, at each area's price."""
    cost_s = np.zeros(np.broadcast(box.in_s, stacks).shape)
    for number, (area, price_s) in enumerate(zip(ground.block.areas, prices_s, strict=True)):
        cost_s += price_s * box.is_guest[..., number] * ground.in_area(area)[box.is_long, stacks]
    return cost_s


def trespass_s(ground: Ground, side: Side, length_ft: int) -> Array:
    """What a crane costs the other by going to each stack, if that is beyond the buffer."""
    block = ground.block
    edge = block.buffer[1] if side is Side.SEA else block.buffer[0]
    bays = np.maximum(0.0, (ground.gantry_bay(length_ft) - edge) * side.inward)
    return TRESPASS * 2 * bays * block.bay_m / block.motion.gantry.mps


def relay_s(ground: Ground) -> float:
    """What a relay adds to a move."""
    return 3 * float(ground.handling_s[1])


def _trip_s(ground: Ground, end: Side, mode: Mode, length_ft: int) -> Array:
    """The way between one end's lanes and each stack, there and back."""
    block = ground.block
    way_s = 2 * ground.to_lanes_s(block.home_bay(end), length_ft)
    is_near = ground.within(block.reach(end, mode), length_ft)
    return way_s + np.where(is_near, trespass_s(ground, end, length_ft), relay_s(ground))


@lru_cache(maxsize=24)
def _trips_s(ground: Ground, mode: Mode) -> Array:
    """By end, length and stack. A box whose end is not known may leave by either."""
    each_s = [[_trip_s(ground, end, mode, length_ft) for length_ft in (20, 40)] for end in Side]
    return np.array([np.average(each_s, axis=0, weights=_WEIGHTS[1:]), *each_s])


def fetching_s(ground: Ground, mode: Mode, box: Boxes, stacks: Array, tier: Array) -> Array:
    """Taking a box to the lanes by which it leaves, and the wait of its vehicle."""
    work_s = _trips_s(ground, mode)[box.end, box.is_long, stacks] + ground.handling_s[tier]
    weight = _WEIGHTS[box.end] * np.where(box.is_called, CALLED_WEIGHT, 1.0)
    return weight * work_s + hurry_s(work_s, np.where(box.end, box.spare_s, np.inf))


def hurry_s(work_s: Array, spare_s: Array) -> Array:
    """What it costs on top that a vehicle waits, because some work takes longer than is spare."""
    return HURRY * np.maximum(0.0, work_s - spare_s)
