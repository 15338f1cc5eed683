"""When drafting task by task leaves some undone: a search for an order that does them all.

It tries every next step: any task whose box is free, and any slot for any box that covers one.
That is affordable for a handful of tasks, and it is needed only where room is short.
"""

import heapq
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, islice
from typing import NamedTuple

from scheduler.model.block import Side, Slot
from scheduler.model.ground import ground_of
from scheduler.model.problem import Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import Use, shares_ground
from scheduler.stacking.draft import Draft
from scheduler.stacking.stages.conflicts import is_small
from scheduler.stacking.stages.delivery import named_slot
from scheduler.stacking.stages.unloading import task_of

EFFORT, LARGE_YARD_EFFORT = 20_000, 1500
"""How many slots the search may look at: in a small yard, and in any other."""
SLOTS_TRIED = 20
"""For each box, the search tries this many of the permitted slots."""
WHY = "it leaves room for the other tasks"


class Step(NamedTuple):
    task: Task | None
    """None for a load that is set aside."""
    box: Box
    slot: Slot
    is_final: bool
    aboard: Side | None = None


class _State(NamedTuple):
    yard: Yard
    todo: tuple[Task, ...]
    loaded: tuple[Side, ...]
    steps: tuple[Step, ...]


class Untangler:
    def __init__(self, draft: Draft, before: Mapping[str, Sequence[str]]) -> None:
        """The draft has no moves yet. `before` has the tasks that each has to follow."""
        self._draft, self._before = draft, before
        self._effort = EFFORT if is_small(draft.block) else LARGE_YARD_EFFORT
        promised = draft.promises.arrivals
        stacks = ground_of(draft.block).stacks
        self._ground = [stack for stack in stacks if not draft.block.in_buffer(stack[0])]
        self._ground.sort(key=lambda stack: bool(promised.get(stack)))

    def search(self, tasks: Sequence[Task]) -> tuple[Step, ...]:
        """The steps that do the most of these tasks, as far as the effort allows."""
        draft, order = self._draft, count()
        loaded = tuple(side for side in draft.aloft if not draft.situation.cranes[side].fixed)
        best = start = _State(draft.yard, tuple(tasks), loaded, ())
        frontier, seen = [(0, next(order), start)], set()
        while frontier and best.todo and self._effort > 0:
            state = heapq.heappop(frontier)[2]
            for step in self._steps(state):
                after = _after(state, step)
                key = _key(after)
                if key in seen:
                    continue
                seen.add(key)
                if not after.loaded and len(after.todo) < len(best.todo):
                    best = after
                heapq.heappush(frontier, (_distance(after), next(order), after))
        return best.steps

    def apply(self, steps: Sequence[Step]) -> None:
        draft = self._draft
        for task, box, slot, is_final, aboard in steps:
            if task and is_final:
                route = draft.routes.route(box, slot, draft.mode_of(task.id), aboard)
                draft.deliver(task, box, slot, route, aboard, "" if task.destination else WHY)
            elif aboard:
                draft.set_aside(aboard, slot, WHY)
            elif task:
                draft.rehandle(task, box, slot, WHY)

    def _steps(self, state: _State) -> Iterator[Step]:
        if state.loaded:
            yield from self._unloadings(state, state.loaded[0])
            return
        undone = {task.id for task in state.todo}
        for task in state.todo:
            if not undone.isdisjoint(self._before.get(task.id, ())):
                continue
            box = self._draft.box_of(task, state.yard)
            if box is None:
                continue
            above = state.yard.above(box.slot)
            if above:
                slots = self._chosen(state.yard, above[0], task.id, None, None, relays=False)
                yield from (Step(task, above[0], slot, False) for slot in slots)
            else:
                yield from self._deliveries(state.yard, task, box, None)

    def _unloadings(self, state: _State, side: Side) -> Iterator[Step]:
        load = self._draft.aloft[side]
        task = task_of(self._draft, load)
        if task in state.todo:
            assert task
            yield from self._deliveries(state.yard, task, load.record, side)
        slots = self._chosen(state.yard, load.record, load.task, None, side, relays=False)
        yield from (Step(None, load.record, slot, False, side) for slot in slots)

    def _deliveries(self, yard: Yard, task: Task, box: Box, aboard: Side | None) -> Iterator[Step]:
        draft = self._draft
        if not task.destination:
            slots = self._chosen(yard, box, task.id, task.to_area, aboard, relays=True)
            yield from (Step(task, box, slot, True, aboard) for slot in slots)
            return
        self._effort -= 1
        slot = named_slot(draft, yard, task, box, aboard is not None)
        if isinstance(slot, Wait) or (not aboard and draft.rules.closure_at(*box[1:3])):
            return
        if draft.routes.route(box, slot, draft.mode_of(task.id), aboard).exists:
            yield Step(task, box, slot, True, aboard)

    def _chosen(
        self, yard: Yard, box: Box, task: str, area: str | None, aboard: Side | None, relays: bool
    ) -> Iterator[Slot]:
        draft, mode = self._draft, self._draft.mode_of(task)

        def is_permitted(slot: Slot) -> bool:
            self._effort -= 1
            if not aboard and shares_ground(draft.block, box, slot):
                return False
            if draft.rules.objection(yard, box._replace(slot=slot), Use.CHOSEN, area):
                return False
            route = draft.routes.route(box, slot, mode, aboard)
            return route.exists if relays else bool(route.direct)

        if aboard or not draft.rules.closure_at(box.slot, box.length_ft):
            yield from islice(filter(is_permitted, map(yard.top, self._ground)), SLOTS_TRIED)


def _after(state: _State, step: Step) -> _State:
    yard = state.yard.copy()
    yard.remove(step.box.name)
    yard.add(step.box._replace(slot=step.slot))
    todo = tuple(task for task in state.todo if not (step.is_final and task is step.task))
    loaded = tuple(side for side in state.loaded if side is not step.aboard)
    return _State(yard, todo, loaded, (*state.steps, step))


def _key(state: _State) -> object:
    """The same for two states from which the same can be done."""
    places: dict[str, Slot] = {step.box.name: step.slot for step in state.steps}
    return frozenset(places.items()), tuple(task.id for task in state.todo), state.loaded


def _distance(state: _State) -> int:
    """The steps so far, and twice those that are sure to follow: short ways come first."""
    boxes = (state.yard.find(task.box) for task in state.todo)
    blockers = sum(len(state.yard.above(box.slot)) for box in boxes if box)
    return len(state.steps) + 2 * (len(state.todo) + blockers)
