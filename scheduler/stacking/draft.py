"""A plan's moves as far as they are drafted, and the yard as those would leave it.

`add` is the one gate. The stages only propose, so none of them can skip a rule.
"""

from collections.abc import Mapping, Sequence
from itertools import starmap

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Hindrance, Move, Wait
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.placement.departures import Departures
from scheduler.placement.placement import Placement
from scheduler.rules import Promises, Rules, Use, shares_ground
from scheduler.rules.stacking import objection_on
from scheduler.stacking.buffer import Buffer
from scheduler.stacking.lanes import LaneUse
from scheduler.stacking.proposals import Proposal, Purpose, move_of
from scheduler.stacking.routes import Route, Routes
from scheduler.stacking.selection import Queue

AFTER_THE_RELAYS = Wait(Hindrance.ORDER, "waits until relays have passed through the buffer")


class Draft:
    def __init__(
        self,
        situation: Situation,
        queue: Queue,
        promised: Sequence[Task],
        deferred: Mapping[str, Wait],
    ) -> None:
        """Room is kept for the `promised` tasks. The `deferred` ones wait in any case."""
        self.situation, self.block, self.queue = situation, situation.block, queue
        self.yard = situation.yard.copy()
        self.proposals: list[Proposal] = []
        self.moves: list[Move] = []
        """One for each of the `proposals` that have passed the gate."""
        self.done: dict[str, Task] = {}
        self.waits: dict[str, Wait] = {}
        """The tasks that were tried and could not be done."""
        self.aloft = {side: c.load for side, c in situation.cranes.items() if c.load}
        """The loads that no move has set down yet."""
        self.kept: dict[Stack, Task] = {}
        """The stacks that are not for arrivals, each with the task that needs it for digging."""
        self.review_s = queue.review_s
        """When time alone could make a draft come out otherwise."""
        self.rules = Rules(situation)
        self.promises = Promises(self.yard, promised)
        self.buffer = Buffer(situation, self.yard)
        self.lanes = LaneUse(queue)
        self.routes = Routes(situation, self.buffer)
        self.departures = Departures(situation, queue.pressing, self.done, queue.missing)
        self.placement = Placement(situation, self.yard, self.promises, self.departures)
        self._deferred = deferred

    def mode_of(self, task: str) -> Mode:
        return self.situation.started.get(task, self.situation.mode)

    def carrier(self, name: str) -> Side | None:
        for side, load in self.aloft.items():
            if load.box == name:
                return side
        return None

    def box_of(self, task: Task) -> Box | None:
        """A task's box where it is now: aloft, in a stack or, by the task's word, at its origin."""
        side = self.carrier(task.box)
        box = self.aloft[side].record if side else self.yard.find(task.box)
        if box:
            return task.applied_to(box)
        origin = self.lanes.slot_for(task, Action.PICK)
        if origin is None or (self.yard.complete and not self.block.is_lane(origin)):
            return None
        brought = self._dropped_at(origin)
        if brought and brought.name == task.box:
            return task.applied_to(brought)
        return Box(task.box, origin, task.length_ft, task.facts)

    def _dropped_at(self, slot: Slot) -> Box | None:
        """On trust the yard has no record of a box that this draft sets down, but it is known."""
        if self.yard.complete or not slot.tier or self.block.is_lane(slot):
            return None
        drops = (p.box._replace(slot=slot) for p in reversed(self.proposals) if p.slot == slot)
        return next(drops, None)

    def behind_a_relay(self, aboard: Side | None) -> set[Stack]:
        """Where a crane's load may not go, as that crane must first take the other's load there."""
        relayed = (move for move in self.moves[:1] if aboard and not move.direct)
        return {stack for move in relayed for stack in self._stacks_of(move)}

    def add(self, proposal: Proposal) -> Wait | None:
        """Enter a move, or say why not."""
        wait = self.objection(proposal)
        if wait:
            return wait
        box, aboard = proposal.box, self.carrier(proposal.box.name)
        move = move_of(self.queue, self.lanes, proposal, self._route(proposal, aboard), aboard)
        self.proposals.append(proposal)
        self.moves.append(move)
        self.buffer.follow(box.name, move)
        self.lanes.follow(move)
        if aboard:
            del self.aloft[aboard]
        else:
            self.yard.lift(box)
        self.yard.add(box._replace(slot=move.destination))
        self.placement.changed(self._stacks_of(move), by=1)
        if move.final:
            assert proposal.task
            self.done[move.task] = proposal.task
            self.waits.pop(move.task, None)
            self.promises.fulfil(proposal.task)
        return None

    def take_back(self, count: int) -> None:
        """Undo all but the first `count` moves."""
        while len(self.moves) > count:
            move, box = self.moves.pop(), self.proposals.pop().box
            if move.final:
                self.promises.make(self.done.pop(move.task))
            self.yard.remove(box.name)
            if move.aboard:
                load = self.situation.cranes[move.aboard].load
                assert load
                self.aloft[move.aboard] = load
            else:
                self.yard.add(box)
            self.buffer.undo()
            self.lanes.undo(move)
            self.placement.changed(self._stacks_of(move), by=-1)

    def go_to(self, proposals: Sequence[Proposal]) -> None:
        """Make these the draft's moves, as far as the gate lets them in."""
        pairs = enumerate(zip(self.proposals, proposals, strict=False))
        same = next((i for i, (old, new) in pairs if old is not new), len(proposals))
        self.take_back(same)
        for proposal in proposals[len(self.moves) :]:
            if self.add(proposal):
                return

    def objection(self, proposal: Proposal) -> Wait | None:
        box, _, purpose, task, *_ = proposal
        aboard = self.carrier(box.name)
        return (
            (self.may_work_on(task) if task else None)
            or (None if aboard else self.may_lift(box, purpose is not Purpose.HOUSEKEEPING))
            or self._serves_its_purpose(proposal, aboard)
            or self._may_set_down(proposal, aboard)
            or self._may_carry(proposal, aboard)
            or self._may_use_lanes(proposal, aboard)
        )

    def may_work_on(self, task: Task) -> Wait | None:
        """What stops a task wherever its box is."""
        if task.id in self.situation.held:
            return Wait(Hindrance.HELD, self.situation.held[task.id])
        for id in self.queue.before.get(task.id, ()):
            if id not in self.done:
                return Wait(Hindrance.ORDER, f"waits for task {id}")
        return self._deferred.get(task.id)

    def may_lift(self, box: Box, is_for_a_task: bool = False) -> Wait | None:
        situation = self.situation
        for side in self.aloft:
            if self.routes.reach(side, situation.mode):
                return Wait(Hindrance.CRANE, f"the {side} crane has a box to set down first")
        if self.yard.find(box.name) and (above := self.yard.above(box.slot)):
            return Wait(Hindrance.STACK, f"{box.name} is under {above[-1].name}")
        for task in self.departures.calls(box.name)[:1] if situation.held else ():
            if task.id in situation.held:
                reason = f"{box.name} is in the way, and is left alone while task {task.id} is held"
                return Wait(Hindrance.HELD, reason)
        stacks = self.block.stacks(box.slot, box.length_ft)
        if not (is_for_a_task or situation.closed.isdisjoint(stacks)):
            return Wait(Hindrance.STACK, f"the stack at {box.slot} is closed")
        return self.rules.closure_at(box.slot, box.length_ft)

    def _serves_its_purpose(self, proposal: Proposal, aboard: Side | None) -> Wait | None:
        box, slot, purpose, task, *_ = proposal
        if purpose is Purpose.HOUSEKEEPING:
            is_right = self.situation.housekeeping or self.buffer.may_not_stay(box)
        elif task is None:
            is_right = purpose is Purpose.REHANDLE and aboard is not None
        elif task.id in self.done or (purpose is not Purpose.REHANDLE and task.box != box.name):
            is_right = False
        elif purpose is Purpose.HANDOVER:
            is_right = slot[:2] in self.buffer.for_handovers(box.length_ft)
        else:
            goal = task.destination
            is_right = purpose is Purpose.REHANDLE or goal is None or goal.admits(slot)
        return None if is_right else Wait(Hindrance.STACK, f"nothing asks for {box.name} at {slot}")

    def _may_set_down(self, proposal: Proposal, aboard: Side | None) -> Wait | None:
        box, slot, purpose, task, *_ = proposal
        yard, stacks = self.yard, self.block.stacks(slot, box.length_ft)
        if purpose is not Purpose.DELIVERY:
            is_way_back = aboard and slot == box.slot
            is_in_buffer = all(self.block.in_buffer(bay) for bay, _ in stacks)
            use, area = Use.PASSING if is_way_back or is_in_buffer else Use.CHOSEN, None
        else:
            assert task
            use, area = (Use.NAMED, None) if task.destination else (Use.CHOSEN, task.to_area)
        if not aboard and shares_ground(self.block, box, slot):
            if use is not Use.NAMED:
                return Wait(Hindrance.STACK, f"{box.name} stands in that stack already")
            yard = yard.copy()
            yard.remove(box.name)
        landed = box._replace(slot=slot)
        wait = self.rules.objection(yard, landed, use, area) or self._on_an_earlier_drop(landed)
        if wait:
            return wait
        if not self.buffer.claimed.isdisjoint(stacks):
            return AFTER_THE_RELAYS
        if not self.behind_a_relay(aboard).isdisjoint(stacks):
            return Wait(Hindrance.ORDER, f"the other crane's box goes to {slot} first")
        if use is Use.PASSING and slot != box.slot and not self.buffer.unknown.isdisjoint(stacks):
            return Wait(Hindrance.STACK, f"the height of the stack at {slot} is not known")
        for stack in stacks if purpose is Purpose.DELIVERY and use is Use.CHOSEN else ():
            if stack in self.kept and self.kept[stack].id not in self.done:
                reason = f"the last room is kept for digging out {self.kept[stack].box}"
                return Wait(Hindrance.ROOM, reason)
        return None

    def _on_an_earlier_drop(self, box: Box) -> Wait | None:
        base = self._dropped_at(box.slot._replace(tier=box.slot.tier - 1))
        reason = objection_on(self.block, base, box) if base else None
        return Wait(Hindrance.STACK, reason) if reason else None

    def _may_carry(self, proposal: Proposal, aboard: Side | None) -> Wait | None:
        if any(self._route(proposal, aboard)):
            return None
        box, slot, purpose, *_ = proposal
        wait = self.routes.obstacle(box, slot, self._mode_for(proposal, aboard), aboard)
        if not wait and purpose is Purpose.DELIVERY:
            return self.routes.why_no_relay(box.length_ft)
        return wait or Wait(Hindrance.ROOM, f"no one crane takes {box.name} to {slot}")

    def _may_use_lanes(self, proposal: Proposal, aboard: Side | None) -> Wait | None:
        transfers = proposal.transfers(self.queue, aboard)
        if transfers and proposal.purpose is Purpose.REHANDLE:
            return Wait(Hindrance.STACK, f"{proposal.box.name} is on a vehicle")
        if transfers and proposal.slot == proposal.box.slot and not aboard:
            reason = "its two vehicles need the same lane, and the buffer has no stack for its box"
            return Wait(Hindrance.BUFFER, reason)
        return next(filter(None, starmap(self.lanes.objection, transfers)), None)

    def _route(self, proposal: Proposal, aboard: Side | None) -> Route:
        """Only a delivery is relayed."""
        box, slot, purpose, _, _, crane = proposal
        route = self.routes.route(box, slot, self._mode_for(proposal, aboard), aboard)
        if aboard and slot == box.slot and purpose is Purpose.REHANDLE:
            route = self.routes.route(box, slot, Mode.FREE, aboard)  # The mode may have changed.
        if purpose is Purpose.DELIVERY:
            return route
        return Route(tuple(side for side in route.direct if crane in (None, side)))

    def _mode_for(self, proposal: Proposal, aboard: Side | None) -> Mode:
        task = proposal.task
        return self.mode_of(task.id if task else self.aloft[aboard].task if aboard else "")

    def _stacks_of(self, move: Move) -> list[Stack]:
        slots = [move.destination] if move.aboard else [move.origin, move.destination]
        return [stack for slot in slots for stack in self.block.stacks(slot, move.length_ft)]
