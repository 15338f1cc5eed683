"""Areas that an operator closes: closing, then clear, and at last open again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from scheduler.model.areas import Closure, Range
from scheduler.model.block import Side, Span
from scheduler.model.errors import InputError
from scheduler.rules import closure_over
from twin import safety
from twin.books.events import AreaClosed, AreaOpened
from twin.books.ledger import Ledger
from twin.cranes.crane import Crane
from twin.operating.alarms import Cause
from twin.view import Priority, Run

MOST_CLOSURES = 100


class Closures:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane]) -> None:
        self._ledger, self._block, self._cranes = ledger, ledger.block, cranes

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
        if earlier and closure == replace(earlier, is_clear=False):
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
        self._store(*others, closure)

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

    def watch(self) -> None:
        """Announce each area that the cranes have finished with."""
        for closure in self._all:
            if not closure.is_clear and not any(self._is_needed(closure, side) for side in Side):
                clear = replace(closure, is_clear=True)
                self._store(*(clear if other is closure else other for other in self._all))
                self._ledger.tell(
                    AreaClosed(
                        name=closure.name,
                        bays=closure.bays,
                        rows=closure.rows,
                        people=closure.people,
                    )
                )

    def intruders(self) -> list[tuple[Closure, Side]]:
        """The cranes that are too near to people who were told that it is safe."""
        found = []
        for closure in self._all:
            for side in self._in_service() if closure.is_clear else ():
                crane = self._cranes[side]
                position_m = crane.reservation.position_m + self._slack_m(side)
                if crane.live and not self._is_clear_of(closure, side, position_m):
                    found.append((closure, side))
        return found

    def alarm_causes(self, run: Run) -> Iterator[tuple[str, Cause]]:
        for closure in self._all:
            for side in () if closure.is_clear else Side:
                hitch = self._hitch(side, run)
                if hitch and self._is_needed(closure, side):
                    text = f"The area {closure.name} is not clear: the {side} crane {hitch}"
                    action = "Keep people out. Let the crane leave, or take it out of service (o)."
                    yield f"area/{closure.name}", Cause(Priority.MEDIUM, text, action)
        for closure, side in self.intruders():
            text = f"The {side} crane is too near the people in {closure.name}"
            action = "Both cranes are halted. Get the people out, then open the area."
            yield f"area/{closure.name}", Cause(Priority.HIGH, text, action)

    def _hitch(self, side: Side, run: Run) -> str | None:
        """Why a crane cannot leave."""
        record = self._ledger.cranes[side]
        if record.held and not record.intent:
            return "is held"
        if run in (Run.PAUSED, Run.STOPPED, Run.HALTED):
            return f"stays while the block is {run}"
        return None

    def _is_needed(self, closure: Closure, side: Side) -> bool:
        """Whether a crane has work in an area, or may be near its people."""
        record, span = self._ledger.cranes[side], self._cranes[side].span
        if record.out_of_service and not self._cranes[side].is_finishing:
            return False
        operation = record.operation
        if operation and closure_over(self._block, [closure], operation.slot, operation.length_ft):
            return True
        if not closure.people:
            return False
        if span is None or self._cranes[side].is_threat:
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
