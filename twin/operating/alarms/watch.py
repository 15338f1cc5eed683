"""Gathers all that is wrong now. One cause raises one alarm."""

from collections.abc import Iterator, Mapping

from scheduler.model.block import Side
from scheduler.model.problem import Hindrance
from twin.alarm_kinds import AlarmKind, Cause
from twin.books.ledger import Ledger
from twin.books.namesakes import Namesakes
from twin.cranes.command_judge import CommandJudge
from twin.operating.alarms import block, cranes
from twin.operating.alarms.vehicles import VehicleAlarms
from twin.operating.alarms.yard import YardAlarms
from twin.operating.closures import Closures
from twin.operating.halts import Halts
from twin.planning.replanner import Replanner
from twin.setup import Setup
from twin.view import Run

CONNECT_S = 5.0
"""In wall seconds: how long after its start the twin raises no alarm for a crane not yet heard."""


class AlarmWatch:
    def __init__(
        self,
        setup: Setup,
        ledger: Ledger,
        judges: Mapping[Side, CommandJudge],
        replanner: Replanner,
        closures: Closures,
        halts: Halts,
        namesakes: Namesakes,
    ) -> None:
        self._setup, self._ledger, self._judges, self._replanner = setup, ledger, judges, replanner
        self._closures, self._halts, self._namesakes = closures, halts, namesakes
        self._yard, self._vehicles = YardAlarms(ledger), VehicleAlarms(ledger, setup.wait_limit_s)
        self._patient_until_s = ledger.now_s + CONNECT_S * setup.speed
        self._in_the_books: tuple[int, list[Cause]] = -1, []
        self.reported: dict[str, Cause] = {}
        """The causes that only the runtime can see, by alarm id."""

    @property
    def due_s(self) -> float:
        """When the clock alone next raises one, though the cranes are sound."""
        return self._vehicles.due_s

    def causes(self, run: Run, now: float) -> dict[str, Cause]:
        """Of two with one id, the later counts."""
        ledger, halts = self._ledger, self._halts.in_force()
        found = [*self._of_the_books(), *self.reported.values()]
        for side in Side:
            found += self._of_crane(side, now)
        found += self._of_the_yard()
        found += self._vehicles.causes(now)
        found += (block.of_closing(*delay) for delay in self._closures.delays(run, now))
        found += (cranes.of_halt(halt, self._judges[halt.side].crane) for halt in halts)
        if ledger.failure:
            found.append(block.of_journal(ledger.failure))
        if self._replanner.failure:
            found.append(block.of_planner(self._replanner.failure))
        return {cause.id: cause for cause in found}

    def has_trouble(self, side: Side, now: float) -> bool:
        """Whether a crane has an alarm that may clear by the clock alone."""
        judge, setup = self._judges[side], self._setup
        trouble = cranes.trouble(judge.crane, judge, setup, self._ledger, now)
        return bool(trouble or cranes.no_brake(judge.crane, setup, now))

    def _of_crane(self, side: Side, now: float) -> Iterator[Cause]:
        judge = self._judges[side]
        crane = judge.crane
        if not (crane.mirror.status or now > self._patient_until_s):
            return
        if trouble := cranes.trouble(crane, judge, self._setup, self._ledger, now):
            yield trouble
        elif box := self._stranded(side):
            yield cranes.no_room(side, box)
        yield from filter(None, (cranes.drift(crane), cranes.no_brake(crane, self._setup, now)))

    def _of_the_books(self) -> list[Cause]:
        ledger = self._ledger
        if self._in_the_books[0] != ledger.version:
            found = [*block.in_the_books(ledger), *block.of_namesakes(self._namesakes.doubles())]
            self._in_the_books = ledger.version, found
        return self._in_the_books[1]

    def _of_the_yard(self) -> list[Cause]:
        """Tasks that wait for a crane need no alarm beside that crane's own."""
        causes = self._yard.causes(self._replanner.waits, self._replanner.latest.plan)
        records = self._ledger.cranes.values()
        if not causes or any(record.out_of_service or record.held for record in records):
            return causes
        has_trouble = not all(judge.crane.can_work for judge in self._judges.values())
        skipped = (Hindrance.CRANE, Hindrance.HELD) if has_trouble else (Hindrance.CRANE,)
        return [cause for cause in causes if cause.id not in map(AlarmKind.WAITING.id, skipped)]

    def _stranded(self, side: Side) -> str | None:
        """A box aboard that the latest plan could not set down."""
        record, agenda = self._ledger.cranes[side], self._replanner.latest
        if not record.load or record.intent or record.held or agenda.epoch != self._ledger.epoch:
            return None
        return (
            record.load.box if self._judges[side].crane.can_work and not agenda.next(side) else None
        )
