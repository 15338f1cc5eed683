"""The rules of stacking."""

from collections.abc import Iterator

from scheduler.model.block import Block, Slot, Stack
from scheduler.model.yard import Box, Yard


class Stacks:
    """The boxes whose place is known. On trust there may be unknown ones between them.

    It copies only those stacks of the yard that the plan touches.
    """

    def __init__(self, block: Block, yard: Yard) -> None:
        self.block, self._yard = block, yard
        self._moved: dict[str, Box | None] = {}
        self._touched: dict[Stack, list[Box]] = {}

    def find(self, name: str) -> Box | None:
        return self._moved[name] if name in self._moved else self._yard.find(name)

    def put(self, box: Box) -> None:
        self.take(box.name)
        for stack in self.block.stacks(box.slot, box.length_ft):
            self._moved[box.name] = box
            self._covering(stack).append(box)

    def take(self, name: str) -> None:
        box = self.find(name)
        if box:
            self._moved[name] = None
            for stack in self.block.stacks(box.slot, box.length_ft):
                self._covering(stack).remove(box)

    def at(self, slot: Slot) -> Box | None:
        return next((box for box in self._covering(slot[:2]) if box.slot == slot), None)

    def sharing(self, box: Box) -> list[Box]:
        """The other boxes on the ground that a box covers."""
        stacks = self.block.stacks(box.slot, box.length_ft)
        return [other for s in stacks for other in self._covering(s) if other.name != box.name]

    def _covering(self, stack: Stack) -> list[Box]:
        if stack not in self._touched:
            self._touched[stack] = list(self._yard.stack(stack))
        return self._touched[stack]

    def lift_faults(self, box: Box) -> Iterator[str]:
        for other in self.sharing(box):
            if other.slot.tier > box.slot.tier:
                yield f"against the order of its stack, the box is buried under {other.name}"
                return

    def landing_faults(self, box: Box, on_trust: bool) -> Iterator[str]:
        slot = box.slot
        if any(bay > self.block.bays for bay, _ in self.block.stacks(slot, box.length_ft)):
            yield f"a {box.length_ft} ft box at {slot} overhangs the block"
        top = max(self.sharing(box), key=lambda other: other.slot.tier, default=None)
        height = top.slot.tier if top else 0
        if top and height >= slot.tier:
            yield f"against the order of its stack, {top.name} already stands at {top.slot}"
        elif height < slot.tier - 1:
            if not on_trust:
                yield f"the box would float at {slot}, where the stack is {height} high"
        elif top and (top.length_ft, top.slot.bay) != (box.length_ft, slot.bay):
            yield (
                f"a {box.length_ft} ft box at {slot} does not stand squarely on {top.name}, "
                f"a {top.length_ft} ft box at {top.slot}"
            )
