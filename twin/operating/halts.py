"""Halts: why the twin itself keeps both cranes standing.

A halt is a latch in the journal. `_found` sets it, and only its own remedy clears it: what
`_is_remedied` names, or the control that calls `lift`. That its cause can no longer be seen, after
a silence or a restart, ends nothing.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import assert_never

from scheduler.model.block import Side
from twin.books.ledger import Ledger
from twin.books.records import Halt, HaltCause
from twin.cranes.crane import Crane
from twin.operating.closures import Closures
from twin.operating.vouching import Vouching


class Halts:
    def __init__(
        self, ledger: Ledger, cranes: Mapping[Side, Crane], closures: Closures, speed: float
    ) -> None:
        self._ledger, self._cranes, self._closures = ledger, cranes, closures
        self._enforced: list[Halt] = []
        self.vouching = Vouching(ledger, cranes, speed, self.in_force())

    def in_force(self) -> list[Halt]:
        """One for a position rests while an operator answers for that crane's place."""
        cranes = self._ledger.cranes
        return [
            halt
            for halt in self._ledger.record.halts
            if not (halt.cause is HaltCause.POSITION and cranes[halt.side].out_of_service)
        ]

    def for_position(self) -> list[Side]:
        return [halt.side for halt in self.in_force() if halt.cause is HaltCause.POSITION]

    def watch(self, now: float) -> None:
        stored = self._ledger.record.halts
        kept = [self._up_to_date(halt) for halt in stored if not self._is_remedied(halt, now)]
        new = [halt for halt in self._found(now) if not any(map(halt.is_same, kept))]
        if (*kept, *new) != stored:
            self._ledger.amend_block(halts=(*kept, *new))
        before, self._enforced = self._enforced, self.in_force()
        self._note_news(now)
        if any(not any(map(halt.is_same, before)) for halt in self._enforced):
            for crane in self._cranes.values():
                crane.stop()
        if new:
            self._ledger.commit_brake()

    def lift(self, cause: HaltCause, side: Side) -> None:
        lifted = Halt(cause, side)
        halts = self._ledger.record.halts
        self._ledger.amend_block(halts=tuple(halt for halt in halts if not halt.is_same(lifted)))

    def _note_news(self, now: float) -> None:
        """Store which readings are too new for a resume, so that a restart cuts no wait short."""
        sides, stored = self.for_position(), self._ledger.record.halts
        self.vouching.watch(sides)
        noted = tuple(
            replace(halt, is_news=not self.vouching.can_be_meant(halt.side, now))
            if halt.cause is HaltCause.POSITION and halt.side in sides
            else halt
            for halt in stored
        )
        if noted != stored:
            self._ledger.amend_block(halts=noted)

    def _found(self, now: float) -> Iterator[Halt]:
        for side, crane in self._cranes.items():
            if crane.astray:
                yield Halt(HaltCause.POSITION, side, astray=crane.astray)
            if crane.by_hand and not self._ledger.cranes[side].out_of_service:
                yield Halt(HaltCause.BY_HAND, side)
            if crane.has_left_its_span:
                yield Halt(HaltCause.SPAN, side)
            if now < crane.rival_until_s:
                yield Halt(HaltCause.RIVAL, side)
        for area, side in self._closures.intruders():
            yield Halt(HaltCause.PEOPLE, side, area)

    def _is_remedied(self, halt: Halt, now: float) -> bool:
        crane = self._cranes[halt.side]
        is_out = self._ledger.cranes[halt.side].out_of_service is not None
        is_seen = crane.live and not crane.astray
        match halt.cause:
            case HaltCause.POSITION:
                return not crane.astray
            case HaltCause.BY_HAND:
                return is_out or (crane.live and crane.is_in_auto)
            case HaltCause.SPAN:
                return not is_out or (is_seen and not crane.has_left_its_span)
            case HaltCause.PEOPLE:
                is_driven_out = is_seen and (halt.area, halt.side) not in self._closures.intruders()
                return is_out or is_driven_out or not self._closures.has_people(halt.area)
            case HaltCause.RIVAL:
                return now >= crane.rival_until_s and (is_out or crane.has_listened(now))
            case _:
                assert_never(halt.cause)

    def _up_to_date(self, halt: Halt) -> Halt:
        """Keep a false reading as it is once the crane stands, for a restart to go on from."""
        crane, stored = self._cranes[halt.side], halt.astray
        if not (stored and crane.astray) or crane.is_rolling:
            return halt
        has_moved = abs(crane.astray.reading_m - stored.reading_m) > self._ledger.block.tolerance_m
        has_lost_count = crane.astray.error_m is None and stored.error_m is not None
        return replace(halt, astray=crane.astray) if has_moved or has_lost_count else halt
