"""Giving out the lanes of one end: what both kinds have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping

from scheduler.model.block import Side
from scheduler.model.lanes import Lanes
from scheduler.model.transfers import Transfer
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.books.records import Visit
from twin.lanes.turns import PATIENCE_S, Turns
from twin.view import Presence

ALL_TAKEN = "no lane is free"


class Giver(ABC):
    def __init__(
        self, ledger: Ledger, end: Side, own: Lanes, turns: Turns, planned: Mapping[str, int]
    ) -> None:
        """`planned` has the lane that the plan expects for each task at this end."""
        self._ledger, self._end, self._lanes = ledger, end, own
        self._turns, self._planned = turns, planned

    def give(self) -> dict[str, str]:
        """Returns why each vehicle that still waits does so. One's turn can bring the next's."""
        while True:
            reasons = {}
            for visit in self._waiting():
                if reason := self._try(visit):
                    reasons[visit.vehicle] = reason
                else:
                    break
            else:
                if not self._make_room(reasons):
                    return reasons

    @abstractmethod
    def _try(self, visit: Visit) -> str | None:
        """Call a vehicle into a lane, or say why not."""

    @abstractmethod
    def _make_room(self, reasons: Mapping[str, str]) -> bool:
        """What else can be done for the lanes. True if it has changed anything."""

    def _waiting(self) -> list[Visit]:
        """First any whose box is on its way, and then by what their wait has cost.

        One that is displaced keeps its lane until it gets another, as it is still driving there.
        """
        ledger = self._ledger

        def claim(visit: Visit) -> tuple[bool, float]:
            tasks = [transfer.task for transfer in ledger.transfers.of_vehicle(visit.vehicle)]
            priority = max((task.priority for task in tasks), default=1.0)
            is_fetched = any(ledger.crane_for(task.box) for task in tasks)
            return is_fetched, priority * (ledger.now_s - visit.since_s + PATIENCE_S)

        own = (visit for visit in ledger.visits.values() if visit.end is self._end)
        waiting = (
            v for v in own if v.presence is Presence.WAITING or lanes.is_displaced(ledger, v)
        )
        return sorted(waiting, key=claim, reverse=True)

    def _open_rows(self, transfer: Transfer | None = None) -> list[int]:
        """Those that are not closed and, for a transfer, that its tasks allow."""
        named = self._ledger.transfers.named_row(transfer) if transfer else 0
        rows = (row for row in self._lanes.rows if named in (0, row))
        return [row for row in rows if not lanes.why_closed(self._ledger, self._end, row)]

    def _free_rows(self, transfer: Transfer | None = None) -> list[int]:
        users = (lanes.visits_in, lanes.lots_in, lanes.crane_in)
        rows = self._open_rows(transfer)
        return [row for row in rows if not any(it(self._ledger, self._end, row) for it in users)]

    def _best(self, rows: Iterable[int], transfer: Transfer) -> int:
        """Not one that a waiting vehicle must have, and else the nearest to the plan's."""
        ledger = self._ledger
        others = (it for v in self._waiting() for it in ledger.transfers.of_vehicle(v.vehicle))
        named = {it.row for it in others}
        box = ledger.yard.find(transfer.task.box)
        near = self._planned.get(transfer.task.id, box.slot.row if box else ledger.block.home_row)
        return min(rows, key=lambda row: (row in named, abs(row - near)))
