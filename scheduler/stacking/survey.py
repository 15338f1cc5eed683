"""The yard as it stands, as arrays that the score can read. It follows each move of a draft."""

from collections.abc import Iterable

import numpy as np

from scheduler.model.block import Stack
from scheduler.model.yard import Box, Yard
from scheduler.stacking.departures import Departures
from scheduler.stacking.ground import Array, ground_of
from scheduler.stacking.score import Beneath

_EMPTY, _NOTHING = 0, -1
"""In `takes_ft`: open ground, and a stack on which no box can be set down."""


class Survey:
    def __init__(self, yard: Yard, departures: Departures) -> None:
        self.ground = ground_of(yard.block)
        self._yard, self._departures = yard, departures
        rows = [self._describe(stack) for stack in self.ground.stacks]
        height, first_s, ties, unknown, takes_ft = (
            np.array(row) for row in zip(*rows, strict=True)
        )
        self.beneath = Beneath(height, first_s.astype(float), ties, unknown)
        self._takes_ft = takes_ft

    def refresh(self, stacks: Iterable[Stack]) -> None:
        for stack in stacks:
            index = self.ground.index(stack)
            columns = (*self.beneath, self._takes_ft)
            for column, value in zip(columns, self._describe(stack), strict=True):
                column[index] = value

    def summary(self, boxes: Iterable[Box]) -> Beneath:
        departures = self._departures
        return Beneath.of(
            [0.0 if departures.is_astray(box) else departures.of(box).in_s for box in boxes]
        )

    def _describe(self, stack: Stack) -> tuple[float, ...]:
        boxes = self._yard.stack(stack)
        if not boxes:
            return 0, np.inf, 0, 0, _EMPTY
        top = boxes[-1]
        if top.slot.bay != stack[0] or not top.facts.bears_load:
            return top.slot.tier, np.inf, 0, 0, _NOTHING
        return top.slot.tier, *self.summary(boxes)[1:], top.length_ft

    def has_room(self, length_ft: int) -> Array:
        """The stacks on which a box of that length would stand squarely."""
        is_open = self._takes_ft == _EMPTY
        if length_ft == 40:
            rows = self.ground.block.rows
            is_open = is_open & np.concatenate([is_open[rows:], np.zeros(rows, bool)])
        is_low = self.beneath.height < self.ground.block.tiers
        return is_open | ((self._takes_ft == length_ft) & is_low)

    def splits_a_pair(self, length_ft: int) -> Array:
        """The open ground where a box would leave a bay over, in which no 40 ft box fits."""
        block = self.ground.block
        is_open = (self._takes_ft == _EMPTY) & ~self.ground.in_buffer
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
