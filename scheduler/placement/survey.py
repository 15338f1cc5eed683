"""The yard as it stands, as arrays that the score can read. It follows each move of a draft."""

from collections.abc import Iterable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from scheduler.model.block import Side, Stack
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departures, by_estimate_s
from scheduler.placement.ground import Array, Ground, ground_of
from scheduler.placement.score import Beneath
from scheduler.rules import area_breach

ENDS = (None, Side.SEA, Side.LAND)
_OPEN, _NOTHING = 0, -1
"""In `takes_ft`: open ground, and a stack on which no box can be set down."""
_STACK = np.dtype([(name, int) for name in ("height", "takes_ft", "top_ft", "top_end")])
"""A 40 ft box counts at its first bay alone. `top_end` is an index into `ENDS`."""
_SLOT = np.dtype([("leaves_s", float), ("is_in_order", bool), ("is_astray", bool)])


class _Boxes(NamedTuple):
    """What the boxes' records say, whatever the time and the tasks."""

    piles: list[tuple[Box, ...]]
    stacks: Array
    slots: Array
    """By stack and tier."""


_latest: WeakKeyDictionary[Ground, _Boxes] = WeakKeyDictionary()
"""From one plan to the next few stacks change, so a survey starts from the one before."""


class Survey:
    def __init__(self, situation: Situation, yard: Yard, departures: Departures) -> None:
        self.ground = ground = ground_of(yard.block)
        self._situation, self._yard, self._departures = situation, yard, departures
        boxes = _read(ground, yard)
        self.stacks, self.slots = boxes.stacks.copy(), boxes.slots.copy()
        self.in_s = by_estimate_s(self.slots["leaves_s"], situation.now_s)
        """By stack and tier: how long each box stays."""
        self.is_called = np.zeros(self.in_s.shape, bool)
        self._note_calls(filter(None, map(yard.find, departures.called)))
        self.beneath = self.up_to(self.stacks["height"])

    def refresh(self, stacks: Iterable[Stack]) -> None:
        for stack in stacks:
            index, pile = self.ground.index(stack), self._yard.stack(stack)
            self.stacks[index], self.slots[index] = _describe(self.ground, stack, pile)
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

    def has_room(self, length_ft: int) -> Array:
        """The stacks on which a box of that length would stand squarely."""
        takes_ft, block = self.stacks["takes_ft"], self.ground.block
        is_open = takes_ft == _OPEN
        if length_ft == 40:
            is_open = is_open & np.concatenate([is_open[block.rows :], np.zeros(block.rows, bool)])
        return is_open | ((takes_ft == length_ft) & (self.stacks["height"] < block.tiers))

    def splits_a_pair(self, length_ft: int) -> Array:
        """The open ground where a box would leave a bay over, in which no 40 ft box fits."""
        block = self.ground.block
        is_open = (self.stacks["takes_ft"] == _OPEN) & ~self.ground.in_buffer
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
    by_stack, last = yard.stacks(), _latest.get(ground)
    piles = [by_stack.get(stack, ()) for stack in ground.stacks]
    stacks = last.stacks.copy() if last else np.zeros(len(piles), _STACK)
    slots = last.slots.copy() if last else np.zeros((len(piles), ground.block.tiers), _SLOT)
    for index, pile in enumerate(piles):
        if not last or (pile is not last.piles[index] and pile != last.piles[index]):
            stacks[index], slots[index] = _describe(ground, ground.stacks[index], pile)
    _latest[ground] = boxes = _Boxes(piles, stacks, slots)
    return boxes


def _describe(
    ground: Ground, stack: Stack, pile: tuple[Box, ...]
) -> tuple[tuple[int, ...], list[tuple[float, bool, bool]]]:
    """One stack's entries in `stacks` and `slots`."""
    slots = [(np.inf, False, False)] * ground.block.tiers
    if not pile:
        return (0, _OPEN, 0, 0), slots
    top = pile[-1]
    if top.slot.bay != stack[0]:
        return (top.slot.tier, _NOTHING, 0, 0), slots
    for box in pile:
        leaves_s = np.inf if box.facts.leaves_s is None else box.facts.leaves_s
        is_astray = area_breach(ground.block, box) is not None
        slots[box.slot.tier - 1] = leaves_s, box.facts.group is not None, is_astray
    takes_ft = top.length_ft if top.facts.bears_load else _NOTHING
    return (top.slot.tier, takes_ft, top.length_ft, ENDS.index(top.facts.leaves_by)), slots
