"""What the cranes carry comes first: on to its destination or, failing that, aside."""

import math
from collections.abc import Iterator

from scheduler.model.block import Side, Slot
from scheduler.model.plan import Action
from scheduler.model.problem import Hindrance
from scheduler.model.situation import Load
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from scheduler.model.work import end_of, typical_move_s
from scheduler.model.yard import Box
from scheduler.rules import LONGEST_STAY_S
from scheduler.stacking.draft import Draft
from scheduler.stacking.parking import park
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages.delivery import deliver_at_once

BACK = "back where it came from"
LONG_WAIT_HANDLINGS = 6
"""A box whose vehicle is later than this many handlings had better wait on the ground."""
HANG_S = 240.0
"""At an end with lanes, no box hangs for longer than this for a vehicle that has no lane."""


def unload(draft: Draft, finder: SlotFinder) -> None:
    """A crane that can do neither keeps its box. It takes no other work, so no relay either."""
    count = len(draft.moves)
    for side in sorted(loaded(draft), key=lambda side: _goes_second(draft, side)):
        if not (_go_on(draft, finder, side) or _set_aside(draft, finder, side)):
            draft.take_back(count)
            draft.routes.leave_idle(side)
            unload(draft, finder)
            return


def loaded(draft: Draft) -> list[Side]:
    """The cranes that have a box to set down, and can."""
    return [side for side in draft.aloft if draft.routes.reach(side, draft.situation.mode)]


def task_of(draft: Draft, load: Load) -> Task | None:
    """The task that a load is on its way for."""
    calls = () if load.rehandle else draft.departures.calls(load.box)
    return next((task for task in calls if task.id == load.task), None)


def _goes_second(draft: Draft, side: Side) -> tuple[bool, bool]:
    """A load may have to follow the other, need the other crane's hands, or leave it its target."""
    task = task_of(draft, draft.aloft[side])
    if not (task and task.destination):
        keeping = [one for one in draft.aloft if kept_target(draft, one)]
        return False, keeping == [side.other]
    return task.id in draft.queue.before, not _is_direct(draft, task, side)


def _is_direct(draft: Draft, task: Task, side: Side) -> bool:
    assert task.destination
    return side in draft.routes.reaching(draft.mode_of(task.id), task.destination, task.length_ft)


def _is_first_leg(draft: Draft, task: Task, side: Side) -> bool:
    """Of a relay to an end with lanes, where the task's turn may not have come."""
    return bool(draft.block.lanes_at(task.destination)) and not _is_direct(draft, task, side)


def _go_on(draft: Draft, finder: SlotFinder, side: Side) -> bool:
    box, task = draft.aloft[side].record, task_of(draft, draft.aloft[side])
    if task is None:
        return False
    if _is_too_soon(draft, task, side) and _set_aside(draft, finder, side):
        return True
    wait = deliver_at_once(draft, finder, task, box)
    is_ahead = wait and wait.cause in (Hindrance.ORDER, Hindrance.LANE) and task.destination
    if wait and (wait.cause is Hindrance.BUFFER or (is_ahead and _is_first_leg(draft, task, side))):
        wait = park(draft, box, Purpose.HANDOVER, task, "")
    return wait is None


def _is_too_soon(draft: Draft, task: Task, side: Side) -> bool:
    """Whether its vehicle is so late that the box had better wait in a stack.

    No plan lifts it from there before its time, so this happens once for each delay.
    """
    block, situation = draft.block, draft.situation
    if not (task.destination and block.is_lane(task.destination)):
        return False
    if not _is_direct(draft, task, side):
        return situation.yard.complete and task.id in draft.queue.later
    if transfer := draft.queue.transfers.find(task.id, Action.DROP):
        return _has_hung_enough(draft, transfer, side)
    wait_s = (task.ready_s or 0.0) - situation.cranes[side].free_s - block.travel_s(block.bays)
    if len(situation.tasks) > 1:
        return wait_s > LONG_WAIT_HANDLINGS * block.handling_s(1)
    return situation.yard.complete and wait_s > LONGEST_STAY_S


def _has_hung_enough(draft: Draft, transfer: Transfer, side: Side) -> bool:
    """For a vehicle that is overdue, a box hangs only while its crane has nothing else to do."""
    now_s, berth = draft.situation.now_s, draft.queue.berth(transfer)
    if berth.lane and not berth.is_overdue:
        return False
    until_s = (draft.aloft[side].lifted_s or now_s) + HANG_S
    if berth.is_overdue:
        until_s = min(until_s, _next_work_s(draft, side) - typical_move_s(draft.block))
    if until_s > now_s:
        draft.review_s = min(draft.review_s, until_s)
    return until_s <= (now_s if berth.is_overdue else max(now_s, berth.from_s))


def _next_work_s(draft: Draft, side: Side) -> float:
    queue, held = draft.queue, draft.situation.held
    own = (task for task in queue.pressing if end_of(draft.block, task) is side)
    sure = (task for task in own if task.id not in held and task.id not in queue.overdue)
    return min(map(queue.start_s, sure), default=math.inf)


def _set_aside(draft: Draft, finder: SlotFinder, side: Side) -> bool:
    box = draft.aloft[side].record
    for slot, why in _slots_aside(draft, finder, side):
        if not draft.add(Proposal(box, slot, Purpose.REHANDLE, why=why)):
            return True
    return not park(draft, box, Purpose.REHANDLE) or (
        _may_go_back(draft, box)
        and not draft.add(Proposal(box, box.slot, Purpose.REHANDLE, why=BACK))
    )


def kept_target(draft: Draft, side: Side) -> Proposal | None:
    """A lifted box keeps its target, unless a task has since named that very slot."""
    box = draft.aloft[side].record
    drop = next((o for o in draft.situation.previous if o.side is side), None)
    is_planned = drop and drop.rehandle and drop.box == box.name
    if drop and is_planned and not draft.promises.spoiled_by(box._replace(slot=drop.slot), True):
        return Proposal(box, drop.slot, Purpose.REHANDLE, why=drop.why)
    return None


def _slots_aside(draft: Draft, finder: SlotFinder, side: Side) -> Iterator[tuple[Slot, str]]:
    load = draft.aloft[side]
    box = load.record
    if kept := kept_target(draft, side):
        yield kept.slot, kept.why
    if draft.yard.complete:
        if choice := finder.slot_aside(box, draft.mode_of(load.task), side):
            yield choice
        if not load.rehandle:
            yield box.slot, BACK


def _may_go_back(draft: Draft, box: Box) -> bool:
    """A yard on trust would forget the box there, so then no other task may use its stack."""
    block = draft.block
    stacks = set(block.stacks(box.slot, box.length_ft))
    return draft.yard.keeps(box) or all(
        stacks.isdisjoint(block.stacks(end, task.length_ft))
        for task in draft.situation.tasks
        if task.box != box.name
        for end in (task.origin, task.destination)
    )
