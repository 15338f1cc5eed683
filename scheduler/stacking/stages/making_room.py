"""An arrival finds its area full of other boxes. Its vehicle cannot wait for idle time."""

import numpy as np

from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.delivery import Delivery, find_delivery

MOST_TRIES = 4


def make_room(draft: Draft, finder: SlotFinder, task: Task, box: Box) -> Delivery | None:
    """Add the fewest rehandles that free a slot for the box. None, and no move, if none do."""
    count = len(draft.moves)
    for in_the_way in sorted(_clearable(draft, task, box), key=len)[:MOST_TRIES]:
        if _move_aside(draft, finder, task, in_the_way):
            delivery = find_delivery(draft, finder, task, box)
            if isinstance(delivery, Delivery):
                return delivery
        draft.take_back(count)
    return None


def _clearable(draft: Draft, task: Task, box: Box) -> list[list[Box]]:
    """For each stack that could be made low enough: the boxes to take off, from the top."""
    survey = draft.placement.survey
    top_tiers = survey.top_tiers(box.profile, task.to_area)
    is_suitable = (top_tiers > 0) & (survey.stacks["top_ft"] == box.length_ft)
    found = []
    for index in np.flatnonzero(is_suitable).tolist():
        pile = draft.yard.stack(survey.ground.stacks[index])
        in_the_way = list(reversed(pile[top_tiers[index] - 1 :]))
        if in_the_way and not any(needs_area(draft.block, other.profile) for other in in_the_way):
            found.append(in_the_way)
    return found


def _move_aside(draft: Draft, finder: SlotFinder, task: Task, boxes: list[Box]) -> bool:
    for box in boxes:
        if draft.rules.closure_at(box.slot, box.length_ft):
            return False
        choice = finder.slot_aside(box, draft.mode_of(task.id))
        if not choice:
            return False
        draft.rehandle(task, box, choice.slot, f"its area is needed for {task.box}; {choice.why}")
    return True
