"""The yard as it stands, as arrays that the score can read. It follows each move of a draft."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scheduler.model.block import Block, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array, Ground, ground_of
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departure, Departures, by_estimate_s
from scheduler.placement.score import CROWDING_S, ENDS, Beneath, Boxes, room_price_s
from scheduler.rules import breach
from scheduler.rules.areas import top_tiers
from scheduler.rules.stacking import RULES

_STACK = np.dtype([("height", int), ("top_ft", int)])
"""A 40 ft box adds to the height of both its stacks. All else of it counts at the first alone."""
_DEPARTURE = [
    ("in_s", float),
    ("end", int),
    ("is_in_order", bool),
    ("is_called", bool),
    ("spare_s", float),
]


class _Records(NamedTuple):
    """What the boxes' records say, whatever the time and the tasks."""

    piles: list[tuple[Box, ...]]
    stacks: Array
    slots: Array
    """By stack and tier: the fields of `Boxes`, `leaves_s` and `is_misplaced`."""
    notes: Array
    """By stack and rule."""

    def copy(self) -> "_Records":
        return _Records(*(column.copy() for column in self))


_latest: WeakKeyDictionary[Ground, _Records] = WeakKeyDictionary()
"""From one plan to the next few stacks change, so a survey starts from the one before."""


class Survey:
    def __init__(self, situation: Situation, yard: Yard, departures: Departures) -> None:
        self.ground = ground = ground_of(yard.block)
        self._situation, self._yard, self._departures = situation, yard, departures
        self._records = _read(ground, yard).copy()
        self.stacks, slots = self._records.stacks, self._records.slots
        self.boxes = Boxes(*(slots[name] for name in Boxes._fields))
        self.is_misplaced = slots["is_misplaced"]
        """Both are by stack and tier."""
        self._bring_up_to_now(ground.indices, filter(None, map(yard.find, departures.called)))

    def refresh(self, changed: Iterable[Stack]) -> None:
        stacks = _in_sight(self.ground, changed)
        for stack in stacks:
            _describe(self._records, self.ground.index(stack), self._yard, stack)
        boxes = (box for stack in stacks for box in self._yard.stack(stack))
        self._bring_up_to_now(list(map(self.ground.index, stacks)), boxes)

    def _bring_up_to_now(self, indices: Array, boxes: Iterable[Box]) -> None:
        """Add what the time says of these stacks, and what the tasks say of these boxes."""
        slots, ground = self._records.slots, self.ground
        self.boxes.in_s[indices] = by_estimate_s(slots["leaves_s"][indices], self._situation.now_s)
        departures = slots[[name for name, _ in _DEPARTURE]]
        for box in boxes:
            if departure := self._departures.by_call(box):
                departures[ground.index(box.slot[:2]), box.slot.tier - 1] = _row(departure)
        self.beneath = self.up_to(ground.indices, self.stacks["height"])
        self.is_crowded = self._crowded()
        """By area: whether it lacks room for a box of its kind that is outside or yet to come."""
        self.prices_s = [
            CROWDING_S if is_crowded else room_price_s(ground, area, self.stacks["height"])
            for area, is_crowded in zip(ground.block.areas, self.is_crowded, strict=True)
        ]
        """By area: what a box of another kind costs there."""

    def _crowded(self) -> list[bool]:
        indices, tiers = np.nonzero(self.is_misplaced)
        piles = (self._records.piles[index] for index in indices.tolist())
        outside = {pile[tier].profile for pile, tier in zip(piles, tiers.tolist(), strict=True)}
        outside.update(self._departures.arriving())
        kinds = {kind for each in outside if not self.fits(each).any() for kind in each.kinds}
        return [bool(area.takes & kinds) for area in self.ground.block.areas]

    def up_to(self, stacks: Array, heights: Array) -> Beneath:
        """These stacks, as if they ended at those heights."""
        # Tiers come first, as numpy is slow to reduce along a short last axis.
        in_s, is_called, is_misplaced = (
            column.T.take(stacks, axis=1)
            for column in (self.boxes.in_s, self.boxes.is_called, self.is_misplaced)
        )
        counts = np.arange(self.ground.block.tiers)[:, None] < heights
        in_s = np.where(counts, in_s, np.inf)
        if self._situation.housekeeping:  # It comes at once for a misplaced box.
            in_s[counts & is_misplaced] = 0.0
        first_s, is_unknown = in_s.min(axis=0), np.isinf(in_s)
        is_first = (in_s == first_s) & ~is_unknown
        unknown, is_called = (counts & is_unknown).sum(axis=0), (is_first & is_called).any(axis=0)
        return Beneath(heights, first_s, is_first.sum(axis=0), unknown, is_called)

    def fits(self, profile: Profile, to_area: str | None = None) -> Array:
        """The stacks on which such a box may well stay: those that pass every rule's sieve."""
        ground, heights = self.ground, self.stacks["height"]
        fits = heights < self.top_tiers(profile, to_area)
        for rule, notes in zip(RULES, self._records.notes.T, strict=True):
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


