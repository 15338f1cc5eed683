"""Which boxes must move before a task's box can, and where they go.

With room to spare, each takes the slot with the best score. Among few stacks, one choice spoils
the next, so there the whole known order of departures is looked through.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from scheduler.model.block import Stack
from scheduler.model.facts import Profile
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.placement.placement import Choice, SlotRequest
from scheduler.rules import LONGEST_STAY_S, needs_area
from scheduler.stacking.digging.relocation import STAYS, Piles, best_rehandles, count_blockers
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder

FEW_STACKS = 24
WIDEST = 30
"""The most choices that the look ahead follows up at each step."""
EFFORT, LIVE_EFFORT = 150_000, 30_000
"""What a plan may spend on looking ahead, in stacks looked at: 0.1 s, and 0.01 s in a twin."""


class Digging:
    def __init__(self, draft: Draft, finder: SlotFinder) -> None:
        self._draft, self._finder = draft, finder
        self._effort = LIVE_EFFORT if draft.situation.horizon else EFFORT
        self._advice: deque[Stack] = deque()
        """Where the next rehandles should go."""
        self._roomy: set[Profile] = set()
        """The kinds of box that have too many stacks to choose from to look ahead."""

    def uncover(self, task: Task, box: Box) -> Wait | None:
        """Add the rehandles that free a box, or say why not. The caller takes back a failed try."""
        draft, mode = self._draft, self._draft.mode_of(task.id)
        for blocker in draft.yard.above(box.slot):
            choice = self._advised(blocker, task) or self._finder.slot_aside(blocker, mode)
            if not choice and needs_area(draft.block, blocker.profile):
                from_s = task.available_s - LONGEST_STAY_S / 2
                if draft.situation.horizon and from_s > draft.situation.now_s:
                    draft.review_s = min(draft.review_s, from_s)
                    return Wait(Hindrance.ORDER, f"it is too early to put {blocker.name} aside")
                choice = self._finder.slot_in_buffer(blocker, mode)
            if not choice:
                self._advice.clear()
                reason = f"it is under {blocker.name}, and no stack within reach can take that box"
                return Wait(Hindrance.ROOM, reason)
            draft.rehandle(task, blocker, *choice)
        return None

    def _advised(self, blocker: Box, task: Task) -> Choice | None:
        draft = self._draft
        if not draft.yard.complete or not (self._advice or self._effort > 0):
            return None
        if blocker.profile in self._roomy:
            return None
        request = self._finder.aside(blocker, draft.mode_of(task.id))
        if not self._advice:
            self._advice = deque(self._look_ahead(request, task))
        if not self._advice:
            return None
        index = draft.placement.survey.ground.index(self._advice.popleft())
        slot = draft.placement.permitted(request, index)
        if slot is None or request.put_s[index] == np.inf:
            self._advice.clear()  # The yard is no longer what was looked through.
            return None
        return Choice(slot, "the fewest rehandles for the known order of departures")

    def _look_ahead(self, request: SlotRequest, task: Task) -> Sequence[Stack]:
        draft, blocker = self._draft, request.box
        ground = draft.placement.survey.ground
        heights = np.where(
            request.put_s < np.inf, draft.placement.survey.top_tiers(blocker.profile), 0
        )
        indices = np.flatnonzero(heights).tolist()
        if len(indices) > FEW_STACKS:
            self._roomy.add(blocker.profile)
            return ()
        source = ground.index(blocker.slot[:2])
        indices = [i for i in dict.fromkeys([source, *indices]) if self._is_like(i, blocker)]
        stacks = [ground.stacks[index] for index in indices]
        piles = self._piles(stacks, task)
        steps = count_blockers(piles) * len(stacks)
        if source not in indices or not 0 < steps**2 <= self._effort:
            return ()
        width = min(WIDEST, self._effort // steps**2)
        self._effort -= width * steps**2
        targets = best_rehandles(piles, heights[indices].tolist(), width)
        return [stacks[target] for target in targets or ()]

    def _is_like(self, index: int, blocker: Box) -> bool:
        """Whether a stack holds only boxes that may trade places with the blocker."""
        stack = self._draft.placement.survey.ground.stacks[index]
        wanted = stack[0], blocker.profile
        return all((box.slot.bay, box.profile) == wanted for box in self._draft.yard.stack(stack))

    def _piles(self, stacks: Sequence[Stack], task: Task) -> Piles:
        """Each box as its turn to leave, starting with the task's."""
        yard, departures = self._draft.yard, self._draft.departures
        called = []
        for box in (box for stack in stacks for box in yard.stack(stack)):
            departure = departures.of(box)
            if departure.is_called:
                called.append((box.name != task.box, departure.in_s, box.name))
        turns = {name: turn for turn, (_, _, name) in enumerate(sorted(called))}
        return tuple(tuple(turns.get(box.name, STAYS) for box in yard.stack(s)) for s in stacks)
