"""The yard as it stands, as arrays that the score can read. It follows each move of a draft."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scheduler.model.block import Side, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array, Ground, ground_of
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departures, by_estimate_s
from scheduler.placement.score import Beneath
from scheduler.rules import breach
from scheduler.rules.areas import top_tiers
from scheduler.rules.stacking import RULES

ENDS = (None, Side.SEA, Side.LAND)
_STACK = np.dtype([(name, int) for name in ("height", "top_ft", "top_end")])
"""A 40 ft box counts at its first bay alone. `top_end` is an index into `ENDS`."""
_SLOT = np.dtype([("leaves_s", float), ("is_in_order", bool), ("is_astray", bool)])


class _Boxes(NamedTuple):
    """What the boxes' records say, whatever the time and the tasks."""

    piles: list[tuple[Box, ...]]
    stacks: Array
    slots: Array
    """By stack and tier."""
    notes: Array
    """By stack and rule."""

    def copy(self) -> "_Boxes":
        return _Boxes(*(column.copy() for column in self))


_latest: WeakKeyDictionary[Ground, _Boxes] = WeakKeyDictionary()
"""From one plan to the next few stacks change, so a survey starts from the one before."""


class Survey:
    def __init__(self, situation: Situation, yard: Yard, departures: Departures) -> None:
        self.ground = ground = ground_of(yard.block)
        self._situation, self._yard, self._departures = situation, yard, departures
        self._boxes = _read(ground, yard).copy()
        self.stacks, self.slots = self._boxes.stacks, self._boxes.slots
        self.in_s = by_estimate_s(self.slots["leaves_s"], situation.now_s)
        """By stack and tier: how long each box stays."""
        self.is_called = np.zeros(self.in_s.shape, bool)
        self._note_calls(filter(None, map(yard.find, departures.called)))
        self.beneath = self.up_to(self.stacks["height"])

    def refresh(self, stacks: Iterable[Stack]) -> None:
        for stack in _in_sight(self.ground, stacks):
            index, pile = self.ground.index(stack), self._yard.stack(stack)
            _describe(self._boxes, index, self._yard, stack)
            self.in_s[index] = by_estimate_s(self.slots["leaves_s"][index], self._situation.now_s)
            self.is_called[index] = False
            self._note_calls(box for box in pile if box.slot.bay == stack[0])
        self.beneath = self.up_to(self.stacks["height"])

    def _note_calls(self, boxes: Iterable[Box]) -> None:
        heights, top_ends = self.stacks["height"], self.stacks["top_end"]
        for box in boxes:
            departure = self._departures.by_call(box)
            if departure:
                index, tier = self.ground.index(box.slot[:2]), box.slot.tier
                self.in_s[index, tier - 1], self.is_called[index, tier - 1] = departure.in_s, True
                if tier == heights[index]:
                    top_ends[index] = ENDS.index(departure.end)

    def up_to(self, heights: Array) -> Beneath:
        """Each stack, as if it ended at that height."""
        counts = np.arange(self.ground.block.tiers) < heights[:, None]
        in_s = np.where(counts, self.in_s, np.inf)
        if self._situation.housekeeping:  # It comes at once for a box outside its area.
            in_s[counts & self.slots["is_astray"]] = 0.0
        first_s, is_unknown = in_s.min(axis=1), np.isinf(in_s)
        is_first = (in_s == first_s[:, None]) & ~is_unknown
        unknown, is_called = (
            (counts & is_unknown).sum(axis=1),
            (is_first & self.is_called).any(axis=1),
        )
        return Beneath(heights, first_s, is_first.sum(axis=1), unknown, is_called)

    def fits(self, profile: Profile, to_area: str | None = None) -> Array:
        """The stacks on which such a box may well stay: those that pass every rule's sieve."""
        ground, heights = self.ground, self.stacks["height"]
        fits = heights < self.top_tiers(profile, to_area)
        for rule, notes in zip(RULES, self._boxes.notes.T, strict=True):
            fits &= rule.sieve(ground, heights, notes, profile)
        return fits

    def top_tiers(self, profile: Profile, to_area: str | None = None) -> Array:
        """How high such a box may stay on each stack, whatever that holds; 0 for not at all."""
        ground, length_ft = self.ground, profile.length_ft
        is_storage = ground.throughout(~ground.in_buffer, length_ft)
        return is_storage * top_tiers(ground, length_ft, profile.kinds, to_area)

    def splits_a_pair(self, length_ft: int) -> Array:
        """The open ground where a box would leave a bay over, in which no 40 ft box fits."""
        block = self.ground.block
        is_open = (self.stacks["height"] == 0) & ~self.ground.in_buffer
        seaward = _runs(is_open.reshape(block.bays, block.rows)).ravel()
        landward = _runs(is_open.reshape(block.bays, block.rows)[::-1])[::-1].ravel()
        taken = length_ft // 20
        pairs = (seaward + landward - 1) // 2
        pairs_left = (seaward - 1) // 2 + (landward - taken) // 2
        return is_open & (pairs_left < pairs - (taken - 1))


def _runs(is_open: Array) -> Array:
    """For each stack, how many open ones in its row end at it without a gap."""
    bays = np.arange(1, len(is_open) + 1)[:, None]
    return bays - np.maximum.accumulate(np.where(is_open, 0, bays))


def _read(ground: Ground, yard: Yard) -> _Boxes:
    count, boxes = len(ground.stacks), _latest.get(ground)
    if boxes:
        boxes, piles = boxes.copy(), zip(ground.stacks, boxes.piles, strict=True)
        by_stack = yard.stacks()
        changed = [stack for stack, pile in piles if pile != by_stack.get(stack, ())]
    else:
        stacks, slots = np.zeros(count, _STACK), np.zeros((count, ground.block.tiers), _SLOT)
        boxes = _Boxes([()] * count, stacks, slots, np.zeros((count, len(RULES))))
        changed = ground.stacks
    for stack in _in_sight(ground, changed):
        _describe(boxes, ground.index(stack), yard, stack)
    _latest[ground] = boxes
    return boxes


def _in_sight(ground: Ground, stacks: Iterable[Stack]) -> set[Stack]:
    """These stacks, and those whose boxes a rule may judge otherwise once these have changed."""
    block = ground.block
    sight = max(rule.sight(block) for rule in RULES)
    seaward = sight + 1 if sight else 0  # A 40 ft box is judged at its first bay.
    steps = list(product(range(-seaward, sight + 1), range(-sight, sight + 1)))
    near = {(bay + bays, row + rows) for bay, row in stacks for bays, rows in steps}
    return {(bay, row) for bay, row in near if 1 <= bay <= block.bays and 1 <= row <= block.rows}


def _describe(boxes: _Boxes, index: int, yard: Yard, stack: Stack) -> None:
    """Write one stack's entries."""
    boxes.piles[index] = pile = yard.stack(stack)
    boxes.notes[index] = [rule.note(stack, pile) for rule in RULES]
    boxes.stacks[index], boxes.slots[index] = (yard.height(stack), 0, 0), (np.inf, False, False)
    for box in (box for box in pile if box.slot.bay == stack[0]):
        leaves_s = np.inf if box.facts.leaves_s is None else box.facts.leaves_s
        is_astray = breach(yard, box) is not None
        boxes.slots[index, box.slot.tier - 1] = leaves_s, box.facts.group is not None, is_astray
        boxes.stacks[index] = box.slot.tier, box.length_ft, ENDS.index(box.facts.leaves_by)
