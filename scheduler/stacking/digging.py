"""Where to put a box that is in the way."""

import heapq
import math
from collections.abc import Collection, Iterable, Mapping

from scheduler.model.block import Slot, Span, Stack
from scheduler.model.yard import Box, Yard

Prospect = tuple[bool, float, float]
"""Of a stack: whether a task will put a box on it, how soon it will be dug into, and the seconds
that burying its boxes is likely to cost."""


class Digger:
    """Moves boxes about in a yard, and knows how soon each stack will be dug into."""

    def __init__(self, yard: Yard, turns: Mapping[str, int], wanted: Collection[Stack]) -> None:
        """`turns` ranks the boxes that have a task. Tasks will put boxes on `wanted` stacks."""
        self.yard, self.turns, self.wanted = yard, turns, wanted
        self._prospects: dict[Stack, Prospect] = {}

    def lift(self, box: Box) -> None:
        self.yard.lift(box)
        self._forget(box)

    def set_down(self, box: Box) -> None:
        self.yard.add(box)
        self._forget(box)

    def best_slot(self, box: Box, stacks: Iterable[Stack], reach: Span) -> Slot | None:
        """The slot, on one of the stacks, where a box is least likely to be in the way again.

        This is the min-max rule of the block relocation problem. The best stack is needed just
        after the box itself, which saves the stacks needed last for other boxes. Failing that,
        the box blocks the stack needed last. Where no task tells, low and near is best.
        """
        yard, block, (bay, row, _) = self.yard, self.yard.block, box.slot
        turn = self.turns.get(box.name, math.inf)
        bay_s = 2 * block.bay_m / block.motion.gantry.mps
        row_s = 2 * block.row_m / block.motion.trolley.mps
        ranked = []
        for stack in stacks:
            wanted, soonest, cost_s = self._prospects.get(stack) or self._assess(stack)
            if cost_s < math.inf:
                cost_s += abs(stack[0] - bay) * bay_s + abs(stack[1] - row) * row_s
                blocks = soonest < turn
                ranked.append((wanted, blocks, -soonest if blocks else soonest, cost_s, stack))
        heapq.heapify(ranked)
        while ranked:
            slot = yard.top(heapq.heappop(ranked)[-1])
            if (
                slot[:2] != (bay, row)
                and reach.holds(block.gantry_bay(slot, box.length_ft))
                and not yard.obstacle(slot, box.length_ft)
            ):
                return slot
        return None

    def _assess(self, stack: Stack) -> Prospect:
        block, height = self.yard.block, self.yard.height(stack)
        turns = (self.turns.get(box.name, math.inf) for box in self.yard.stack(stack))
        rehandle_s = 6 * block.handling_s(1)  # Two operations, and the tasks that wait meanwhile.
        cost_s = rehandle_s * height / (height + 1) if height < block.tiers else math.inf
        self._prospects[stack] = stack in self.wanted, min(turns, default=math.inf), cost_s
        return self._prospects[stack]

    def _forget(self, changed: Box) -> None:
        for stack in self.yard.block.stacks(changed.slot, changed.length_ft):
            self._prospects.pop(stack, None)
