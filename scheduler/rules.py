"""May this box stand in this slot? Every move that the planner makes is judged here."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import Enum, auto

from scheduler.model.areas import Area, Closure
from scheduler.model.block import Block, Slot, Stack
from scheduler.model.facts import OVERHANGING, Facts
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard

LONGEST_STAY_S = 3600.0
"""How long a box that needs an area may be planned to stay in the buffer."""


class Use(Enum):
    """Why a box is set down in a slot."""

    NAMED = auto()
    """Its task names the stack."""
    CHOSEN = auto()
    """The planner chose the stack, and the box may stay there."""
    PASSING = auto()
    """It is set down for a short while: in the buffer, or back where it came from."""


def needs_area(block: Block, facts: Facts) -> bool:
    kinds = facts.all_kinds
    return OVERHANGING in kinds or any(area.takes & kinds for area in block.areas)


def area_breach(block: Block, box: Box, to_area: str | None = None) -> str | None:
    """Which rule of the site's areas a box breaks by standing in its slot."""
    stacks = block.stacks(box.slot, box.length_ft)
    if not stacks:
        return None
    kinds = box.facts.all_kinds
    around = [area for area in block.areas if all(area.covers(*stack) for stack in stacks)]
    for kind in sorted(kinds):
        homes = [area for area in block.areas if kind in area.takes]
        if kind == OVERHANGING and not homes:
            return f"a 45 ft box needs an area that takes {kind}, and the site has none"
        if homes and not any(area in around and _is_low_enough(area, box) for area in homes):
            return f"a box of the kind {kind} stands only in {' or '.join(map(_described, homes))}"
    for area in block.areas:
        if area.only and not area.takes & kinds and any(area.covers(*stack) for stack in stacks):
            return f"{area.name} takes only boxes of the kind {' or '.join(sorted(area.takes))}"
    if to_area and all(area.name != to_area for area in around):
        return f"{box.slot} is not in {to_area}"
    return None


def _is_low_enough(area: Area, box: Box) -> bool:
    return area.tiers is None or box.slot.tier <= area.tiers


def _described(area: Area) -> str:
    limits = ["bays {}-{}".format(*area.bays)]
    if area.rows:
        limits.append("rows {}-{}".format(*area.rows))
    if area.tiers:
        limits.append(f"up to tier {area.tiers}")
    return f"{area.name} ({', '.join(limits)})"


def closure_over(
    block: Block, closures: Iterable[Closure], slot: Slot, length_ft: int
) -> Closure | None:
    """The first closure, if any, that takes in a box's stacks or its lane."""
    for closure in closures:
        places = block.stacks(slot, length_ft) or (slot[:2],)
        if any(closure.covers(*place) for place in places):
            return closure
    return None


def shares_ground(block: Block, box: Box, slot: Slot) -> bool:
    """Whether a slot is in the box's own stack. One lift cannot take it up or down that stack."""
    own = block.stacks(box.slot, box.length_ft)
    return any(stack in own for stack in block.stacks(slot, box.length_ft))


class Promises:
    """The stacks that open tasks name, which other boxes must not spoil."""

    def __init__(self, yard: Yard, tasks: Sequence[Task]) -> None:
        self._block = block = yard.block
        self.arrivals: dict[Stack, list[Task]] = defaultdict(list)
        """For each stack, the tasks that have yet to bring a box to it."""
        self.trusted: set[Stack] = set()
        """Without an inventory, the stacks from which tasks take a box."""
        for task in tasks:
            if task.destination:
                self.make(task)
        for task in () if yard.complete else tasks:
            self.trusted.update(block.stacks(task.origin, task.length_ft))

    def make(self, task: Task) -> None:
        for stack in self._block.stacks(task.destination, task.length_ft):
            self.arrivals[stack].append(task)

    def fulfil(self, task: Task) -> None:
        for stack in self._block.stacks(task.destination, task.length_ft):
            self.arrivals[stack] = [other for other in self.arrivals[stack] if other is not task]

    def spoiled_by(self, box: Box, exact_only: bool = False) -> bool:
        """Whether a box in its slot would take a promised slot, or leave no fit place for one.

        With `exact_only`, a task that names no tier does not count.
        """
        for stack in self._block.stacks(box.slot, box.length_ft):
            tasks = self.arrivals.get(stack, ())
            has_room = box.facts.bears_load and box.slot.tier + len(tasks) <= self._block.tiers
            for task in tasks:
                assert task.destination
                is_square = (task.destination.bay, task.length_ft) == (box.slot.bay, box.length_ft)
                if task.destination.tier or not (exact_only or (has_room and is_square)):
                    return True
        return False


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
        reason = yard.obstacle(box.slot, box.length_ft)
        if stacks and stacks[-1][0] > block.bays:
            reason = f"a {box.length_ft} ft box at {box.slot} would reach into the lanes"
        if reason is None and use is not Use.NAMED:
            if not stacks:
                reason = f"{box.slot} is a lane"
            elif not self._situation.closed.isdisjoint(stacks):
                reason = f"the stack at {box.slot} is closed"
            elif is_in_buffer and use is Use.CHOSEN:
                reason = f"{box.slot} is in the buffer"
        if reason is None and not (use is Use.PASSING and is_in_buffer):
            reason = area_breach(block, box, to_area)
        return Wait(Hindrance.STACK, reason) if reason else None
