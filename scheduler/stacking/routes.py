"""Which cranes can take a box from one slot to another, and through which buffer stacks."""

from collections.abc import Collection
from itertools import product

from scheduler.model.block import Mode, Side, Slot, Span, Stack
from scheduler.model.situation import Situation
from scheduler.model.yard import Box


class Routes:
    def __init__(self, situation: Situation, spoiled: Collection[Stack]) -> None:
        """Relays keep off `spoiled` stacks, and off those that a task or the inventory uses."""
        self.situation, self.block = situation, situation.block
        self.idle: set[Side] = set()
        """Cranes that can take no work, though they still give way."""
        self._reach = {key: situation.reach(*key) for key in product(Side, Mode)}
        used = {*situation.closed, *spoiled}
        relayed = set()
        for task in situation.tasks:
            used.update(self.block.stacks(task.destination, task.length_ft))
            if task.id in situation.started:
                relayed.add(task.box)
            elif task.origin:
                used.update(self.block.stacks(task.origin, task.length_ft))
        first, last = self.block.buffer
        ground = list(product(range(first, last + 1), range(1, self.block.rows + 1)))
        free = {
            stack
            for stack in ground
            if stack not in used and all(b.name in relayed for b in situation.yard.stack(stack))
        }
        self.buffer = {
            length_ft: tuple(s for s in ground if self._can_relay(Slot(*s, 1), length_ft, free))
            for length_ft in (20, 40)
        }

    def reach(self, side: Side, mode: Mode) -> Span | None:
        return None if side in self.idle else self._reach[side, mode]

    def reaches(self, side: Side, mode: Mode, slot: Slot, length_ft: int) -> bool:
        reach = self.reach(side, mode)
        return reach is not None and reach.holds(self.block.gantry_bay(slot, length_ft))

    def options(
        self, box: Box, destination: Slot, mode: Mode, aboard: Side | None
    ) -> tuple[tuple[Side, ...], Side | None]:
        """The cranes that can do a move alone, and the one that would begin a relay."""
        length_ft = box.length_ft
        inland = box.slot.bay <= destination.bay
        in_turn = (Side.SEA, Side.LAND) if inland else (Side.LAND, Side.SEA)
        lifters = (
            [aboard]
            if aboard
            else [side for side in in_turn if self.reaches(side, mode, box.slot, length_ft)]
        )
        setters = [side for side in Side if self.reaches(side, mode, destination, length_ft)]
        direct = tuple(side for side in setters if side in lifters)
        optional = mode is Mode.FREE and (aboard or not self.block.in_buffer(box.slot.bay))
        if (direct and not optional) or not self.buffer[length_ft] or self.idle:
            return direct, None
        return direct, next((side for side in lifters if side.other in setters), None)

    def why_not(self, box: Box, destination: Slot, mode: Mode) -> str:
        """Why `options` has nothing."""
        for side in Side:
            if not self.reach(side, mode):
                return f"needs the {side} crane, which cannot work"
        for slot in (box.slot, destination):
            if not any(self.reaches(side, mode, slot, box.length_ft) for side in Side):
                return f"no crane reaches {slot} in {mode} mode"
        return f"needs a relay, and the buffer has no free stack for a {box.length_ft} ft box"

    def _can_relay(self, slot: Slot, length_ft: int, free: set[Stack]) -> bool:
        return free.issuperset(self.block.stacks(slot, length_ft)) and all(
            self.reaches(side, Mode.RELAY, slot, length_ft) for side in Side
        )
