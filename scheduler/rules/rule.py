"""What a stacking rule is, and all that it may know."""

from abc import ABC, abstractmethod
from collections.abc import Container, Sequence
from enum import IntEnum
from typing import NamedTuple, Protocol

from scheduler.model.block import Block, Slot, Stack
from scheduler.model.facts import Profile
from scheduler.model.ground import Array, Ground


class Standing(Protocol):
    """A box as a rule sees it. The name is for the objection's text."""

    @property
    def name(self) -> str: ...
    @property
    def slot(self) -> Slot: ...
    @property
    def profile(self) -> Profile: ...


class Stacks(Protocol):
    """A yard as a rule sees it."""

    @property
    def block(self) -> Block: ...
    @property
    def complete(self) -> bool: ...
    def stack(self, stack: Stack) -> Sequence[Standing]: ...


class Without(NamedTuple):
    """A yard as it will be once some boxes have left."""

    yard: Stacks
    names: Container[str]

    @property
    def block(self) -> Block:
        return self.yard.block

    @property
    def complete(self) -> bool:
        return self.yard.complete

    def stack(self, stack: Stack) -> Sequence[Standing]:
        return [box for box in self.yard.stack(stack) if box.name not in self.names]


class Force(IntEnum):
    """How far a rule binds, the strongest first."""

    PHYSICAL = 0
    """No box can be found that breaks it."""
    EVERY_DROP = 1
    """The twin never breaks it. A box that is found so is taken as it is, and reported."""
    STORAGE = 2
    """Likewise, but a box that passes through the buffer is excused."""


class Rule(ABC):
    """Only `force` and `objection` are needed. The planner asks before every drop."""

    force: Force

    @abstractmethod
    def objection(self, yard: Stacks, box: Standing) -> str | None:
        """Why a box may not be in its slot.

        Unless the rule is physical, the box may stand there already, even under others. It may
        also still be on record in the slot that it comes from.
        """

    def sight(self, block: Block) -> int:
        """How many bays or rows the objection looks beyond the box's own stacks."""
        return 0

    def may_be_covered(self, block: Block, profile: Profile) -> bool:
        """False gives such a box a stack to itself wherever the next one is not known yet."""
        return True

    def note(self, stack: Stack, pile: Sequence[Standing]) -> float:
        """The one number that the sieve needs to know of a stack. It is kept up to date."""
        return 0

    def sieve(self, ground: Ground, heights: Array, notes: Array, profile: Profile) -> Array:
        """For speed, by stack: False only where the objection to such a box on top is sure."""
        return True
