"""A box that no stack can take is parked in the buffer, and sent on as soon as one can.

That one way serves a blocker in a full block, a reefer in a full area, a load with nowhere to go,
and a box whose area only the other crane reaches.
"""

from collections.abc import Collection, Iterable

from scheduler.model.block import Stack
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.stacking.draft import AFTER_THE_RELAYS, Draft
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder

WHY = "in the buffer, as no other stack can take it"


def park(
    draft: Draft, box: Box, purpose: Purpose, task: Task | None = None, why: str = WHY
) -> Wait | None:
    """Add a move to the lowest and nearest slot of the buffer that the gate lets it have."""
    block, buffer, aboard = draft.block, draft.buffer, draft.carrier(box.name)
    here = draft.situation.cranes[aboard] if aboard else box.slot
    stacks = buffer.for_handovers(box.length_ft) if purpose is Purpose.HANDOVER else buffer.ground
    slots = sorted(
        (
            draft.promises.spoiled_by(box._replace(slot=slot)),
            slot.tier,
            block.travel_s(slot.bay - here.bay, slot.row - here.row),
            slot,
        )
        for slot in map(draft.yard.top, stacks)
        if slot.tier <= block.tiers
    )
    wait = Wait(Hindrance.ROOM, f"no stack within reach can take {box.name}")
    for spoils_a_promise, _, _, slot in slots:
        if spoils_a_promise and not draft.yard.complete:
            break  # Without an inventory, it could never be sent on.
        objection = draft.add(Proposal(box, slot, purpose, task, why))
        if objection is None:
            return None
        if objection is AFTER_THE_RELAYS:
            wait = objection
    return wait


def send_on(
    draft: Draft, finder: SlotFinder, boxes: Iterable[Box], avoid: Collection[Stack] = ()
) -> list[Box]:
    """Add a move for each of these parked boxes that a stack can take, and return the others."""
    left = []
    for box in boxes:
        is_free = not draft.may_lift(box)
        choice = finder.slot_aside(box, draft.situation.mode, avoid=avoid) if is_free else None
        why = f"it may not stay in the buffer; {choice.why}" if choice else ""
        if not choice or draft.add(Proposal(box, choice.slot, Purpose.HOUSEKEEPING, why=why)):
            left.append(box)
    return left


def leave_out_round_trips(draft: Draft) -> None:
    """Keep a box parked that would be sent on, only to be parked in the same slot again.

    Each new plan would begin by sending it on, and the task that it makes way for would never come.
    """
    for sent in [p for p in draft.proposals if p.purpose is Purpose.HOUSEKEEPING]:
        before = tuple(draft.proposals)
        later = before[before.index(sent) + 1 :]
        back = next((p for p in later if p.box.name == sent.box.name), None)
        if back and back.purpose is Purpose.REHANDLE and back.slot == sent.box.slot:
            draft.go_to([p for p in before if p is not sent and p is not back])
            if len(draft.proposals) < len(before) - 2:
                draft.go_to(before)


def stranded(draft: Draft, finder: SlotFinder) -> list[Box]:
    """The parked boxes that could not be sent on now."""
    count = len(draft.moves)
    left = send_on(draft, finder, draft.buffer.parked())
    draft.take_back(count)
    return left
