"""Books that may lack something. The block stays stopped until an operator has checked them."""

from scheduler.model.errors import InputError
from twin.books.ledger import Ledger
from twin.books.records import Journal
from twin.view import Run


def review(ledger: Ledger, journal: Journal, is_shadow: bool) -> None:
    """At a start. Raises InputError if no operator could make these books fit for work."""
    if ledger.record.shadow and not is_shadow:
        raise InputError(
            "the journal is that of a shadow twin, a dry run; use another --data folder"
        )
    ledger.amend_block(shadow=is_shadow)
    for doubt in journal.doubts():
        distrust(ledger, doubt)


def distrust(ledger: Ledger, doubt: str) -> None:
    doubts = tuple(dict.fromkeys([*ledger.record.doubts, doubt]))
    ledger.amend_block(run=Run.STOPPED, doubts=doubts)
