"""What those who drive a twin may read of it. Nothing here changes anything.

Each reading is cheap. The whole state, as its users see it, is in `twin.showing`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from scheduler.model.block import Mode, Side
from scheduler.model.plan import Plan
from scheduler.model.yard import Box
from twin.books.ledger import Ledger
from twin.books.records import Totals
from twin.contract import Status
from twin.cranes.crane import Crane
from twin.operating.alarms.board import Alarms
from twin.planning.replanner import Replanner
from twin.view import Alarm, Forecast, Run


@dataclass(frozen=True)
class Gauges:
    _ledger: Ledger
    _cranes: Mapping[Side, Crane]
    _replanner: Replanner
    _alarms: Alarms

    # The cranes.

    @property
    def statuses(self) -> tuple[Status | None, Status | None]:
        """The last fresh one of the sea crane, and of the land crane."""
        return self._cranes[Side.SEA].mirror.status, self._cranes[Side.LAND].mirror.status

    @property
    def has_tried_both_links(self) -> bool:
        """Each crane has had its first stop, or cannot be reached."""
        return all(crane.handshake.armed or crane.link_failure for crane in self._cranes.values())

    @property
    def are_stops_written(self) -> bool:
        handshakes = [crane.handshake for crane in self._cranes.values() if crane.known]
        return all(handshake.armed or not handshake.connected for handshake in handshakes)

    # The books.

    @property
    def mode(self) -> Mode:
        return self._ledger.mode

    @property
    def totals(self) -> Totals:
        return self._ledger.totals

    @property
    def open_tasks(self) -> int:
        return len(self._ledger.entries)

    @property
    def journal_failure(self) -> str | None:
        return self._ledger.failure

    def boxes(self) -> Iterator[Box]:
        return iter(self._ledger.yard)

    def brakes(self) -> list[str]:
        """All that keeps a crane from going where a twin with a new journal would send it."""
        record, cranes = self._ledger.record, self._ledger.cranes.items()
        return [
            *([] if record.run is Run.RUNNING else [f"it was {record.run}"]),
            *(f"it was halted for the {halt.side} crane" for halt in record.halts),
            *(f"the {side} crane was held" for side, it in cranes if it.held),
            *(f"the {side} crane was out of service" for side, it in cranes if it.out_of_service),
            *(f"the area {closure.name} was closed" for closure in record.closures),
        ]

    # The plan.

    @property
    def has_planner(self) -> bool:
        return self._replanner.available

    @property
    def plan(self) -> Plan | None:
        """The latest, even if it is void."""
        return self._replanner.latest.plan

    @property
    def forecasts(self) -> dict[Mode, Forecast]:
        return self._replanner.forecasts

    @property
    def plans_made(self) -> int:
        """It counts the forecasts too."""
        return self._replanner.answers

    # The whole.

    @property
    def alarms(self) -> Mapping[str, Alarm]:
        """Those in force."""
        return self._alarms.raised

    @property
    def cleared_alarms(self) -> Mapping[str, Alarm]:
        """Those that nobody has acknowledged yet."""
        return self._alarms.cleared

    @property
    def gist(self) -> object:
        """It changes with the books, the plan, and what each crane is seen to do."""
        phases = [
            (c.live, c.mirror.status and c.mirror.status.phase) for c in self._cranes.values()
        ]
        return self._ledger.version, self._replanner.answers, phases

    def unreadiness(self) -> str | None:
        """Why it could not begin a task now."""
        for side, crane in self._cranes.items():
            if not (crane.live or self._ledger.cranes[side].out_of_service):
                return f"no fresh data from the {side} crane"
        return self._ledger.failure if self.has_planner else "the planner is starting"
