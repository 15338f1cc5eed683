"""What the cranes carry comes first: on to its destination or, failing that, aside."""

from scheduler.admission.task_order import predecessors
from scheduler.model.block import Mode, Side, Slot
from scheduler.model.problem import Wait
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.placement.placement import Choice
from scheduler.rules import LONGEST_STAY_S, Use, obstacle
from scheduler.stacking.draft import Draft
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.delivery import find_delivery, out_of_reach

LONG_WAIT_HANDLINGS = 6
"""A box whose vehicle is later than this many handlings had better wait on the ground."""


def unload(draft: Draft, finder: SlotFinder) -> None:
    """A crane that can do neither keeps its box, and takes no other work."""
    relayed: list[Box] = []
    for side in sorted(draft.aloft, key=lambda side: _needs_relay(draft, side)):
        load = draft.aloft[side]
        if draft.situation.cranes[side].fixed:
            continue
        task = task_of(draft, load)
        if task and _is_long_wait(draft, task, side):
            _try_to_park(draft, finder, side)
        if task and side in draft.aloft:
            _try_to_deliver(draft, finder, task, side, relayed)
        if side in draft.aloft:
            _try_to_park(draft, finder, side)
        if side in draft.aloft:
            draft.routes.leave_idle(side)


def task_of(draft: Draft, load: Load) -> Task | None:
    """The task that a load is on its way for, if that may go on."""
    if load.rehandle or load.task in draft.situation.held:
        return None
    if load.task in predecessors(draft.yard, draft.situation.tasks, draft.situation.started):
        return None
    return next((task for task in draft.departures.calls(load.box) if task.id == load.task), None)


def _needs_relay(draft: Draft, side: Side) -> bool:
    load = draft.aloft[side]
    task = task_of(draft, load)
    if not (task and task.destination):
        return False
    return not draft.routes.route(
        load.record, task.destination, draft.mode_of(task.id), side
    ).direct


def _is_long_wait(draft: Draft, task: Task, side: Side) -> bool:
    block, situation = draft.block, draft.situation
    if not (task.destination and block.is_lane(task.destination)):
        return False
    wait_s = (task.ready_s or 0.0) - situation.cranes[side].free_s - block.travel_s(block.bays)
    if len(situation.tasks) > 1:
        return wait_s > LONG_WAIT_HANDLINGS * block.handling_s(1)
    return situation.yard.complete and wait_s > LONGEST_STAY_S


def _try_to_deliver(
    draft: Draft, finder: SlotFinder, task: Task, side: Side, relayed: list[Box]
) -> None:
    box = draft.aloft[side].record
    if out_of_reach(draft, task, box, side):
        return
    handover = _room_in_buffer(draft, box, relayed)
    delivery = find_delivery(draft, finder, task, box, side, relays=handover is not None)
    if isinstance(delivery, Wait):
        return
    if handover and delivery.route.relay:
        relayed.append(box._replace(slot=handover))
    draft.deliver(task, box, delivery.slot, delivery.route, side, delivery.why)


def _room_in_buffer(draft: Draft, box: Box, relayed: list[Box]) -> Slot | None:
    """A slot for a relay right now, beside the box that the other crane is about to bring."""
    yard = draft.situation.yard.copy()
    for other in relayed:
        yard.add(other)
    slots = (yard.top(stack) for stack in draft.routes.buffer[box.length_ft])
    return next((slot for slot in slots if not obstacle(yard, box._replace(slot=slot))), None)


def _try_to_park(draft: Draft, finder: SlotFinder, side: Side) -> None:
    load = draft.aloft[side]
    box, mode = load.record, draft.mode_of(load.task)
    choice = finder.slot_aside(box, mode, side)
    if not choice and not load.rehandle and draft.yard.complete:
        choice = _way_back(draft, box, side)
    choice = choice or finder.slot_in_buffer(box, mode, side) or _way_back(draft, box, side)
    if choice:
        draft.set_aside(side, *choice)


def _way_back(draft: Draft, box: Box, side: Side) -> Choice | None:
    """A yard on trust would forget the box there, so then no other task may use its stack."""
    block = draft.block
    if side not in draft.routes.reaching(Mode.FREE, box.slot, box.length_ft):
        return None
    if draft.rules.objection(draft.yard, box, Use.PASSING):
        return None
    if not draft.yard.keeps(box):
        stacks = set(block.stacks(box.slot, box.length_ft))
        for task in draft.situation.tasks:
            ends = (task.origin, task.destination) if task.box != box.name else ()
            if any(stacks.intersection(block.stacks(end, task.length_ft)) for end in ends):
                return None
    return Choice(box.slot, "back where it came from")
