"""Whether a crane may set a box down now: the stacking rules, and what is closed."""

from enum import Enum, auto

from scheduler.model.block import Block, Slot
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.rules.areas import area_breach, closure_over
from scheduler.rules.rule import Force
from scheduler.rules.stacking import first_objection, obstacle


class Use(Enum):
    """Why a box is set down in a slot."""

    NAMED = auto()
    """Its task names the stack."""
    CHOSEN = auto()
    """The planner chose the stack, and the box may stay there."""
    PASSING = auto()
    """It is set down for a short while: in the buffer, or back where it came from."""


def shares_ground(block: Block, box: Box, slot: Slot) -> bool:
    """Whether a slot is in the box's own stack. One lift cannot take it up or down that stack."""
    own = block.stacks(box.slot, box.length_ft)
    return any(stack in own for stack in block.stacks(slot, box.length_ft))


class Rules:
    def __init__(self, situation: Situation) -> None:
        self._situation, self._block = situation, situation.block

    def closure_at(self, slot: Slot, length_ft: int) -> Wait | None:
        """The closed area, if any, that forbids a pick or a drop at a slot."""
        closure = closure_over(self._block, self._situation.closures, slot, length_ft)
        return Wait(Hindrance.AREA, f"the area {closure.name} is closed") if closure else None

    def objection(self, yard: Yard, box: Box, use: Use, to_area: str | None = None) -> Wait | None:
        """Why a box may not be set down in its slot as the yard stands, or None if it may."""
        block = self._block
        closure = self.closure_at(box.slot, box.length_ft)
        if closure:
            return closure
        stacks = block.stacks(box.slot, box.length_ft)
        is_in_buffer = any(block.in_buffer(bay) for bay, _ in stacks)
        reason = obstacle(yard, box)
        if reason is None and use is not Use.NAMED:
            if not stacks:
                reason = f"{box.slot} is a lane"
            elif not self._situation.closed.isdisjoint(stacks):
                reason = f"the stack at {box.slot} is closed"
            elif is_in_buffer and use is Use.CHOSEN:
                reason = f"{box.slot} is in the buffer"
        if reason is None and not (use is Use.PASSING and is_in_buffer):
            reason = first_objection(yard, box, Force.STORAGE)
        if reason is None and to_area:
            reason = area_breach(block, box, to_area)
        return Wait(Hindrance.STACK, reason) if reason else None
