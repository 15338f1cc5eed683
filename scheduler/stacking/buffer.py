"""What a draft has in the buffer, and which stacks that leaves to relays.

The solver chooses each relay's stack and time. So the first move that must be relayed claims a
stack, on which no move may set a box down, and any other that a move then uses is lost to relays.
"""

from itertools import product
from typing import NamedTuple

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.problem import Move
from scheduler.model.situation import Situation
from scheduler.model.yard import Box, Yard
from scheduler.rules import area_breach, closure_over, needs_area


class _State(NamedTuple):
    parked: frozenset[str]
    """The boxes that were set aside here, and go on as soon as a stack can take them."""
    relayed: frozenset[str]
    """Those that wait here for their second leg."""
    claimed: frozenset[Stack] = frozenset()
    lost: frozenset[Stack] = frozenset()


class Buffer:
    def __init__(self, situation: Situation, yard: Yard) -> None:
        """The `yard` is a draft's, which calls `follow` for each move, and `undo`."""
        self._situation, self._block, self._yard = situation, situation.block, yard
        block, (first, last) = situation.block, situation.block.buffer
        self.ground: list[Stack] = list(product(range(first, last + 1), range(1, block.rows + 1)))
        self._named: dict[Stack, float] = {}
        """The stacks that tasks bring boxes to, each with the lowest tier that one names."""
        self.unknown: set[Stack] = set()
        """On trust, the stacks in which a task's word tells of boxes that are not on record."""
        self._states = [_State(situation.parked, self._read_tasks())]
        self._stocked = {stack for stack in self.ground if self._has_stock(stack)}
        # A whole plan has no later one to leave a task to, so it keeps off all that are named.
        barred = {*situation.closed, *self.unknown, *(() if situation.horizon else self._named)}
        self._open = {
            stack
            for stack in self.ground
            if stack not in barred
            and not closure_over(block, situation.closures, Slot(*stack, 1), 20)
        }
        self._handovers = {ft: [s for s in self.ground if self._joins(s, ft)] for ft in (20, 40)}
        self._for_relays: dict[int, tuple[Stack, ...]] = {}

    def _read_tasks(self) -> frozenset[str]:
        """Note the stacks that tasks name, and return the boxes that are under way."""
        situation, block, (first, last) = self._situation, self._block, self._block.buffer
        under_way, met, is_on_trust = set(), set(), not situation.yard.complete
        for task in situation.tasks:
            origin, slot = task.origin, task.destination
            if task.id in situation.started:
                under_way.add(task.box)
            elif is_on_trust and origin and first - 1 <= origin.bay <= last and task.box not in met:
                self.unknown.update(block.stacks(origin, task.length_ft))
            if is_on_trust:
                met.add(task.box)
            if slot and first - 1 <= slot.bay <= last:
                for stack in block.stacks(slot, task.length_ft):
                    self._named[stack] = min(slot.tier, self._named.get(stack, slot.tier))
        if is_on_trust:
            self.unknown.update(stack for stack, tier in self._named.items() if tier > 1)
        return frozenset(under_way)

    def _joins(self, stack: Stack, length_ft: int) -> bool:
        """Whether both cranes may work there."""
        slot = Slot(*stack, 1)
        bay = self._block.gantry_bay(slot, length_ft)
        reaches = (self._situation.reach(side, Mode.RELAY) for side in Side)
        is_open = self._open.issuperset(self._covered(stack, length_ft))
        return is_open and all(reach and reach.holds(bay) for reach in reaches)

    def _covered(self, stack: Stack, length_ft: int) -> tuple[Stack, ...]:
        return self._block.stacks(Slot(*stack, 1), length_ft)

    def _has_stock(self, stack: Stack) -> bool:
        parked, relayed, *_ = self._states[-1]
        return any(b.name not in parked and b.name not in relayed for b in self._yard.stack(stack))

    def may_not_stay(self, box: Box) -> bool:
        """Whether a box is parked here. One that needs an area is, however it came."""
        block = self._block
        is_astray = needs_area(block, box.profile) and area_breach(block, box) is not None
        is_parked = is_astray or box.name in self._states[-1].parked
        return is_parked and self.holds(box.slot, box.length_ft)

    def parked(self) -> list[Box]:
        """Each stack's from the top down. Without an inventory, none has anywhere to go."""
        if not (self._yard.complete and (self._states[-1].parked or self._block.areas)):
            return []
        boxes = (box for stack in self.ground for box in reversed(self._yard.stack(stack)))
        return list(filter(self.may_not_stay, dict.fromkeys(boxes)))

    @property
    def claimed(self) -> frozenset[Stack]:
        return self._states[-1].claimed

    def for_handovers(self, length_ft: int) -> list[Stack]:
        """Where a box may wait for the other crane: on nothing, or on boxes that only pass."""
        stacks = self._handovers[length_ft]
        return [s for s in stacks if not any(map(self._has_stock, self._covered(s, length_ft)))]

    def for_relays(self, length_ft: int, is_aloft: bool = False) -> tuple[Stack, ...]:
        """Those that the solver may choose from. A load cannot wait for a claimed one."""
        if length_ft not in self._for_relays:
            free, unnamed, lost = [], [], self._stocked | self._states[-1].lost
            for stack in self._handovers[length_ft]:
                ground = self._covered(stack, length_ft)
                if lost.isdisjoint(ground) and not any(map(self._yard.stack, ground)):
                    free.append(stack)
                    if self.claimed.issuperset(ground) or self._named.keys().isdisjoint(ground):
                        unnamed.append(stack)
            self._for_relays[length_ft] = tuple(unnamed or free)
        stacks = self._for_relays[length_ft]
        if is_aloft:
            return tuple(s for s in stacks if self.claimed.isdisjoint(self._covered(s, length_ft)))
        return stacks

    def for_relay_to(self, destination: Slot, length_ft: int, is_aloft: bool) -> list[Stack]:
        """Without those that the box itself would take away from relays, once it is delivered."""
        ground = set(self._block.stacks(destination, length_ft))
        stacks = self.for_relays(length_ft, is_aloft)
        return [stack for stack in stacks if ground.isdisjoint(self._covered(stack, length_ft))]

    def follow(self, name: str, move: Move) -> None:
        parked, relayed, claimed, lost = state = self._states[-1]
        if not move.direct:
            stacks = self.for_relay_to(move.destination, move.length_ft, move.aboard is not None)
            grounds = [self._covered(stack, move.length_ft) for stack in stacks]
            claimed = claimed.union(max(grounds, key=claimed.issuperset))
        parked, relayed = parked - {name}, relayed - {name}
        if self.holds(move.destination, move.length_ft):
            if claimed:
                lost = lost.union(self._block.stacks(move.destination, move.length_ft))
            if move.rehandle:
                parked |= {name}
            elif not move.final:
                relayed |= {name}
        self._states.append(_State(parked, relayed, claimed, lost))
        ends = (move.origin, move.destination)
        if claimed != state.claimed or any(self.holds(end, move.length_ft) for end in ends):
            self._for_relays.clear()

    def undo(self) -> None:
        self._states.pop()
        self._for_relays.clear()

    def holds(self, slot: Slot, length_ft: int) -> bool:
        return any(self._block.in_buffer(bay) for bay, _ in self._block.stacks(slot, length_ft))
