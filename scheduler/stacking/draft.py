"""A plan's moves as far as they are drafted, and the yard as those would leave it."""

from collections.abc import Collection
from dataclasses import replace

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.problem import Move, Wait
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departures
from scheduler.placement.placement import Placement
from scheduler.rules import LONGEST_STAY_S, Promises, Rules, may_be_covered, needs_area
from scheduler.stacking.routes import Route, Routes
from scheduler.stacking.selection import Queue, weight

OUT_OF_AREA_WEIGHT = 10.0
"""How much more a delay costs while a box that needs an area is in the buffer."""


class Draft:
    def __init__(self, situation: Situation, queue: Queue, occupied: Collection[Stack]) -> None:
        """Relays keep off the `occupied` stacks."""
        self.situation, self.block = situation, situation.block
        self.yard = situation.yard.copy()
        self.moves: list[Move] = []
        self.done: dict[str, Task] = {}
        self.waits: dict[str, Wait] = {}
        """The tasks that were tried and could not be done."""
        self.aloft = {side: c.load for side, c in situation.cranes.items() if c.load}
        """The loads that no move has set down yet."""
        self.review_s = queue.review_s
        """When time alone could make a draft come out otherwise."""
        self.rules = Rules(situation)
        self.promises = Promises(self.yard, situation.tasks)
        self.routes = Routes(situation, self.promises, occupied)
        self.departures = Departures(situation, queue.pressing, self.done)
        self.placement = Placement(situation, self.yard, self.promises, self.departures)
        self._boxes: list[Box] = []
        """For each move, its box as it was before."""

    def mode_of(self, task: str) -> Mode:
        return self.situation.started.get(task, self.situation.mode)

    def box_of(self, task: Task, yard: Yard | None = None) -> Box | None:
        """A task's box where it is now: in a stack or else, by the task's word, at its origin."""
        yard, origin = yard or self.yard, task.origin
        box = yard.find(task.box)
        if box:
            return task.applied_to(box)
        if origin is None or (yard.complete and not self.block.is_lane(origin)):
            return None
        return Box(task.box, origin, task.length_ft, task.facts)

    def deliver(
        self, task: Task, box: Box, slot: Slot, route: Route, aboard: Side | None, why: str = ""
    ) -> None:
        """Add the move that completes a task."""
        is_lane, ready_s = self.block.is_lane, task.ready_s or 0.0
        pick_from_s = max(task.release_s or 0.0, ready_s if is_lane(box.slot) else 0.0)
        drop_from_s = ready_s if is_lane(slot) else 0.0
        cost = weight(self.situation, task)
        is_restless = needs_area(self.block, box.profile)
        if is_restless and route.relay:
            pick_from_s = max(pick_from_s, drop_from_s - LONGEST_STAY_S / 2)
        if is_restless and self.block.in_buffer(box.slot.bay):
            cost *= OUT_OF_AREA_WEIGHT
        move = Move(task.id, task.container, box.length_ft, box.slot, slot, *route, aboard)
        times = replace(move, pick_from_s=pick_from_s, drop_from_s=drop_from_s, due_s=task.due_s)
        self.done[task.id] = task
        self.waits.pop(task.id, None)
        self.promises.fulfil(task)
        self.add(replace(times, weight=cost, why=why), box)

    def rehandle(self, task: Task, box: Box, slot: Slot, why: str = "") -> None:
        """Add a move that takes a box out of a task's way."""
        direct = self.routes.route(box, slot, self.mode_of(task.id)).direct
        move = side_move(task.id, box, slot, direct, why)
        from_s = task.release_s or 0.0
        if self.block.in_buffer(slot.bay) and needs_area(self.block, box.profile):
            from_s = max(from_s, task.available_s - LONGEST_STAY_S / 2)
        self.add(replace(move, pick_from_s=from_s), box)

    def set_aside(self, side: Side, slot: Slot, why: str = "") -> None:
        """Add a move that frees a crane of its load."""
        load = self.aloft[side]
        move = side_move(load.task, load.record, slot, (side,), why)
        self.add(replace(move, aboard=side, housekeeping=load.housekeeping), load.record)

    def add(self, move: Move, box: Box) -> None:
        if needs_area(self.block, box.profile):
            move = replace(move, longest_stay_s=LONGEST_STAY_S)
        if not may_be_covered(self.block, box.profile):
            move = replace(move, may_be_covered=False)
        self.moves.append(move)
        self._boxes.append(box)
        if move.aboard:
            del self.aloft[move.aboard]
        else:
            self.yard.lift(box)
        self.yard.add(box._replace(slot=move.destination))
        self.placement.changed(self._stacks_of(move), by=1)

    def take_back(self, count: int) -> None:
        """Undo all but the first `count` moves. Those that set a load down stay."""
        while len(self.moves) > count:
            move, box = self.moves.pop(), self._boxes.pop()
            if move.final:
                self.promises.make(self.done.pop(move.task))
            self.yard.remove(box.name)
            self.yard.add(box)
            self.placement.changed(self._stacks_of(move), by=-1)

    def _stacks_of(self, move: Move) -> list[Stack]:
        slots = [move.destination] if move.aboard else [move.origin, move.destination]
        return [stack for slot in slots for stack in self.block.stacks(slot, move.length_ft)]


def side_move(task: str, box: Box, slot: Slot, direct: tuple[Side, ...], why: str) -> Move:
    """A move that completes no task."""
    move = Move(task, box.name, box.length_ft, box.slot, slot, direct)
    return replace(move, rehandle=True, final=False, why=why)
