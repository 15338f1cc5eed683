"""A block's ground as flat arrays with one entry for each stack: what never changes about it."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np

from scheduler.model.areas import Area
from scheduler.model.block import Block, Span, Stack

Array = Any
"""A numpy array, or a plain number that stands for one."""


class Ground:
    def __init__(self, block: Block) -> None:
        self.block = block
        self.stacks: list[Stack] = list(product(range(1, block.bays + 1), range(1, block.rows + 1)))
        self.indices = np.arange(len(self.stacks))
        self.bay, self.row = np.array(self.stacks).T
        self.in_buffer = (block.buffer[0] <= self.bay) & (self.bay <= block.buffer[1])
        self.handling_s = np.array([block.handling_s(tier) for tier in range(block.tiers + 2)])
        """By tier."""
        self._gantry_s = np.array([block.travel_s(x / 2) for x in range(2 * block.bays + 4)])
        self._trolley_s = np.array([block.travel_s(0, row) for row in range(block.rows + 1)])
        self._lanes_s: dict[tuple[int, int], Array] = {}
        self._in_area: dict[Area, Array] = {}

    def index(self, stack: Stack) -> int:
        return (stack[0] - 1) * self.block.rows + stack[1] - 1

    def mask(self, stacks: Iterable[Stack]) -> Array:
        """True for each of these stacks."""
        mask = np.zeros(len(self.stacks), bool)
        mask[[self.index(stack) for stack in stacks if 1 <= stack[0] <= self.block.bays]] = True
        return mask

    def around(self, stacks: Iterable[Stack], bays: int, rows: int) -> list[int]:
        """The indices of these stacks, and of those within so many bays and rows of one."""
        block, steps = self.block, list(product(range(-bays, bays + 1), range(-rows, rows + 1)))
        near = {(bay + along, row + across) for bay, row in stacks for along, across in steps}
        return [self.index(s) for s in near if 1 <= s[0] <= block.bays and 1 <= s[1] <= block.rows]

    def gantry_bay(self, length_ft: int) -> Array:
        return self.bay + (0.5 if length_ft == 40 else 0.0)

    def within(self, span: Span | None, length_ft: int) -> Array:
        """The stacks at which a crane that keeps to a span can work."""
        bay = self.gantry_bay(length_ft)
        low, high = span or (1, 0)
        return (low - 1e-9 <= bay) & (bay <= high + 1e-9)

    def travel_s(self, bay: Array, row: Array, length_ft: int, to: Array = slice(None)) -> Array:
        """From where a crane stands to each stack, or to those indexed by `to`."""
        half_bays = np.abs(2 * (self.gantry_bay(length_ft)[to] - bay)).astype(int)
        return np.maximum(self._gantry_s[half_bays], self._trolley_s[np.abs(self.row[to] - row)])

    def to_lanes_s(self, lane_bay: int, length_ft: int) -> Array:
        """From each stack to the lanes at one end, on average over those."""
        if (lane_bay, length_ft) not in self._lanes_s:
            rows = range(1, self.block.rows + 1)
            each_s = [self.travel_s(lane_bay, row, length_ft) for row in rows]
            self._lanes_s[lane_bay, length_ft] = np.mean(each_s, axis=0)
        return self._lanes_s[lane_bay, length_ft]

    def throughout(self, holds: Array, length_ft: int) -> Array:
        """The stacks at which something holds for all the ground under a box of that length."""
        rows = self.block.rows
        return holds if length_ft == 20 else holds & np.append(holds[rows:], np.zeros(rows, bool))

    def in_area(self, area: Area) -> Array:
        """For 20 and 40 ft: the stacks on which a box stands in an area, at least in part."""
        if area not in self._in_area:
            inside, rows = np.array([area.covers(*stack) for stack in self.stacks]), self.block.rows
            self._in_area[area] = np.array(
                [inside, inside | np.append(inside[rows:], [False] * rows)]
            )
        return self._in_area[area]


@lru_cache(maxsize=8)
def ground_of(block: Block) -> Ground:
    return Ground(block)
