"""Three mends that can be taken out, to show that the stories find the fault behind each."""

from unittest.mock import patch

from scheduler.model.areas import Closure
from twin.books.ledger import Ledger
from twin.cranes import crane


def _stored_position_halt():
    """A restart forgets that a position was false."""
    check, reservation = crane.PositionCheck, crane.Reservation
    return patch.multiple(
        crane,
        PositionCheck=lambda block, stale_s, astray: check(block, stale_s, None),
        Reservation=lambda block, astray: reservation(block, None),
    )


def _acting_once_stored():
    """A resume confirms a position before it is known to be accepted."""
    return patch.object(Ledger, "once_stored", lambda ledger, act: act())


def _bays_before_widening():
    """A closure that is being widened counts as not yet entered."""
    entered = property(
        lambda closure: closure.bays if closure.people and closure.is_clear else None
    )
    return patch.object(Closure, "entered_bays", entered)


WITHOUT = {
    "restart": _stored_position_halt,
    "refusal": _acting_once_stored,
    "widening": _bays_before_widening,
}
"""Each gives a context in which that mend is out."""
