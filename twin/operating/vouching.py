"""What a resume vouches for: only the positions and doubts that its sender can have seen."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from scheduler.model.block import Side
from twin.books.ledger import Ledger
from twin.books.records import Halt, HaltCause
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
        self, ledger: Ledger, cranes: Mapping[Side, Crane], speed: float, halts: Iterable[Halt]
    ) -> None:
        """Of the `halts` from before a restart, one that was still news gets its time anew."""
        self._ledger, self._cranes, self._notice_s = ledger, cranes, NOTICE_S * speed
        self._questions = {
            halt.side: _Question(-math.inf, 0, ledger.now_s + self._notice_s * halt.is_news)
            for halt in halts
            if halt.cause is HaltCause.POSITION
        }
        self._doubts: dict[str, float] = {}
        """Each doubt about the books, with the time when this twin first had it."""

    def watch(self, halted: Iterable[Side]) -> None:
        """Take the cranes whose halts for a position are in force."""
        self._questions = {side: self._question(side) for side in halted}
        now, doubts = self._ledger.now_s, self._ledger.record.doubts
        self._doubts = {doubt: self._doubts.get(doubt, now) for doubt in doubts}

    def knows_the_doubts(self, sent_s: float) -> bool:
        now, doubts = self._ledger.now_s, self._ledger.record.doubts
        return all(self._doubts.get(doubt, now) <= sent_s for doubt in doubts)

    def can_be_meant(self, side: Side, sent_s: float) -> bool:
        return self._question(side).answerable_s <= min(sent_s, self._ledger.now_s)

    def _question(self, side: Side) -> _Question:
        now, surprises = self._ledger.now_s, self._cranes[side].position_check.surprises
        earlier = self._questions.get(side)
        if earlier and earlier.surprises == surprises:
            return earlier
        answerable_s = now + self._notice_s if self._is_resume_due() else now
        if earlier:
            return _Question(earlier.asked_s, surprises, max(earlier.answerable_s, answerable_s))
        return _Question(now, surprises, answerable_s)

    def _is_resume_due(self) -> bool:
        """Whether somebody has a reason to resume that is older than the present reading."""
        seen_by_s = self._ledger.now_s - self._notice_s
        is_asked = any(question.asked_s <= seen_by_s for question in self._questions.values())
        return is_asked or self._ledger.record.run is not Run.RUNNING
