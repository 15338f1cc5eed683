"""What a stage asks of a draft, and the move that comes of it."""

import math
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from scheduler.model.block import Side, Slot
from scheduler.model.problem import Move
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.rules import LONGEST_STAY_S, may_be_covered, needs_area
from scheduler.stacking.routes import Route
from scheduler.stacking.selection import weight

OUT_OF_AREA_WEIGHT = 10.0
"""How much more a delay costs while a box that needs an area is in the buffer."""
TIDYING_WEIGHT = 1e-3
"""Beside a task's weight, so little that the search never delays a task for such a move."""


class Purpose(Enum):
    DELIVERY = auto()
    """It completes its task."""
    HANDOVER = auto()
    """The first leg of a relay, to a slot of the buffer that the solver could not have chosen."""
    REHANDLE = auto()
    """The box is in a task's way or, without a task, its crane must be rid of it."""
    HOUSEKEEPING = auto()
    """No task asks for it."""


class Proposal(NamedTuple):
    box: Box
    """Where it stands, or was lifted from."""
    slot: Slot
    purpose: Purpose
    task: Task | None = None
    why: str = ""
    crane: Side | None = None
    """The one to make the move, if not any that can."""


def move_of(situation: Situation, proposal: Proposal, route: Route, aboard: Side | None) -> Move:
    block, (box, slot, purpose, task, why, _) = situation.block, proposal
    load = situation.cranes[aboard].load if aboard and not task else None
    is_restless = needs_area(block, box.profile)
    urgency = OUT_OF_AREA_WEIGHT if is_restless and block.in_buffer(box.slot.bay) else 1.0
    move = Move(
        task.id if task else load.task if load else "",
        task.container if task and task.box == box.name else box.name,
        box.length_ft,
        box.slot,
        slot,
        *route,
        aboard,
        rehandle=purpose in (Purpose.REHANDLE, Purpose.HOUSEKEEPING),
        final=purpose is Purpose.DELIVERY,
        housekeeping=load.housekeeping if load else task is None,
        why=why,
        may_be_covered=may_be_covered(block, box.profile),
        longest_stay_s=LONGEST_STAY_S if is_restless else math.inf,
    )
    if load:
        return move
    if task is None:
        return replace(move, weight=urgency if block.in_buffer(box.slot.bay) else TIDYING_WEIGHT)
    ready_s = task.ready_s or 0.0
    from_s = max(task.release_s or 0.0, ready_s if block.is_lane(box.slot) else 0.0)
    if is_restless and (route.relay or (block.in_buffer(slot.bay) and not move.final)):
        from_s = max(from_s, task.available_s - LONGEST_STAY_S / 2)
    if not move.final:
        return replace(move, pick_from_s=from_s)
    return replace(
        move,
        pick_from_s=from_s,
        drop_from_s=ready_s if block.is_lane(slot) else 0.0,
        due_s=task.due_s,
        weight=weight(situation, task) * urgency,
    )
