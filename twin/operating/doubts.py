"""Books that may lack something. The block stays stopped until an operator has checked them."""

from twin.books.ledger import Ledger
from twin.operating.alarms import Cause
from twin.view import Priority, Run

ALARM = "books"


def distrust(ledger: Ledger, doubt: str) -> None:
    doubts = tuple(dict.fromkeys([*ledger.record.doubts, doubt]))
    ledger.amend_block(run=Run.STOPPED, doubts=doubts)


def alarm_cause(ledger: Ledger) -> Cause:
    return Cause(
        Priority.HIGH,
        ". ".join(ledger.record.doubts),
        "Check the tasks, boxes, holds and closed areas against the yard, then resume (r).",
    )
