"""Drafting tasks one after the other, each after those that must or had better come first."""

import math
from collections.abc import Iterator, Sequence

from scheduler.admission.task_order import predecessors
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Objective, Task
from scheduler.model.work import typical_move_s
from scheduler.model.yard import Box
from scheduler.rules import needs_area, obstacle
from scheduler.stacking.digging.uncovering import Digging
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.buffer import clear_buffer, strays_in_buffer
from scheduler.stacking.stages.delivery import Delivery, find_delivery, no_room, out_of_reach
from scheduler.stacking.stages.making_room import make_room

BY_THE_STACKS = (Hindrance.STACK, Hindrance.ROOM, Hindrance.ORDER)
"""What another task's moves can change."""
SPARE_MOVES = 20
"""A running twin's plan has about this many more moves than its horizon has tasks, at most.
Each rehandle takes time to plan, and a new task waits meanwhile."""


class Sequencer:
    def __init__(self, draft: Draft, finder: SlotFinder) -> None:
        self._draft, self._finder, situation = draft, finder, draft.situation
        self._digging = Digging(draft, finder)
        self._tasks = {task.id: task for task in situation.tasks}
        self.before = predecessors(draft.yard, situation.tasks, situation.started)
        self._most_moves = math.inf
        if situation.horizon and situation.objective is Objective.TURN_TIME:
            self._most_moves = situation.horizon + SPARE_MOVES
        self._head: Sequence[Task] = ()
        """The tasks that are likely to get into the plan."""
        self._without_room: dict[object, Wait] = {}
        """The sorts of arrival for which there was no room, since the last box left."""

    def draft_all(self, queue: Sequence[Task], most: int) -> bool:
        """Draft tasks from the head of the queue until `most` are done. True if some are left.

        A task that cannot proceed takes no place.
        """
        draft = self._draft
        candidates = (task for task in queue if self._may_try(task))
        tried: list[Task] = []
        self._head = queue[:most]
        self._clear_buffer()
        while batch := self._next_batch(candidates, most):
            # Whoever can start first is drafted first, lest it wait for a later one's stack.
            batch.sort(key=self._start_s)
            for task in batch:
                self._work_towards(task)
            tried += batch
        self._try_again(tried, most)
        return len(draft.done) >= most or len(draft.moves) >= self._most_moves

    def _next_batch(self, candidates: Iterator[Task], most: int) -> list[Task]:
        """As many as the plan has room for, if each can be done."""
        draft, moves = self._draft, len(self._draft.moves)
        batch: list[Task] = []
        while len(draft.done) + len(batch) < most and moves < self._most_moves:
            task = next(candidates, None)
            if task is None:
                break
            batch.append(task)
            box = draft.yard.find(task.box)
            above = draft.yard.above(box.slot) if box else []
            moves += 1 + sum(not draft.departures.calls(other.name) for other in above)
        return batch

    def _start_s(self, task: Task) -> tuple[float, bool]:
        situation = self._draft.situation
        return max(task.available_s, situation.now_s), task.id not in situation.started

    def _may_try(self, task: Task) -> bool:
        draft = self._draft
        if task.id in draft.done or task.id in draft.waits:
            return False
        wait = None if self.before.get(task.id) else self._hindrance(task)
        if wait:
            draft.waits[task.id] = wait
        return wait is None

    def _try_again(self, tasks: Sequence[Task], most: int) -> None:
        """For as long as that helps: one task's moves can make room for another."""
        draft, done = self._draft, -1
        while done < len(draft.done) < most:
            done = len(draft.done)
            waiting = [task for task in tasks if task.id in draft.waits]
            waiting = [task for task in waiting if draft.waits[task.id].cause in BY_THE_STACKS]
            for task in waiting:
                del draft.waits[task.id]
            for task in waiting:
                self._work_towards(task)

    def _work_towards(self, goal: Task) -> None:
        draft = self._draft
        path = {goal.id: goal} if self._is_untried(goal) else {}
        while path:
            task = next(reversed(path.values()))
            earlier = (t for t in self._earlier(task) if self._is_untried(t) and t.id not in path)
            first = next(earlier, None)
            if first:
                path[first.id] = first
                continue
            del path[task.id]
            count = len(draft.moves)
            wait = self._hindrance(task) or self._draft_task(task)
            if wait:
                draft.take_back(count)
                draft.waits[task.id] = wait

    def _is_untried(self, task: Task) -> bool:
        return task.id not in self._draft.done and task.id not in self._draft.waits

    def _earlier(self, task: Task) -> Iterator[Task]:
        """The tasks that must come before one, and those that spare it a rehandle by doing so."""
        draft, yard, slot = self._draft, self._draft.yard, task.destination
        yield from (self._tasks[id] for id in self.before.get(task.id, ()))
        box = yard.find(task.box)
        in_the_way = yard.above(box.slot) if box else []
        for stack in draft.block.stacks(slot, task.length_ft):
            assert slot
            is_unfit = bool(obstacle(yard, Box("", yard.top(slot[:2]), task.length_ft)))
            for other in reversed(yard.stack(stack)):
                if other.slot.tier >= slot.tier and (slot.tier or is_unfit):
                    yield from draft.departures.calls(other.name)[:1]
                    is_unfit = bool(obstacle(yard, Box("", yard.top(slot[:2]), task.length_ft)))
                elif not slot.tier:
                    in_the_way.append(other)
        by_then_s = self._start_s(task)[0] + typical_move_s(draft.block) / 2
        for other in in_the_way:
            calls = draft.departures.calls(other.name)[:1]
            yield from (call for call in calls if call.available_s <= by_then_s)
        if slot and yard.complete and slot.tier != yard.top(slot[:2]).tier:
            yield from self._fillers(task)

    def _fillers(self, task: Task) -> Iterator[Task]:
        """The tasks for the tier that is free next on a task's destination."""
        draft = self._draft
        assert task.destination
        stack = task.destination[:2]
        free_tier = draft.yard.top(stack).tier
        others = [other for other in draft.promises.arrivals.get(stack, ()) if other is not task]
        yield from (o for o in others if o.destination and o.destination.tier == free_tier)
        if task.destination.tier > free_tier:
            yield from [o for o in others if o.destination and not o.destination.tier][:1]

    def _hindrance(self, task: Task) -> Wait | None:
        """What can be seen to stop a task without any digging."""
        draft = self._draft
        if task.id in draft.situation.held:
            return Wait(Hindrance.HELD, draft.situation.held[task.id])
        for id in self.before.get(task.id, ()):
            if id not in draft.done:
                return Wait(Hindrance.ORDER, f"waits for task {id}")
        for side, load in draft.aloft.items():
            if load.box == task.box:
                return Wait(Hindrance.CRANE, f"its box is on the {side} crane")
        box = draft.box_of(task)
        if box is None:
            return Wait(Hindrance.STACK, f"{task.box} is not in the inventory")
        is_expected = task.origin and draft.block.is_lane(task.origin)
        if is_expected and task.id not in draft.situation.started and draft.yard.find(box.name):
            return Wait(Hindrance.STACK, f"{box.name} cannot arrive: it stands at {box.slot}")
        return out_of_reach(draft, task, box)

    def _draft_task(self, task: Task) -> Wait | None:
        draft, box = self._draft, self._draft.box_of(task)
        assert box
        sort = box.profile, box.slot.bay, task.to_area
        if not task.destination and sort in self._without_room:
            return self._without_room[sort]
        is_stacked = draft.yard.find(box.name) is not None
        strays = strays_in_buffer(draft) if draft.block.areas else []
        wait = self._digging.uncover(task, box) if is_stacked else self._rival(task, box, strays)
        if wait:
            return wait
        delivery = find_delivery(draft, self._finder, task, box)
        if delivery == no_room(draft, task, box) and not is_stacked:
            delivery = self._with_room_made(task, box) or delivery
            if isinstance(delivery, Wait):
                self._without_room[sort] = delivery
        if isinstance(delivery, Wait):
            return delivery
        draft.deliver(task, box, delivery.slot, delivery.route, None, delivery.why)
        self._without_room.clear()
        return self._bring_back(strays) if is_stacked and draft.block.areas else None

    def _with_room_made(self, task: Task, box: Box) -> Delivery | None:
        """No task asks for those moves, so they need the site's leave for housekeeping."""
        draft = self._draft
        if draft.situation.housekeeping and needs_area(draft.block, box.profile):
            return make_room(draft, self._finder, task, box)
        return None

    def _rival(self, task: Task, box: Box, strays: list[Box]) -> Wait | None:
        """An arrival does not take the room that a box in the buffer is waiting for."""
        for stray in () if task.destination else strays:
            if stray.profile == box.profile and not self._draft.departures.calls(stray.name):
                return Wait(Hindrance.ROOM, f"the next room in its area is for {stray.name}")
        return None

    def _clear_buffer(self) -> None:
        """A box that waits in the buffer for room in its area gets the first that there is."""
        draft = self._draft
        if draft.block.areas and strays_in_buffer(draft):
            tasks = [task for task in self._head if self._is_untried(task)]
            boxes = filter(None, (draft.yard.find(task.box) for task in tasks))
            clear_buffer(draft, self._finder, {box.slot[:2] for box in boxes})

    def _bring_back(self, strays: list[Box]) -> Wait | None:
        """A box that needs an area was dug into the buffer only if it can go on from there."""
        draft = self._draft
        self._clear_buffer()
        if any(box not in strays for box in strays_in_buffer(draft)):
            clear_buffer(draft, self._finder)
        left = [box for box in strays_in_buffer(draft) if box not in strays]
        if left:
            reason = f"it is under {left[0].name}, and that box's area has no room for it"
            return Wait(Hindrance.ROOM, reason)
        return None
