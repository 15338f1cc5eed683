"""A search through single moves, for what drafting task by task leaves undone.

It is affordable for a handful of tasks, and needed only where room is short.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import count, islice

from scheduler.model.block import Block, Slot
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.parking import send_on, stranded
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.delivery import named_slot
from scheduler.stacking.stages.unloading import kept_target, loaded, task_of

SMALL_YARD_STACKS = 24
EFFORT, LIVE_EFFORT, LARGE_YARD_EFFORT = 20_000, 1500, 500
"""How many moves the search may put to the gate: in a small yard, in one of a running twin, which
searches for each plan anew, and in any other."""
SLOTS, LARGE_YARD_SLOTS = 20, 3
"""For each box, the search tries this many of the permitted slots."""
WHY = "it leaves room for the other tasks"


def is_small(block: Block) -> bool:
    """By the stacks outside the buffer."""
    return (block.bays - block.buffer[1] + block.buffer[0] - 1) * block.rows <= SMALL_YARD_STACKS


class Search:
    def __init__(
        self, draft: Draft, finder: SlotFinder, tasks: Sequence[Task], moves_any_box: bool
    ) -> None:
        """It moves the tasks' boxes and those on them or else any box, to the buffer too."""
        self._draft, self._finder, self._tasks = draft, finder, tasks
        self._moves_any_box = moves_any_box
        self._effort, self._slots = LARGE_YARD_EFFORT, LARGE_YARD_SLOTS
        if is_small(draft.block):
            self._effort, self._slots = LIVE_EFFORT if draft.situation.horizon else EFFORT, SLOTS
        self._stacks = draft.placement.survey.ground.stacks
        self._targets = [
            s for s in self._stacks if moves_any_box or not draft.block.in_buffer(s[0])
        ]
        self._targets.sort(key=lambda stack: bool(draft.promises.arrivals.get(stack)))
        self._start, self._parked = len(draft.moves), draft.buffer.parked()
        self._stranded = stranded(draft, finder)

    @property
    def gave_up(self) -> bool:
        return self._effort <= 0

    def run(self) -> None:
        """Add the moves that do the most of the tasks, as far as the effort allows."""
        draft, order = self._draft, count()
        best, fewest = tuple(draft.proposals), len(self._todo())
        frontier, seen = [(0, next(order), best)], {self._state()}
        while frontier and fewest and not self.gave_up:
            path = heapq.heappop(frontier)[2]
            draft.go_to(path)
            for proposal in list(self._proposals()):
                draft.add(proposal)
                state, left = self._state(), len(self._todo())
                if state not in seen:
                    seen.add(state)
                    heapq.heappush(frontier, (self._distance(), next(order), (*path, proposal)))
                    if left < fewest and self._comes_to_rest():
                        best, fewest = tuple(draft.proposals), left
                draft.take_back(len(path))
        draft.go_to(best)

    def _todo(self) -> list[Task]:
        return [task for task in self._tasks if task.id not in self._draft.done]

    def _comes_to_rest(self) -> bool:
        """Whether the cranes are free, and only plain blockers are newly left in the buffer."""
        draft = self._draft
        if loaded(draft):
            return False
        send_on(draft, self._finder, [b for b in draft.buffer.parked() if b not in self._parked])
        left = (box for box in stranded(draft, self._finder) if box not in self._stranded)
        return not any(box in self._parked or needs_area(draft.block, box.profile) for box in left)

    def _proposals(self) -> Iterator[Proposal]:
        draft, todo = self._draft, self._todo()
        for side in loaded(draft)[:1]:
            box, task = draft.aloft[side].record, task_of(draft, draft.aloft[side])
            yield from self._deliveries(task, box) if task and task in todo else ()
            kept = kept_target(draft, side)
            if kept and self._is_permitted(kept):
                yield kept
            else:
                yield from self._anywhere(box, Purpose.REHANDLE, None)
            return
        for task in todo:
            wanted = None if draft.may_work_on(task) else draft.box_of(task)
            if wanted is None:
                continue
            movable = draft.yard.above(wanted.slot)[:1]
            if not movable:
                yield from self._deliveries(task, wanted)
            for box in dict.fromkeys([*movable, *self._tops()]):
                yield from self._anywhere(box, Purpose.REHANDLE, task)

    def _tops(self) -> list[Box]:
        piles = map(self._draft.yard.stack, self._stacks if self._moves_any_box else ())
        return [pile[-1] for pile in piles if pile and not self._draft.may_lift(pile[-1])]

    def _deliveries(self, task: Task, box: Box) -> Iterator[Proposal]:
        if not task.destination:
            return self._anywhere(box, Purpose.DELIVERY, task)
        proposal = Proposal(box, named_slot(self._draft, task, box), Purpose.DELIVERY, task)
        return filter(self._is_permitted, [proposal])

    def _anywhere(self, box: Box, purpose: Purpose, task: Task | None) -> Iterator[Proposal]:
        slots = map(self._draft.yard.top, self._targets)
        free = (slot for slot in slots if slot.tier <= self._draft.block.tiers)
        proposals = (Proposal(box, slot, purpose, task, WHY) for slot in free)
        return islice(filter(self._is_permitted, proposals), self._slots)

    def _is_permitted(self, proposal: Proposal) -> bool:
        self._effort -= 1
        return not self._draft.objection(proposal)

    def _state(self) -> object:
        """The same for two drafts from which the same can be done, be it with like boxes."""
        draft, wanted = self._draft, {task.box for task in self._tasks}
        before: dict[str, tuple[object, Slot | None]] = {}
        after: dict[str, tuple[object, Slot]] = {}
        for box, slot, *_ in draft.proposals[self._start :]:
            sort = box.name if box.name in wanted else box.profile
            before.setdefault(box.name, (sort, box.slot))
            after[box.name] = sort, slot
        changes = frozenset(before.values()) ^ frozenset(after.values())
        return changes, frozenset(draft.done), frozenset(draft.aloft)

    def _distance(self) -> int:
        """The moves so far, and twice those that are sure to follow: short ways come first."""
        yard, todo = self._draft.yard, self._todo()
        boxes = filter(None, (yard.find(task.box) for task in todo))
        blockers = sum(len(yard.above(box.slot)) for box in boxes)
        return len(self._draft.moves) + 2 * (len(todo) + blockers)
