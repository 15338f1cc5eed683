"""Which positions a resume vouches for: only those that its sender can have seen."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from scheduler.model.block import Side
from twin.books.ledger import Ledger
from twin.cranes.crane import Crane
from twin.view import Run

NOTICE_S = 5.0
"""In wall seconds, how long it takes to notice a new reading in a block that stands anyway."""


class _Question(NamedTuple):
    """Is this crane where it says?"""

    asked_s: float
    """When its alarm was raised."""
    surprises: int
    answerable_s: float
    """A resume that was sent before then is not about the present reading."""


class Vouching:
    """A resume may be on its way for a stop, a pause or an older alarm, just as a reading jumps."""

    def __init__(
        self, ledger: Ledger, cranes: Mapping[Side, Crane], speed: float, halted: Iterable[Side]
    ) -> None:
        """The alarms of the cranes that were `halted` before a restart are no news."""
        self._ledger, self._cranes, self._notice_s = ledger, cranes, NOTICE_S * speed
        self._questions = {side: _Question(ledger.now_s, 0, ledger.now_s) for side in halted}

    def watch(self, halted: Iterable[Side]) -> None:
        """Take the cranes whose halts for a position are in force."""
        self._questions = {side: self._question(side) for side in halted}

    def can_be_meant(self, side: Side, sent_s: float) -> bool:
        return self._question(side).answerable_s <= min(sent_s, self._ledger.now_s)

    def _question(self, side: Side) -> _Question:
        now, surprises = self._ledger.now_s, self._cranes[side].position_check.surprises
        earlier = self._questions.get(side)
        if earlier and earlier.surprises == surprises:
            return earlier
        answerable_s = now + self._notice_s if self._is_resume_due(side) else now
        if earlier:
            return _Question(earlier.asked_s, surprises, max(earlier.answerable_s, answerable_s))
        return _Question(now, surprises, answerable_s)

    def _is_resume_due(self, side: Side) -> bool:
        """Whether somebody has a reason to resume that is older than this crane's reading."""
        seen_by_s = self._ledger.now_s - self._notice_s
        older = {s for s, question in self._questions.items() if question.asked_s <= seen_by_s}
        if self._cranes[side].position_check.looks_mended:
            older.discard(side)
        return bool(older) or self._ledger.record.run is not Run.RUNNING