def as_scored(block: Block, box: Box, departure: Departure) -> Boxes:
    """One box, as the score reads it."""
    is_guest = [bool(a.takes) and a.takes.isdisjoint(box.profile.kinds) for a in block.areas]
    return Boxes(*_row(departure), int(box.length_ft == 40), np.array(is_guest, bool))


def _row(departure: Departure) -> tuple[float, int, bool, bool, float]:
    in_s, end, is_in_order, is_called, spare_s = departure
    return in_s, ENDS.index(end), is_in_order, is_called, spare_s


def _read(ground: Ground, yard: Yard) -> _Records:
    block, count = ground.block, len(ground.stacks)
    if ground in _latest:
        records, by_stack = _latest[ground].copy(), yard.stacks()
        piles = zip(ground.stacks, records.piles, strict=True)
        changed = [stack for stack, pile in piles if pile != by_stack.get(stack, ())]
    else:
        fields: list[Any] = [("is_long", int), ("is_guest", bool, (len(block.areas),))]
        fields += [("leaves_s", float), ("is_misplaced", bool)]
        slots = np.zeros((count, block.tiers), np.dtype([*_DEPARTURE, *fields], align=True))
        notes = np.zeros((count, len(RULES)))
        records = _Records([()] * count, np.zeros(count, _STACK), slots, notes)
        changed = ground.stacks
    for stack in _in_sight(ground, changed):
        _describe(records, ground.index(stack), yard, stack)
    _latest[ground] = records
    return records


def _in_sight(ground: Ground, stacks: Iterable[Stack]) -> set[Stack]:
    """These stacks, and those whose boxes a rule may judge otherwise once these have changed."""
    block = ground.block
    sight = max(rule.sight(block) for rule in RULES)
    seaward = sight + 1 if sight else 0  # A 40 ft box is judged at its first bay.
    steps = list(product(range(-seaward, sight + 1), range(-sight, sight + 1)))
    near = {(bay + bays, row + rows) for bay, row in stacks for bays, rows in steps}
    return {(bay, row) for bay, row in near if 1 <= bay <= block.bays and 1 <= row <= block.rows}


def _describe(records: _Records, index: int, yard: Yard, stack: Stack) -> None:
    """Write one stack's entries."""
    records.piles[index] = pile = yard.stack(stack)
    records.notes[index] = [rule.note(stack, pile) for rule in RULES]
    records.stacks[index], records.slots[index] = (yard.height(stack), 0), 0
    for box in (box for box in pile if box.slot.bay == stack[0]):
        facts, is_misplaced = box.facts, breach(yard, box) is not None
        scored = as_scored(yard.block, box, Departure(np.inf, facts.leaves_by, bool(facts.group)))
        leaves_s = np.inf if facts.leaves_s is None else facts.leaves_s
        records.slots[index, box.slot.tier - 1] = *scored, leaves_s, is_misplaced
        records.stacks[index] = box.slot.tier, box.length_ft
