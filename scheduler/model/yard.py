"""Where the boxes are."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from scheduler.model.block import Block, Slot, Stack
from scheduler.model.facts import NO_FACTS, Facts, Profile


class Box(NamedTuple):
    """The one record of a box. It passes whole from a vehicle or a stack to a crane, and on."""

    name: str
    slot: Slot
    length_ft: int = 20
    facts: Facts = NO_FACTS

    @property
    def profile(self) -> Profile:
        return self.facts.profiles[self.length_ft]


class Yard:
    """The boxes that are known.

    A `complete` yard is an inventory. Any other takes tiers on trust and keeps only the buffer,
    which is the one place where the twin itself chooses slots.
    """

    def __init__(self, block: Block, boxes: Iterable[Box] = (), complete: bool = False) -> None:
        self.block = block
        self.complete = complete
        self._boxes: dict[str, Box] = {}
        self._stacks: dict[Stack, tuple[Box, ...]] = {}
        for box in boxes:
            self.add(box)

    @classmethod
    def of_stacks(
        cls, block: Block, stacks: Mapping[Stack, tuple[Box, ...]], complete: bool
    ) -> "Yard":
        """Undo `stacks`."""
        yard = cls(block, complete=complete)
        yard._stacks = dict(stacks)
        yard._boxes = {box.name: box for pile in stacks.values() for box in pile}
        return yard

    def __iter__(self) -> Iterator[Box]:
        return iter(self._boxes.values())

    @property
    def count(self) -> int:
        return len(self._boxes)

    def counted_from(self, start_s: float) -> "Yard":
        """A copy whose estimates, which counted from `start_s`, are in block time."""
        boxes = (box._replace(facts=box.facts.counted_from(start_s)) for box in self)
        return Yard(self.block, boxes, self.complete)

    def copy(self) -> "Yard":
        yard = Yard(self.block, complete=self.complete)
        yard._boxes, yard._stacks = self._boxes.copy(), self._stacks.copy()
        return yard

    def find(self, name: str) -> Box | None:
        return self._boxes.get(name)

    def stack(self, stack: Stack) -> tuple[Box, ...]:
        """The boxes that cover a piece of ground, from the bottom up."""
        return self._stacks.get(stack, ())

    def stacks(self) -> Mapping[Stack, tuple[Box, ...]]:
        """Each piece of ground that has, or has had, boxes on it."""
        return self._stacks

    def height(self, stack: Stack) -> int:
        boxes = self._stacks.get(stack)
        return boxes[-1].slot.tier if boxes else 0

    def top(self, stack: Stack) -> Slot:
        """The slot that the next box would take."""
        return Slot(*stack, self.height(stack) + 1)

    def at(self, slot: Slot) -> Box | None:
        return next((box for box in self.stack(slot[:2]) if box.slot.tier == slot.tier), None)

    def above(self, slot: Slot) -> list[Box]:
        """The boxes that bury a slot, from the top down."""
        return [box for box in reversed(self.stack(slot[:2])) if box.slot.tier > slot.tier]

    def keeps(self, box: Box) -> bool:
        """Whether a box in that place is on record."""
        stacks = self.block.stacks(box.slot, box.length_ft)
        return any(self.complete or self.block.in_buffer(bay) for bay, _ in stacks)

    def add(self, box: Box) -> None:
        if self.keeps(box):
            self._boxes[box.name] = box
            for stack in self.block.stacks(box.slot, box.length_ft):
                boxes = sorted((*self.stack(stack), box), key=lambda other: other.slot.tier)
                self._stacks[stack] = tuple(boxes)

    def remove(self, name: str) -> None:
        box = self._boxes.pop(name, None)
        if box:
            for stack in self.block.stacks(box.slot, box.length_ft):
                self._stacks[stack] = tuple(b for b in self._stacks[stack] if b.name != name)

    def lift(self, box: Box) -> None:
        """Take a box from its slot. On trust, that proves there is one below, and none above."""
        self.remove(box.name)
        if self.complete:
            return
        for other in self.stack(box.slot[:2]):
            if other.slot.tier >= box.slot.tier:
                self.remove(other.name)
        below = box.slot._replace(tier=box.slot.tier - 1)
        if below.tier and not self.at(below):
            self.add(Box("#{}-{}-{}".format(*below), below, box.length_ft))
