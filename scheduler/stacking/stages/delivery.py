"""Taking a task's box, which nothing covers, to its destination or to a chosen stack."""

from dataclasses import replace

import numpy as np

from scheduler.model.block import Slot
from scheduler.model.plan import Action
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import obstacle, shares_ground
from scheduler.stacking.draft import Draft
from scheduler.stacking.parking import park
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder


def out_of_reach(draft: Draft, task: Task, box: Box) -> Wait | None:
    """What stops a task whatever the stacks hold: a closed area, or a crane that cannot work."""
    aboard = draft.carrier(box.name)
    if draft.situation.closures:
        goal = draft.lanes.slot_for(task, Action.DROP)
        for slot in filter(None, (None if aboard else box.slot, goal)):
            if closure := draft.rules.closure_at(slot, box.length_ft):
                return closure
    if aboard and not task.destination:
        return None
    return draft.routes.obstacle(box, task.destination or box.slot, draft.mode_of(task.id), aboard)


def named_slot(draft: Draft, task: Task, box: Box) -> Slot:
    """A task's destination, with the lane or the tier that its box would have if it names none."""
    slot = draft.lanes.slot_for(task, Action.DROP, box.slot)
    assert slot
    if slot.tier:
        return slot
    if draft.yard.find(box.name) and shares_ground(draft.block, box, slot):
        return slot._replace(tier=box.slot.tier)
    return draft.yard.top(slot[:2])


def deliver(draft: Draft, finder: SlotFinder, task: Task, box: Box) -> Wait | None:
    """Where a relay has no empty stack, the box is handed over on top of others that pass."""
    wait, count = deliver_at_once(draft, finder, task, box), len(draft.moves)
    if wait and wait.cause is Hindrance.BUFFER and not park(draft, box, Purpose.HANDOVER, task, ""):
        handed_over = box._replace(slot=draft.moves[-1].destination)
        wait = deliver_at_once(draft, finder, task, handed_over)
        if wait:
            draft.take_back(count)
    return wait


def deliver_at_once(draft: Draft, finder: SlotFinder, task: Task, box: Box) -> Wait | None:
    if task.destination:
        return draft.add(Proposal(box, named_slot(draft, task, box), Purpose.DELIVERY, task))
    aboard = draft.carrier(box.name)
    kept = [stack for stack, digger in draft.kept.items() if digger.id not in draft.done]
    # A box that was taken over in the buffer is handed back only if this crane has no room for it.
    is_taken_over = aboard and draft.block.in_buffer(box.slot.bay)
    for may_relay in (False, True) if is_taken_over else (True,):
        request = finder.arrival(task, box, aboard, may_relay)
        if choice := draft.placement.best(replace(request, avoid={*request.avoid, *kept})):
            return draft.add(Proposal(box, choice.slot, Purpose.DELIVERY, task, choice.why))
    kinds = " ".join([f"{box.length_ft} ft", *sorted(box.profile.kinds)])
    where = f"in {task.to_area}" if task.to_area else "within reach"
    no_room = Wait(Hindrance.ROOM, f"no stack {where} can take a {kinds} box")
    return what_bars_the_room(draft, Proposal(box, box.slot, Purpose.DELIVERY, task)) or no_room


def what_bars_the_room(draft: Draft, proposal: Proposal) -> Wait | None:
    """For a box that got no slot: if some stack has room for it, what the gate has against that."""
    survey, (box, _, purpose, task, *_) = draft.placement.survey, proposal
    is_delivery = purpose is Purpose.DELIVERY
    area = task.to_area if task and is_delivery else None
    causes = [Hindrance.AREA, Hindrance.CRANE]
    causes += [Hindrance.BUFFER, Hindrance.ROOM] if is_delivery else []
    stacks = [survey.ground.stacks[i] for i in np.flatnonzero(survey.fits(box.profile, area))]
    stacks += draft.buffer.ground if purpose is Purpose.REHANDLE else []
    for slot in map(draft.yard.top, stacks):
        if shares_ground(draft.block, box, slot) or obstacle(draft.yard, box._replace(slot=slot)):
            continue
        wait = draft.objection(proposal._replace(slot=slot))
        if wait and wait.cause in causes:
            return wait
    return None
