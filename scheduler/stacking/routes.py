"""Which cranes can take a box from one slot to another, and through which buffer stacks."""

from collections.abc import Collection
from itertools import product
from typing import NamedTuple

from scheduler.model.block import Mode, Side, Slot, Span, Stack
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.situation import Situation
from scheduler.model.yard import Box
from scheduler.rules import Promises, closure_over, may_be_covered, needs_area


class Route(NamedTuple):
    direct: tuple[Side, ...]
    """The cranes that can do the move alone."""
    relay: Side | None = None
    """The crane that would begin a relay."""

    @property
    def exists(self) -> bool:
        return bool(self.direct or self.relay)


class Routes:
    def __init__(
        self, situation: Situation, promises: Promises, occupied: Collection[Stack] = ()
    ) -> None:
        """Relays keep off `occupied` stacks, and off those that a task or the inventory uses."""
        self._situation, self._block = situation, situation.block
        self._reach = {key: situation.reach(*key) for key in product(Side, Mode)}
        self._reaching: dict[tuple[Mode, int, int], tuple[Side, ...]] = {}
        self._obstacles: dict[object, Wait | None] = {}
        self._is_crane_idle = False
        free = self._free_ground(promises).difference(occupied)
        self.buffer = {
            length_ft: tuple(s for s in sorted(free) if self._can_relay(s, length_ft, free))
            for length_ft in (20, 40)
        }
        """For each length, the stacks that a relay may use."""

    def _free_ground(self, promises: Promises) -> set[Stack]:
        """The buffer's stacks that hold nothing but boxes on their way."""
        situation, (first, last) = self._situation, self._block.buffer
        passing: set[str] = set()
        trusted: set[Stack] = set()
        for task in situation.tasks:
            if task.id in situation.started:
                passing.add(task.box)
            elif task.origin and first - 1 <= task.origin.bay <= last:
                trusted.update(self._block.stacks(task.origin, task.length_ft))
        return {
            stack
            for stack in product(range(first, last + 1), range(1, self._block.rows + 1))
            if not (stack in situation.closed or stack in trusted or promises.arrivals.get(stack))
            and all(box.name in passing for box in situation.yard.stack(stack))
            and not closure_over(self._block, situation.closures, Slot(*stack, 1), 20)
        }

    def _can_relay(self, stack: Stack, length_ft: int, free: set[Stack]) -> bool:
        slot = Slot(*stack, 1)
        is_free = free.issuperset(self._block.stacks(slot, length_ft))
        return is_free and len(self.reaching(Mode.RELAY, slot, length_ft)) == 2

    def buffer_without(self, occupied: set[Stack]) -> dict[int, tuple[Stack, ...]]:
        def is_free(stack: Stack, length_ft: int) -> bool:
            return occupied.isdisjoint(self._block.stacks(Slot(*stack, 1), length_ft))

        return {
            length_ft: tuple(stack for stack in stacks if is_free(stack, length_ft))
            for length_ft, stacks in self.buffer.items()
        }

    def leave_idle(self, side: Side) -> None:
        """A crane that must keep its box takes no other work, though it still gives way."""
        self._reach |= {(side, mode): None for mode in Mode}
        self._reaching.clear()
        self._obstacles.clear()
        self._is_crane_idle = True

    def reach(self, side: Side, mode: Mode) -> Span | None:
        return self._reach[side, mode]

    def reaching(self, mode: Mode, slot: Slot, length_ft: int) -> tuple[Side, ...]:
        """The cranes that can work at a slot."""
        key = mode, slot.bay, length_ft
        if key not in self._reaching:
            bay = self._block.gantry_bay(slot, length_ft)
            reaches = {side: self._reach[side, mode] for side in Side}
            self._reaching[key] = tuple(
                s for s, span in reaches.items() if span and span.holds(bay)
            )
        return self._reaching[key]

    def relays(self, length_ft: int) -> bool:
        """Whether a box of that length can change hands."""
        return bool(self.buffer[length_ft]) and not self._is_crane_idle

    def route(self, box: Box, destination: Slot, mode: Mode, aboard: Side | None = None) -> Route:
        lifters = (aboard,) if aboard else self.reaching(mode, box.slot, box.length_ft)
        setters = self.reaching(mode, destination, box.length_ft)
        direct = tuple(side for side in setters if side in lifters)
        if not self.relays(box.length_ft) or (direct and not self._may_gain(box, mode, aboard)):
            return Route(direct)
        if box.slot.bay > destination.bay:
            lifters = lifters[::-1]  # The crane behind the box begins.
        return Route(direct, next((side for side in lifters if side.other in setters), None))

    def _may_gain(self, box: Box, mode: Mode, aboard: Side | None) -> bool:
        """Whether a relay is worth weighing, although one crane could do the whole move."""
        has_been_relayed = not aboard and self._block.in_buffer(box.slot.bay)
        block, profile = self._block, box.profile
        suits_buffer = may_be_covered(block, profile) and not needs_area(block, profile)
        return mode is Mode.FREE and suits_buffer and not has_been_relayed

    def obstacle(
        self, box: Box, destination: Slot | None, mode: Mode, aboard: Side | None
    ) -> Wait | None:
        """Why no crane can make a move. Thousands of tasks may ask, so each sort is judged once."""
        sort = box.slot.bay, destination.bay if destination else None, box.length_ft, mode, aboard
        if sort not in self._obstacles:
            if destination:
                has_route = self.route(box, destination, mode, aboard).exists
            else:
                has_route = bool(aboard or self.reaching(mode, box.slot, box.length_ft))
            wait = None if has_route else self.why_not(box, destination or box.slot, mode)
            self._obstacles[sort] = wait
        return self._obstacles[sort]

    def why_not(self, box: Box, destination: Slot, mode: Mode) -> Wait:
        """Why a move has no route."""
        for side in Side:
            if not self.reach(side, mode):
                return Wait(Hindrance.CRANE, f"needs the {side} crane, which cannot work")
        for closure in self._situation.closures:
            if closure.people:
                return Wait(Hindrance.AREA, f"no crane may pass the people in {closure.name}")
        for slot in (box.slot, destination):
            if not self.reaching(mode, slot, box.length_ft):
                return Wait(Hindrance.STACK, f"no crane reaches bay {slot.bay} in {mode} mode")
        reason = f"needs a relay, and the buffer has no free stack for a {box.length_ft} ft box"
        return Wait(Hindrance.BUFFER, reason)
