"""Which cranes can take a box from one slot to another and, if none can, why not."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.situation import Situation
from scheduler.model.yard import Box
from scheduler.rules import Rules, may_be_covered, needs_area
from scheduler.stacking.buffer import Buffer


class Route(NamedTuple):
    direct: tuple[Side, ...]
    """The cranes that can do the move alone."""
    relay: Side | None = None
    """The crane that would begin a relay."""


class Routes:
    def __init__(self, situation: Situation, buffer: Buffer) -> None:
        self._situation, self._block, self._buffer = situation, situation.block, buffer
        self._reach = {key: situation.reach(*key) for key in product(Side, Mode)}
        self._reaching: dict[tuple[Mode, int, int], tuple[Side, ...]] = {}
        self._obstacles: dict[object, Wait | None] = {}

    def leave_idle(self, side: Side) -> None:
        """A crane that must keep its box takes no other work, though it still gives way."""
        self._reach |= {(side, mode): None for mode in Mode}
        self._reaching.clear()
        self._obstacles.clear()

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

    def relays(self, length_ft: int, aboard: Side | None = None) -> bool:
        """Whether the solver can relay a box of that length."""
        return self._both_work and bool(self._buffer.for_relays(length_ft, aboard is not None))

    @property
    def _both_work(self) -> bool:
        return None not in self._reach.values()

    def route(self, box: Box, destination: Slot, mode: Mode, aboard: Side | None = None) -> Route:
        lifters = (aboard,) if aboard else self.reaching(mode, box.slot, box.length_ft)
        setters = self.reaching(mode, destination, box.length_ft)
        direct = tuple(side for side in setters if side in lifters)
        is_worth_it = not direct or self._may_gain(box, mode, aboard)
        if not (is_worth_it and self.relays(box.length_ft, aboard)):
            return Route(direct)
        is_for_the_buffer = self._buffer.holds(destination, box.length_ft)
        if is_for_the_buffer and not self._buffer.for_relay_to(
            destination, box.length_ft, bool(aboard)
        ):
            return Route(direct)
        if box.slot.bay > destination.bay:
            lifters = lifters[::-1]  # The crane behind the box begins.
        return Route(direct, next((side for side in lifters if side.other in setters), None))

    def _may_gain(self, box: Box, mode: Mode, aboard: Side | None) -> bool:
        """Whether a relay is worth weighing, although one crane could do the whole move."""
        if mode is not Mode.FREE or (not aboard and self._block.in_buffer(box.slot.bay)):
            return False
        return may_be_covered(self._block, box.profile) and not needs_area(self._block, box.profile)

    def obstacle(self, box: Box, slot: Slot, mode: Mode, aboard: Side | None) -> Wait | None:
        """Why the cranes cannot make a move, whatever the buffer holds.

        Thousands of tasks may ask, so each sort is judged once.
        """
        sort = box.slot.bay, slot.bay, box.length_ft, mode, aboard
        if sort not in self._obstacles:
            self._obstacles[sort] = self._obstacle(box, slot, mode, aboard)
        return self._obstacles[sort]

    def _obstacle(self, box: Box, slot: Slot, mode: Mode, aboard: Side | None) -> Wait | None:
        block, length_ft = self._block, box.length_ft
        lifters = (aboard,) if aboard else self.reaching(mode, box.slot, length_ft)
        setters = self.reaching(mode, slot, length_ft)
        if not set(lifters).isdisjoint(setters):
            return None
        by_design = [{aboard} if aboard else self._by_design(box.slot, length_ft, mode)]
        by_design.append(self._by_design(slot, length_ft, mode))
        for end, sides in zip((box.slot, slot), by_design, strict=True):
            if not sides:
                return Wait(Hindrance.STACK, f"no crane reaches bay {end.bay} in {mode} mode")
        if by_design[0].isdisjoint(by_design[1]) and length_ft == 40 and len({*block.buffer}) == 1:
            reason = "needs a relay, and a buffer of one bay is too short for a 40 ft box"
            return Wait(Hindrance.BUFFER, reason)
        people = [closure.name for closure in self._situation.closures if closure.people]
        idle = [side for side in Side if not self.reach(side, mode)]
        if idle and not (people and self._is_direct_but_for_people(box, slot, mode, aboard)):
            return Wait(Hindrance.CRANE, f"needs the {idle[0]} crane, which cannot work")
        if people:
            return Wait(Hindrance.AREA, f"no crane may pass the people in {people[0]}")
        return None

    def _is_direct_but_for_people(
        self, box: Box, slot: Slot, mode: Mode, aboard: Side | None
    ) -> bool:
        cleared = replace(self._situation, closures=())
        ends = [self._block.gantry_bay(end, box.length_ft) for end in (slot, box.slot)]
        sides = (side for side in Side if aboard in (None, side) and self.reach(side, mode))
        spans = filter(None, (cleared.reach(side, mode) for side in sides))
        return any(all(map(span.holds, ends[:1] if aboard else ends)) for span in spans)

    def _by_design(self, slot: Slot, length_ft: int, mode: Mode) -> set[Side]:
        """The cranes that would reach a slot if all were well."""
        bay = self._block.gantry_bay(slot, length_ft)
        return {side for side in Side if self._block.reach(side, mode).holds(bay)}

    def why_no_relay(self, length_ft: int) -> Wait:
        rules, yard = Rules(self._situation), self._situation.yard
        for stack in self._buffer.ground:
            closure = rules.closure_at(Slot(*stack, 1), 20)
            if closure and not yard.stack(stack):
                return closure
        reason = f"needs a relay, and the buffer has no free stack for a {length_ft} ft box"
        return Wait(Hindrance.BUFFER, reason)


def workable_modes(situation: Situation) -> dict[str, Mode]:
    """A box finishes under the mode that it was lifted in, unless only the one in force lets it."""
    modes = dict(situation.started)
    if all(mode is situation.mode for mode in modes.values()):
        return modes
    buffer = Buffer(situation, situation.yard)
    routes = Routes(situation, buffer)
    loads = {c.load.box: (side, c.load.record) for side, c in situation.cranes.items() if c.load}
    for task in situation.tasks:
        if task.id in modes:
            side, box = loads.get(task.box) or (None, situation.yard.find(task.box))
            slot, mode = task.destination, modes[task.id]
            if not (box and slot and any(routes.route(box, slot, mode, side))):
                modes[task.id] = situation.mode
    return modes
