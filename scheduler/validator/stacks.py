"""The rules of stacking."""

from collections.abc import Iterator

from scheduler.model.block import Slot, Stack
from scheduler.model.yard import Box, Yard


class Stacks:
    """The boxes whose place is known. On trust there may be unknown ones between them.

    It copies only those stacks of the yard that the plan touches.
    """

    def __init__(self, yard: Yard) -> None:
        self._block, self._yard = yard.block, yard
        self._moved: dict[str, Box | None] = {}
        self._touched: dict[Stack, list[Box]] = {}
        self._lifted: dict[Stack, int] = {}
        """For each stack, the tier from which the plan last lifted a box."""

    def find(self, name: str) -> Box | None:
        return self._moved[name] if name in self._moved else self._yard.find(name)

    def at(self, slot: Slot) -> Box | None:
        return next((box for box in self._covering(slot[:2]) if box.slot == slot), None)

    def ground(self, box: Box) -> tuple[Stack, ...]:
        return self._block.stacks(box.slot, box.length_ft)

    def sharing(self, box: Box) -> list[Box]:
        """The other boxes on the ground that a box covers."""
        boxes = (other for stack in self.ground(box) for other in self._covering(stack))
        return [other for other in boxes if other.name != box.name]

    def put(self, box: Box) -> None:
        self.forget(box.name)
        for stack in self.ground(box):
            self._moved[box.name] = box
            self._covering(stack).append(box)

    def lift(self, box: Box) -> None:
        self.forget(box.name)
        self._lifted.update((stack, box.slot.tier) for stack in self.ground(box))

    def lose_track(self, box: Box) -> None:
        """A box has come to a stack without going on record, so its height is unknown again."""
        for stack in self.ground(box):
            self._lifted.pop(stack, None)

    def forget(self, name: str) -> None:
        box = self.find(name)
        if box:
            self._moved[name] = None
            for stack in self.ground(box):
                self._covering(stack).remove(box)

    def lift_faults(self, box: Box) -> Iterator[str]:
        above = [other for other in self.sharing(box) if other.slot.tier > box.slot.tier]
        if above:
            yield f"against the order of its stack, the box is buried under {above[0].name}"

    def landing_faults(self, box: Box, on_trust: bool) -> Iterator[str]:
        """`on_trust`, an unknown box may bear this one, unless its slot is known to be empty."""
        slot, ground = box.slot, self.ground(box)
        if any(bay > self._block.bays for bay, _ in ground):
            yield f"a {box.length_ft} ft box at {slot} overhangs the block"
        top = max(self.sharing(box), key=lambda other: other.slot.tier, default=None)
        height = top.slot.tier if top else 0
        if top and height >= slot.tier:
            yield f"against the order of its stack, {top.name} already stands at {top.slot}"
        elif height < slot.tier - 1:
            if not on_trust:
                yield f"the box would float at {slot}, where the stack is {height} high"
            elif any(self._lifted.get(stack, slot.tier) < slot.tier for stack in ground):
                yield f"the box would float at {slot}, as a box below it has been taken away"
        elif top and (top.length_ft, top.slot.bay) != (box.length_ft, slot.bay):
            yield (
                f"a {box.length_ft} ft box at {slot} does not stand squarely on {top.name}, "
                f"a {top.length_ft} ft box at {top.slot}"
            )
        if top and height < slot.tier and _bears_nothing(top):
            yield f"nothing may stand on {top.name}, a box of type {top.facts.size_type}"

    def _covering(self, stack: Stack) -> list[Box]:
        if stack not in self._touched:
            self._touched[stack] = list(self._yard.stack(stack))
        return self._touched[stack]


def _bears_nothing(box: Box) -> bool:
    """The third character of an ISO 6346 code is U for an open top, and P for a flat."""
    code = box.facts.size_type or ""
    return code[2:3] in ("U", "P")
