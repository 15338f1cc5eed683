"""The gate through which every move enters a draft."""

import pytest

from scheduler.model.areas import Closure
from scheduler.model.block import Side, Slot
from scheduler.model.problem import Hindrance
from scheduler.stacking.proposals import Proposal, Purpose
from tests.scheduler.stacking.drafts import (
    NARROW,
    RACKED,
    SEA_LANE,
    carrying,
    draft_of,
    live,
    shift,
    yard_of,
)

FIRST, SECOND = shift("B", (3, 1, 0), "first"), shift("B", SEA_LANE, "second")
OUT = shift("A", SEA_LANE)
YARD = yard_of(RACKED, b1="A B", b2="R")


def propose(draft, name, to, purpose, task=None):
    return draft.add(Proposal(draft.yard.find(name), Slot(*to), purpose, task))


@pytest.mark.parametrize(
    ("proposal", "fields", "cause"),
    [
        (("A", SEA_LANE, Purpose.DELIVERY, OUT), {}, "is under B"),
        (("B", SEA_LANE, Purpose.DELIVERY, SECOND), {}, "waits for task first"),
        (("B", (6, 1, 1), Purpose.DELIVERY, FIRST), {}, "nothing asks for"),
        (("B", (3, 1, 1), Purpose.DELIVERY, FIRST), {"held": {"first": "jammed"}}, "jammed"),
        (("B", (3, 1, 1), Purpose.REHANDLE, OUT), {"held": {"first": "jammed"}}, "left alone"),
        (("B", (3, 1, 2), Purpose.REHANDLE, OUT), {}, "would float"),
        (("B", SEA_LANE, Purpose.REHANDLE, OUT), {}, "is a lane"),
        (("B", (7, 1, 1), Purpose.REHANDLE, OUT), {}, "no one crane"),
        (("B", (3, 1, 1), Purpose.REHANDLE, OUT), {"closed": frozenset({(3, 1)})}, "is closed"),
        (("B", (3, 1, 1), Purpose.REHANDLE, OUT), {"closures": [Closure("X", (1, 1))]}, "X is"),
        (("R", (3, 1, 1), Purpose.HOUSEKEEPING), {"housekeeping": True}, "only in racks"),
        (("B", (3, 1, 1), Purpose.HOUSEKEEPING), {}, "nothing asks for"),
    ],
)
def test_a_move_that_breaks_a_rule_is_refused_and_changes_nothing(proposal, fields, cause):
    draft = draft_of(live(YARD, FIRST, SECOND, OUT, **fields))
    assert cause in propose(draft, *proposal).reason
    assert not draft.moves
    assert set(draft.yard) == set(YARD)


def test_no_box_is_lifted_before_the_cranes_are_free():
    draft = draft_of(carrying(live(YARD, FIRST), Side.SEA, "X", (3, 1, 1), ""))
    assert propose(draft, "B", (3, 1, 1), Purpose.DELIVERY, FIRST).cause is Hindrance.CRANE


def test_the_stack_that_a_relay_needs_takes_no_box_until_that_move_is_taken_back():
    across, into = shift("A", (8, 1, 1)), shift("B", (4, 1, 0))
    yard = yard_of(NARROW, b1="A", b2="B")
    draft = draft_of(live(yard, across, into))
    assert propose(draft, "A", (8, 1, 1), Purpose.DELIVERY, across) is None
    assert propose(draft, "B", (4, 1, 1), Purpose.DELIVERY, into).cause is Hindrance.ORDER
    draft.take_back(0)
    assert (set(draft.yard), draft.done) == (set(yard), {})
    assert propose(draft, "B", (4, 1, 1), Purpose.DELIVERY, into) is None
    assert propose(draft, "A", (8, 1, 1), Purpose.DELIVERY, across).cause is Hindrance.BUFFER
