"""The yard as it stands, as arrays that the score can read. It follows each move of a draft."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from scheduler.model.block import Block, Slot, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array, Ground, ground_of
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departure, Departures, by_estimate_s
from scheduler.placement.score import CROWDING_S, ENDS, Beneath, Boxes, room_price_s
from scheduler.rules import breach
from scheduler.rules.areas import top_tiers
from scheduler.rules.stacking import RULES

_latest: WeakKeyDictionary[Ground, tuple[Array, ...]] = WeakKeyDictionary()
"""What the boxes' records said at the start of the last plan. Few stacks change until the next."""


class Survey:
    def __init__(self, situation: Situation, yard: Yard, departures: Departures) -> None:
        self.ground = ground = ground_of(yard.block)
        self._situation, self._yard, self._departures = situation, yard, departures
        columns = [column.copy() for column in _latest.get(ground) or _blank(ground)]
        self._piles, self.heights, self.lengths_ft, self._notes, self._slots = columns
        """By stack. A 40 ft box adds to two heights, but all else of it counts at its first bay."""
        self.boxes = Boxes(*(self._slots[name] for name in Boxes._fields))
        self.is_misplaced = self._slots["is_misplaced"]
        """Both are by stack and tier."""
        piles, now = zip(ground.stacks, self._piles.tolist(), strict=True), yard.stacks()
        self._read(stack for stack, pile in piles if pile != now.get(stack, ()))
        _latest[ground] = tuple(column.copy() for column in columns)
        self._bring_up_to_now(ground.indices, filter(None, map(yard.find, departures.called)))

    def refresh(self, changed: Iterable[Stack]) -> None:
        indices = self._read(changed)
        self._bring_up_to_now(indices, (box for index in indices for box in self._piles[index]))

    def _read(self, changed: Iterable[Stack]) -> list[int]:
        """Note what the records say of these stacks, and of those that a rule sees from there."""
        ground, yard = self.ground, self._yard
        sight = max(rule.sight(ground.block) for rule in RULES)
        # A 40 ft box is judged at its first bay, so it sees one bay further.
        indices = ground.around(changed, bays=sight and sight + 1, rows=sight)
        for index in indices:
            stack = ground.stacks[index]
            self._piles[index] = pile = yard.stack(stack)
            self._notes[index] = [rule.note(stack, pile) for rule in RULES]
            self.heights[index], self.lengths_ft[index], self._slots[index] = (
                yard.height(stack),
                0,
                0,
            )
            for box in (box for box in pile if box.slot.bay == stack[0]):
                self._slots[index, box.slot.tier - 1] = _record(yard, box)
                self.lengths_ft[index] = box.length_ft
        return indices

    def _bring_up_to_now(self, indices: Array, boxes: Iterable[Box]) -> None:
        """Add what the time says of these stacks, and what the tasks say of these boxes."""
        slots, ground = self._slots, self.ground
        self.boxes.in_s[indices] = by_estimate_s(slots["leaves_s"][indices], self._situation.now_s)
        calls = {box.slot: call for box in boxes if (call := self._departures.by_call(box))}
        places = [ground.index(slot[:2]) for slot in calls], [slot.tier - 1 for slot in calls]
        columns = zip(*map(_numbers, calls.values()), strict=True)
        for name, column in zip(Departure._fields, columns, strict=False):
            slots[name][places] = column
        self.beneath = self.up_to(ground.indices, self.heights)
        misplaced = {self._piles[i][tier].profile for i, tier in np.argwhere(self.is_misplaced)}
        kinds = {kind for each in misplaced if not self.fits(each).any() for kind in each.kinds}
        self.is_crowded = [bool(area.takes & kinds) for area in ground.block.areas]
        """By area: whether it has no room for a box of its kind that stands outside."""
        self.prices_s = [
            CROWDING_S if is_crowded else room_price_s(ground, area, self.heights)
            for area, is_crowded in zip(ground.block.areas, self.is_crowded, strict=True)
        ]
        """By area: what a box of another kind costs there."""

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
        ground, heights = self.ground, self.heights
        fits = heights < self.top_tiers(profile, to_area)
        for rule, notes in zip(RULES, self._notes.T, strict=True):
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
        is_open = (self.heights == 0) & ~self.ground.in_buffer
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
    return Boxes(*_numbers(departure), int(box.length_ft == 40), np.array(is_guest, bool))


def _numbers(departure: Departure) -> tuple[float, int, bool, bool, float]:
    in_s, end, is_in_order, is_called, spare_s = departure
    return in_s, ENDS.index(end), is_in_order, is_called, spare_s


def _record(yard: Yard, box: Box) -> tuple[Array, ...]:
    """A box's entry in `_slots`, whatever the time and the tasks."""
    facts = box.facts
    scored = as_scored(yard.block, box, Departure(np.inf, facts.leaves_by, bool(facts.group)))
    return *scored, np.inf if facts.leaves_s is None else facts.leaves_s, bool(breach(yard, box))


def _blank(ground: Ground) -> tuple[Array, ...]:
    """The columns of a survey that has read no stack yet."""
    count, names = len(ground.stacks), (*Boxes._fields, "leaves_s", "is_misplaced")
    sample = map(np.asarray, _record(Yard(ground.block), Box("", Slot(0, 1, 1))))
    fields = [(name, value.dtype, value.shape) for name, value in zip(names, sample, strict=True)]
    slots = np.zeros((count, ground.block.tiers), np.dtype(fields, align=True))
    return np.full(count, None), *np.zeros((2, count), int), np.zeros((count, len(RULES))), slots
