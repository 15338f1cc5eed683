"""Areas that an operator closes: closing, then clear, and at last open again."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from scheduler.model.areas import Closure, Range
from scheduler.model.block import Side, Span
from scheduler.model.errors import InputError
from scheduler.rules import closure_over
from twin import safety
from twin.books.events import AreaClosed, AreaOpened
from twin.books.ledger import Ledger
from twin.books.records import JournalError
from twin.cranes.crane import Crane
from twin.view import Run

MOST_CLOSURES = 100


class Closures:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane], overdue_s: float) -> None:
        self._ledger, self._block, self._cranes = ledger, ledger.block, cranes
        self._overdue_s = overdue_s
        self._closing_from_s: dict[str, float] = {}

    @property
    def _all(self) -> tuple[Closure, ...]:
        return self._ledger.record.closures

    @property
    def are_clear(self) -> bool:
        return all(closure.is_clear for closure in self._all)

    def close(self, closure: Closure) -> None:
        """Under a name that is in use, it may only repeat or widen that closure."""
        self._check_limits(closure)
        others = [other for other in self._all if other.name != closure.name]
        earlier = next((other for other in self._all if other.name == closure.name), None)
        if earlier and closure == replace(earlier, is_clear=False, bays_before=None):
            return
        if earlier and not self._takes_in(closure, earlier):
            raise InputError(
                f"name: {closure.name} is closed already, and this would open a part of it; "
                "use another name, or open it first"
            )
        if len(others) >= MOST_CLOSURES:
            raise InputError(f"{MOST_CLOSURES} areas are closed already; open some first")
        for side in self._in_service():
            home_m = self._block.home_bay(side) * self._block.bay_m
            if not self._is_clear_of(closure, side, home_m):
                raise InputError(
                    f"bays: the {side} crane would have no room on its side of the people; "
                    "take it out of service first"
                )
        entered_bays = earlier.entered_bays if earlier else None
        self._store(*others, replace(closure, bays_before=entered_bays))

    def open(self, name: str) -> None:
        others = [closure for closure in self._all if closure.name != name]
        if len(others) == len(self._all):
            closed = ", ".join(closure.name for closure in others) or "none"
            raise InputError(f"name: no area {name} is closed; the closed ones are: {closed}")
        self._store(*others)
        self._ledger.tell(AreaOpened(name=name))

    def check_return(self, side: Side) -> None:
        """A crane goes back into service only from its own side of all the people."""
        position_m = self._cranes[side].reservation.position_m
        for closure in self._all:
            if not self._is_clear_of(closure, side, position_m + self._slack_m(side)):
                raise InputError(
                    f"the {side} crane is not clear of the people in {closure.name}; "
                    "open that area first"
                )

    def watch(self, now: float) -> None:
        """Announce each area that the cranes have finished with, once that is stored."""
        ledger = self._ledger
        for closure in self._all:
            if closure.is_clear or self._hold_up(closure):
                continue
            if any(self._is_needed(closure, side, now) for side in Side):
                continue
            clear = replace(closure, is_clear=True, bays_before=None)
            with suppress(JournalError), ledger.transaction():
                self._store(*(clear if other is closure else other for other in self._all))
                ledger.tell(AreaClosed(closure.name, closure.bays, closure.rows, closure.people))

    def has_people(self, name: str) -> bool:
        return any(closure.name == name and closure.entered_bays for closure in self._all)

    def intruders(self) -> Iterator[tuple[str, Side]]:
        """The cranes that are seen too near to people who were told that it is safe."""
        for closure in self._all:
            for entered in safety.entered_spans([closure], self._block.bay_m):
                for side in self._in_service():
                    crane = self._cranes[side]
                    position_m = crane.reservation.position_m + self._slack_m(side)
                    is_clear = safety.is_clear(side, entered, position_m, self._block.safety_m)
                    if crane.live and not is_clear:
                        yield closure.name, side

    def delays(self, run: Run, now: float) -> Iterator[tuple[str, str]]:
        """Each area that cannot finish closing, or takes too long over it, with the reason."""
        closing = [closure for closure in self._all if not closure.is_clear]
        self._closing_from_s = {c.name: self._closing_from_s.get(c.name, now) for c in closing}
        for closure in closing:
            is_slow = now - self._closing_from_s[closure.name] > self._overdue_s
            needed = [side for side in Side if self._is_needed(closure, side, now)]
            for side in needed:
                if hitch := self._hitch(side, run) or ("has not left" if is_slow else None):
                    yield closure.name, f"the {side} crane {hitch}"
            if (reason := self._hold_up(closure)) and not needed:
                yield closure.name, reason

    def _hold_up(self, closure: Closure) -> str | None:
        """Why it cannot be announced, wherever the cranes are."""
        if self._ledger.failure:
            return "the cranes have left, but that cannot be stored"
        if closure.people and self._ledger.record.doubts:  # A halt may be among what they lack.
            return "the books are in doubt until somebody resumes"
        return None

    def _hitch(self, side: Side, run: Run) -> str | None:
        """Why a crane cannot leave."""
        record = self._ledger.cranes[side]
        if record.out_of_service or run is Run.STARTING:
            return None
        if record.held and not record.intent:
            return "is held"
        if run in (Run.PAUSED, Run.STOPPED, Run.HALTED):
            return f"stays while the block is {run}"
        return None if self._cranes[side].is_sound or run is Run.SHADOW else "cannot work"

    def _is_needed(self, closure: Closure, side: Side, now: float) -> bool:
        """Whether a crane has work in an area, or may be near its people."""
        record, crane = self._ledger.cranes[side], self._cranes[side]
        if record.out_of_service and crane.has_come_to_rest(now):
            return False  # The operator answers for where it stands.
        operation = record.operation
        if operation and closure_over(self._block, [closure], operation.slot, operation.length_ft):
            return True
        if not closure.people:
            return False
        span = crane.span
        if span is None or any(halt.side is side for halt in self._ledger.record.halts):
            return True
        return not all(self._is_clear_of(closure, side, end_m) for end_m in span)

    def _is_clear_of(self, closure: Closure, side: Side, position_m: float) -> bool:
        spans = safety.people_spans([closure], self._block.bay_m)
        return all(safety.is_clear(side, s, position_m, self._block.safety_m) for s in spans)

    def _slack_m(self, side: Side) -> float:
        """What a crane that stands at its limit may seem to be beyond it, the other way round."""
        return -2 * self._block.tolerance_m * side.inward

    def _in_service(self) -> list[Side]:
        return [side for side, record in self._ledger.cranes.items() if not record.out_of_service]

    def _check_limits(self, closure: Closure) -> None:
        bays, rows = Span(0, self._block.bays + 1), Span(1, self._block.rows)
        for name, given, limits in (("bays", closure.bays, bays), ("rows", closure.rows, rows)):
            if given and not limits.low <= given[0] <= given[1] <= limits.high:
                raise InputError(
                    f"{name}: give a first and a last one, from {limits.low} to {limits.high}"
                )

    def _takes_in(self, wide: Closure, narrow: Closure) -> bool:
        every_row: Range = 1, self._block.rows
        corners = zip(narrow.bays, narrow.rows or every_row, strict=True)
        return wide.people >= narrow.people and all(wide.covers(*corner) for corner in corners)

    def _store(self, *closures: Closure) -> None:
        self._ledger.amend_block(closures=closures)
