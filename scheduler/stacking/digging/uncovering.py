"""Which boxes must move before a task's box can, and where they go."""

from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import LONGEST_STAY_S, needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder


class Digging:
    def __init__(self, draft: Draft, finder: SlotFinder) -> None:
        self._draft, self._finder = draft, finder

    def uncover(self, task: Task, box: Box) -> Wait | None:
        """Add the rehandles that free a box, or say why not. The caller takes back a failed try."""
        draft, mode = self._draft, self._draft.mode_of(task.id)
        for blocker in draft.yard.above(box.slot):
            choice = self._finder.slot_aside(blocker, mode, digs_for=box)
            if not choice and needs_area(draft.block, blocker.profile):
                from_s = task.available_s - LONGEST_STAY_S / 2
                if draft.situation.horizon and from_s > draft.situation.now_s:
                    draft.review_s = min(draft.review_s, from_s)
                    return Wait(Hindrance.ORDER, f"it is too early to put {blocker.name} aside")
                choice = self._finder.slot_in_buffer(blocker, mode)
            if not choice:
                reason = f"it is under {blocker.name}, and no stack within reach can take that box"
                return Wait(Hindrance.ROOM, reason)
            draft.rehandle(task, blocker, *choice)
        return None
