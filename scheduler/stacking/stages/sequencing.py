"""Drafting tasks one after the other, each after those that must or had better come first.

A move waits for those that were drafted before it in its stacks. So tasks are drafted in the order
in which they can start, and a running twin does all that it can for the present ones before it
looks at any other. That is why work for later cannot stand in the way of work for now.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scheduler.model.problem import Hindrance
from scheduler.model.tasks import Objective, Task
from scheduler.model.work import typical_move_s
from scheduler.rules import obstacle
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.fetching import Fetching

BY_THE_STACKS = (Hindrance.STACK, Hindrance.ROOM, Hindrance.BUFFER, Hindrance.ORDER, Hindrance.LANE)
"""What another task's moves can change."""
SPARE_MOVES = 20
"""A running twin's plan has about this many more moves than its horizon has tasks, at most.
Each rehandle takes time to plan, and a new task waits meanwhile."""


class Wave(NamedTuple):
    """Tasks that may be drafted in any order."""

    tasks: Sequence[Task]
    """The most urgent first."""
    until_s: float
    """No task that starts later is drawn in."""
    places_left: int = 0
    """Of the horizon's places, those that are for the next wave."""


def waves(draft: Draft) -> list[Wave]:
    """The present tasks and the coming ones. A plan of everything has one wave."""
    situation, queue = draft.situation, draft.queue
    if situation.horizon is None:
        return [Wave(queue.pressing, math.inf)]
    until_s = situation.now_s + typical_move_s(draft.block) / 2
    ids = {id for id, start_s in queue.coming_s.items() if start_s > until_s}
    present = [task for task in queue.pressing if task.id not in ids]
    coming = [task for task in queue.pressing if task.id in ids] if ids else []
    urgent = sum(task.id in ids for task in queue.pressing[: situation.horizon])
    return [Wave(present, until_s, min(urgent, situation.horizon // 2)), Wave(coming, math.inf)]


class Sequencer:
    def __init__(self, draft: Draft, finder: SlotFinder, wave: Wave) -> None:
        self._draft, self._wave, situation = draft, wave, draft.situation
        self._fetching = Fetching(draft, finder)
        self.tried: dict[str, Task] = {}
        """The tasks that it has worked on, with or without success."""
        self._most_tasks = self._most_moves = math.inf
        if situation.horizon:
            self._most_tasks = situation.horizon - wave.places_left
            if situation.objective is Objective.TURN_TIME:
                self._most_moves = self._most_tasks + SPARE_MOVES

    def draft_all(self) -> None:
        """From the head of the wave, until the plan is full. A task that waits takes no place."""
        draft, done = self._draft, -1
        candidates = filter(self._may_try, self._wave.tasks)
        while batch := self._next_batch(candidates):
            for task in sorted(batch, key=self._turn):
                self._work_towards(task)
        while done < len(draft.done) < self._most_tasks:  # One task can make room for another.
            done = len(draft.done)
            waiting = [task for task in self.tried.values() if task.id in draft.waits]
            waiting = [task for task in waiting if draft.waits[task.id].cause in BY_THE_STACKS]
            for task in waiting:
                del draft.waits[task.id]
            for task in sorted(waiting, key=self._turn):
                self._work_towards(task)

    def _next_batch(self, candidates: Iterator[Task]) -> list[Task]:
        """As many as the plan has room for, with those that they draw in, if each can be done."""
        draft, moves = self._draft, len(self._draft.moves)
        batch: list[Task] = []
        counted: set[str] = set()
        while len(draft.done) + len(batch) < self._most_tasks and moves < self._most_moves:
            task = next(candidates, None)
            if task is None:
                break
            batch.append(task)
            box = draft.yard.find(task.box)
            above = draft.yard.above(box.slot) if box else []
            moves += sum(not draft.departures.calls(other.name) for other in above)
            for other in (task, *self._earlier(task)) if draft.situation.horizon else ():
                is_drawn_in = other is task or self._is_as_soon(other, task)
                if is_drawn_in and other.id not in counted and self._is_untried(other):
                    counted.add(other.id)
                    moves += 1
        return batch

    def _turn(self, task: Task) -> tuple[bool, float, bool, bool]:
        """Of those that can start together, any that takes room which others may need is last."""
        draft, situation, slot = self._draft, self._draft.situation, task.destination
        takes_room = slot is None or bool(situation.horizon and draft.block.in_buffer(slot.bay))
        is_missing, start_s = task.id in draft.queue.missing, draft.queue.start_s(task)
        return is_missing, start_s, task.id not in situation.started, takes_room

    def _is_untried(self, task: Task) -> bool:
        return task.id not in self._draft.done and task.id not in self._draft.waits

    def _may_try(self, task: Task) -> bool:
        draft = self._draft
        if not self._is_untried(task) or draft.lanes.can_wait(task):
            return False
        wait = None if task.id in draft.queue.before else self._fetching.hindrance(task)
        if wait:
            draft.waits[task.id] = wait
        return wait is None

    def _work_towards(self, goal: Task) -> None:
        draft = self._draft
        is_due = self._is_untried(goal) and not draft.lanes.can_wait(goal)
        path = {goal.id: goal} if is_due else {}
        while path:
            task = next(reversed(path.values()))
            earlier = (t for t in self._earlier(task) if self._is_untried(t) and t.id not in path)
            first = next((t for t in earlier if self._may_go_before(t, task)), None)
            if first:
                path[first.id] = first
                continue
            self.tried[task.id] = path.pop(task.id)
            if wait := self._fetching.attempt(task):
                draft.waits[task.id] = wait

    def _may_go_before(self, other: Task, task: Task) -> bool:
        """A whole plan must do every task, however long that makes one wait for another."""
        return not self._draft.situation.horizon or self._is_as_soon(other, task)

    def _is_as_soon(self, other: Task, task: Task) -> bool:
        draft, missing = self._draft, self._draft.queue.missing
        if (other.id in missing) != (task.id in missing):
            return task.id in missing and draft.queue.start_s(other) <= self._wave.until_s
        by_s = draft.queue.start_s(task) + typical_move_s(draft.block) / 2
        return draft.queue.start_s(other) <= min(by_s, self._wave.until_s)

    def _earlier(self, task: Task) -> Iterator[Task]:
        """The tasks that must come before one, and those that spare it a rehandle by doing so."""
        draft, yard, slot = self._draft, self._draft.yard, task.destination
        yield from (draft.queue.by_id[id] for id in draft.queue.before.get(task.id, ()))
        if len(draft.done) < self._most_tasks:
            yield from draft.lanes.earlier(task)
        if not draft.situation.horizon:  # A running twin can send a vehicle back instead.
            yield from draft.lanes.before_its_visit(task)
        box = yard.find(task.box)
        in_the_way = yard.above(box.slot) if box else []
        for stack in draft.block.stacks(slot, task.length_ft):
            assert slot
            for other in reversed(yard.stack(stack)):
                if other.slot.tier >= slot.tier and (slot.tier or self._is_unfit(task)):
                    yield from draft.departures.calls(other.name)[:1]
                elif not slot.tier:
                    in_the_way.append(other)
        for other in in_the_way:
            calls = draft.departures.calls(other.name)[:1]
            yield from (call for call in calls if self._is_as_soon(call, task))
        if slot and yard.complete and slot.tier != yard.top(slot[:2]).tier:
            yield from self._fillers(task)

    def _is_unfit(self, task: Task) -> bool:
        """Whether the stack that a task names could not take its box on top."""
        yard, box = self._draft.yard, self._draft.box_of(task)
        assert task.destination
        return bool(box and obstacle(yard, box._replace(slot=yard.top(task.destination[:2]))))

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
