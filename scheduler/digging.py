"""Where to put a box that is in the way."""

import math
from collections.abc import Collection, Iterable, Mapping

from scheduler.block import Slot, Span, Stack
from scheduler.yard import Box, Yard


class Digger:
    """Moves boxes about in a yard, and knows how soon each stack will be dug into."""

    def __init__(self, yard: Yard, turns: Mapping[str, int], wanted: Collection[Stack]) -> None:
        """`turns` ranks the boxes that have a task. Tasks will put boxes on `wanted` stacks."""
        self.yard, self.turns, self.wanted = yard, turns, wanted
        self._soonest: dict[Stack, float] = {}
        for name in turns:
            if box := yard.find(name):
                self._rank(box)

    def lift(self, box: Box) -> None:
        self.yard.lift(box)
        self._rank(box)

    def set_down(self, box: Box) -> None:
        self.yard.add(box)
        self._rank(box)

    def best_slot(self, box: Box, stacks: Iterable[Stack], reach: Span) -> Slot | None:
        """The slot, on one of the stacks, where a box is least likely to be in the way again.

        This is the min-max rule of the block relocation problem. The best stack is needed just
        after the box itself, which saves the stacks needed last for other boxes. Failing that,
        the box blocks the stack needed last. Where no task tells, low and near is best.
        """
        yard, block = self.yard, self.yard.block
        turn = self.turns.get(box.name, math.inf)
        bay_s = block.bay_m / block.motion.gantry.mps
        row_s = block.row_m / block.motion.trolley.mps
        rehandle_s = 6 * block.handling_s(1)  # Two operations, and the tasks that wait meanwhile.

        def badness(stack: Stack) -> tuple[bool, bool, float, float]:
            soonest, height = self._soonest.get(stack, math.inf), yard.height(stack)
            trip_s = abs(stack[0] - box.slot.bay) * bay_s + abs(stack[1] - box.slot.row) * row_s
            blocks = soonest < turn
            cost_s = 2 * trip_s + rehandle_s * height / (height + 1)
            return stack in self.wanted, blocks, -soonest if blocks else soonest, cost_s

        roomy = [stack for stack in stacks if yard.height(stack) < block.tiers]
        for stack in sorted(roomy, key=badness):
            slot = yard.top(stack)
            if (
                stack != box.slot[:2]
                and reach.holds(block.gantry_bay(slot, box.length_ft))
                and not yard.obstacle(slot, box.length_ft)
            ):
                return slot
        return None

    def _rank(self, changed: Box) -> None:
        for stack in self.yard.block.stacks(changed.slot, changed.length_ft):
            turns = (self.turns.get(box.name, math.inf) for box in self.yard.stack(stack))
            self._soonest[stack] = min(turns, default=math.inf)
