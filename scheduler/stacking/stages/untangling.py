"""Drafting a wave of tasks and, if the stacks leave some undone, opening it in other ways."""

from collections.abc import Callable, Iterator, Sequence

from scheduler.model.plan import Action, Operation
from scheduler.model.problem import Hindrance, Move, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.parking import stranded
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.conflicts import MOST_TASKS, find_conflict
from scheduler.stacking.stages.searching import Search, is_small
from scheduler.stacking.stages.sequencing import BY_THE_STACKS, Sequencer, Wave
from scheduler.stacking.stages.unloading import task_of, unload

GAVE_UP = "; the search for other rehandles gave up"
MOST_SEARCHES = 2
"""For how many buried boxes a draft may search."""


class Untangler:
    def __init__(self, draft: Draft, finder: SlotFinder, wave: Wave) -> None:
        self._draft, self._finder, self._wave = draft, finder, wave
        self._start, self._waits = len(draft.moves), dict(draft.waits)
        self._tried: dict[str, Task] = {}
        self._hopeless: set[str] = set()
        """The tasks for which every rehandle has been tried."""

    def draft_all(self) -> None:
        """The plan in force is tried before any search, so what one has found is seen through."""
        draft = self._draft
        self._tried |= {t.id: t for load in draft.aloft.values() if (t := task_of(draft, load))}
        self._finish()
        if not (draft.yard.complete and draft.waits):
            return
        planned = {operation.task for operation in draft.situation.previous if operation.final}
        if any(task.id in planned for task in self._stuck()):
            self._try(self._follow_the_plan)
        if conflict := find_conflict(draft, self._tried.values(), self._stuck()):
            self._try(lambda: self._reorder(conflict))
        if is_small(draft.block) and len(self._stuck()) <= MOST_TASKS:
            self._try(self._dig_by_any_means)
        for task in self._buried():
            if task.id not in self._hopeless:
                draft.waits[task.id] = Wait(Hindrance.ROOM, draft.waits[task.id].reason + GAVE_UP)

    def _finish(self) -> None:
        unload(self._draft, self._finder)
        sequencer = Sequencer(self._draft, self._finder, self._wave)
        sequencer.draft_all()
        self._tried |= sequencer.tried

    def _stuck(self) -> list[Task]:
        waits = self._draft.waits
        waiting = (task for task in self._tried.values() if task.id in waits)
        return [task for task in waiting if waits[task.id].cause in BY_THE_STACKS]

    def _buried(self) -> list[Task]:
        """The tasks that lack room for digging."""
        draft = self._draft
        short = (task for task in self._stuck() if draft.waits[task.id].cause is Hindrance.ROOM)
        return [task for task in short if draft.yard.find(task.box)]

    def _try(self, opening: Callable[[], None]) -> None:
        """An opening stays only if more tasks are then done, and not by filling the buffer.

        Nor may it give up a task whose box is under way.
        """
        draft = self._draft
        proposals, waits, done = tuple(draft.proposals), dict(draft.waits), set(draft.done)
        left = stranded(draft, self._finder)
        opening()
        if not done.issuperset(draft.done):
            draft.waits = dict(self._waits)
            self._finish()
        gives_up = any(id in draft.situation.started for id in done - draft.done.keys())
        if len(draft.done) <= len(done) or gives_up or self._strands_more(left, done):
            draft.go_to(proposals)
            draft.waits = waits

    def _strands_more(self, before: list[Box], done: set[str]) -> bool:
        """No box is left there if it needs an area, or so that an arrival may have its slot."""
        draft, names = self._draft, {box.name for box in before}
        left = stranded(draft, self._finder)
        if any(needs_area(draft.block, box.profile) for box in left if box.name not in names):
            return True
        decks_more = any(not task.destination for id, task in draft.done.items() if id not in done)
        return decks_more and len(left) > len(before)

    def _follow_the_plan(self) -> None:
        """Up to the first move that can no longer be made, as the others may count on it."""
        draft = self._draft
        draft.take_back(self._start)
        finals = {drop.task: drop for drop in draft.situation.previous if drop.final}
        for drop in _drops_of(draft.situation.previous):
            ways = list(self._ways_to_repeat(drop, finals.get(drop.task, drop)))
            if ways and all(map(draft.add, ways)):
                break
        for count in reversed(range(self._start, len(draft.moves))):
            if self._is_left_halfway(draft.moves[count]):
                draft.take_back(count)

    def _is_left_halfway(self, move: Move) -> bool:
        """Only to let a vehicle go may a plan begin a task that it does not finish."""
        draft = self._draft
        may_wait = move.rehandle or move.transfers or move.task in draft.situation.started
        return not (may_wait or move.task in draft.done)

    def _ways_to_repeat(self, drop: Operation, final: Operation) -> Iterator[Proposal]:
        """None for a move that is not this wave's. A relay's stack is kept only if need be."""
        draft, task = self._draft, self._tried.get(drop.task)
        task = task if task and task.id not in draft.done else None
        side = draft.carrier(drop.box)
        box = draft.aloft[side].record if side else draft.yard.find(drop.box)
        if not drop.rehandle:
            if task and (box := draft.box_of(task)):
                yield Proposal(box, final.slot, Purpose.DELIVERY, task, final.why)
                yield from () if drop.final else [Proposal(box, drop.slot, Purpose.HANDOVER, task)]
        elif box and (side or task):
            yield Proposal(box, drop.slot, Purpose.REHANDLE, None if side else task, drop.why)
        elif box and drop.housekeeping and draft.buffer.may_not_stay(box):
            yield Proposal(box, drop.slot, Purpose.HOUSEKEEPING, None, drop.why)

    def _reorder(self, conflict: list[Task]) -> None:
        self._draft.take_back(self._start)
        Search(self._draft, self._finder, conflict, moves_any_box=False).run()

    def _dig_by_any_means(self) -> None:
        for task in self._buried()[:MOST_SEARCHES]:
            search = Search(self._draft, self._finder, [task], moves_any_box=True)
            search.run()
            if not search.gave_up:
                self._hopeless.add(task.id)


def _drops_of(operations: Sequence[Operation]) -> list[Operation]:
    """In the order of their picks."""
    picked: dict[str, int] = {}
    drops: list[tuple[int, Operation]] = []
    for index, operation in enumerate(operations):
        if operation.action is Action.PICK:
            picked[operation.box] = index
        else:
            drops.append((picked.get(operation.box, -1), operation))
    return [drop for _, drop in sorted(drops, key=lambda pair: pair[0])]
