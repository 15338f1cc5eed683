"""What a stage asks of a draft, and the move that comes of it."""

import math
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from scheduler.model.block import Side, Slot
from scheduler.model.plan import Action
from scheduler.model.problem import Move
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from scheduler.model.yard import Box
from scheduler.rules import LONGEST_STAY_S, may_be_covered, needs_area
from scheduler.stacking.lanes import LaneUse
from scheduler.stacking.routes import Route
from scheduler.stacking.selection import Queue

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

    def transfers(self, queue: Queue, aboard: Side | None) -> list[tuple[Transfer, int]]:
        """Its pick and its drop, as far as they are at an end with lanes, each with its row."""
        ends = {Action.PICK: None if aboard else self.box.slot, Action.DROP: self.slot}
        return [
            (transfer, slot.row)
            for transfer in (queue.transfers.of_task(self.task.id) if self.task else ())
            if (slot := ends[transfer.action]) and slot.bay == transfer.slot.bay
        ]


def move_of(
    queue: Queue, lanes: LaneUse, proposal: Proposal, route: Route, aboard: Side | None
) -> Move:
    situation, (box, slot, purpose, task, why, _) = queue.situation, proposal
    block = situation.block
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
    transfers = proposal.transfers(queue, aboard)
    ready_s = dict.fromkeys(Action, task.ready_s or 0.0)
    ready_s |= {transfer.action: lanes.from_s(transfer, row) for transfer, row in transfers}
    is_unloading = block.is_lane(box.slot) and not aboard
    from_s = max(task.release_s or 0.0, ready_s[Action.PICK] if is_unloading else 0.0)
    if is_restless and (route.relay or (block.in_buffer(slot.bay) and not move.final)):
        from_s = max(from_s, queue.available_s(task) - LONGEST_STAY_S / 2)
    return replace(
        move,
        pick_from_s=from_s,
        drop_from_s=ready_s[Action.DROP] if block.is_lane(slot) else 0.0,
        due_s=task.due_s if move.final else None,
        weight=queue.weight(task) * urgency if move.final or transfers else 0.0,
        transfers=tuple(transfer for transfer, _ in transfers),
    )
