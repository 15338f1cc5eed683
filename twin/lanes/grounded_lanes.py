"""Giving out grounded lanes: to boxes ahead of their carriers, and to carriers in their turn."""

import math
from collections.abc import Iterator, Mapping

from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from twin.books import lanes, serving
from twin.books.records import Lot, Visit
from twin.lanes.giving import ALL_TAKEN, Giver
from twin.lanes.turns import PATIENCE_S
from twin.lanes.visits import call
from twin.view import Presence

AHEAD_S = 1800.0
"""A box is set down in a lane at most this long before its carrier is expected."""


class GroundGiver(Giver):
    def _try(self, carrier: Visit) -> str | None:
        brings = self._brought(carrier.vehicle)
        return self._let_bring(carrier, brings) if brings else self._let_take(carrier)

    def _let_bring(self, carrier: Visit, brings: list[Transfer]) -> str | None:
        first = min(brings, key=self._turn_to_bring)
        if reason := self._turns.hindrance(first) or self._carrier_ahead(first.task, first):
            return reason
        ledger, tasks = self._ledger, [transfer.task for transfer in brings]
        for task in tasks:
            if ledger.grounded(task.box) or not lanes.is_next_for_its_box(ledger, task):
                return f"{task.box} has yet to leave the block"
        free = self._free_rows(first)
        if not free:
            return ALL_TAKEN
        reason = next(filter(None, map(self._turns.hindrance, brings)), None)
        if reason and not self._another_lane_clears(first):
            return reason
        self._call(carrier, self._best(free, first), tasks)
        return None

    def _turn_to_bring(self, transfer: Transfer) -> tuple[bool, int]:
        """A box that no queue waits for, now or in a later task, gives its carrier no turn."""
        task = transfer.task
        return not any(it.queue for it in self._ledger.tasks_of(task.box)), task.sequence or 0

    def _another_lane_clears(self, beside: Transfer) -> bool:
        """Boxes cannot be sent back, so those that wait for other carriers leave them a lane."""
        ledger, rows = self._ledger, self._open_rows()

        def clears(row: int) -> bool:
            stays = [(it.vehicle, it.action) for it in lanes.lots_in(ledger, self._end, row)]
            stays += [(it.vehicle, Action.PICK) for it in lanes.visits_in(ledger, self._end, row)]
            picks = (it for it in self._all(Action.PICK) if it.stay in stays)
            return not any(self._turns.hindrance(pick, beside) for pick in picks)

        return len(rows) == 1 or sum(map(clears, rows)) > 1

    def _let_take(self, carrier: Visit) -> str | None:
        ledger, end = self._ledger, self._end
        lot = next((it for it in self._outbound() if it.vehicle == carrier.vehicle), None)
        to_come = [it for it in lanes.needing(ledger, carrier.vehicle) if it.end is end]
        hindrances = [self._turns.hindrance(transfer) for transfer in to_come]
        if not (lot or to_come):
            return "it has no task at this end"
        if not (lot and lot.boxes and all(hindrances)):
            return next(filter(None, hindrances), "the crane has yet to set its box down")
        tasks = [it.task for it in lot.boxes]
        if lanes.crane_in(ledger, end, lot.lane) or lanes.visits_in(ledger, end, lot.lane):
            return f"lane {lot.lane} is in use"
        reason = (
            lanes.why_closed(ledger, end, lot.lane)
            or self._carrier_ahead(min(tasks, key=lambda it: (not it.queue, it.sequence or 0)))
            or self._fetched_back(lot)
        )
        if not reason:
            self._call(carrier, lot.lane, tasks)
        return reason

    def _call(self, carrier: Visit, row: int, tasks: list[Task]) -> None:
        ledger = self._ledger
        call(ledger, carrier, row)
        for task in tasks if carrier.presence is Presence.WAITING else ():
            serving.count_wait(ledger, self._end, task, ledger.now_s - carrier.waits_from_s)

    def _carrier_ahead(self, task: Task, transfer: Transfer | None = None) -> str | None:
        """A carrier with a lower number in the same queue must be in its lane, or have been.

        For a box that it takes, that is the lane of the box, and not one that it first brings to.
        """
        ledger = self._ledger
        earlier = [
            lot.vehicle
            for lot in ledger.record.lots
            for other in lot.boxes
            if lot.action is Action.DROP and _is_before(other.task, task) and not self._is_at(lot)
        ]
        for other in ledger.transfers.ahead_of(transfer) if transfer else ():
            if other.action is Action.DROP or not other.lanes.is_ground:
                return f"{other.vehicle} comes first"
            if not (lanes.lot_for(ledger, other) or self._is(other.vehicle, Presence.IN_LANE)):
                earlier.append(other.vehicle)
        return f"{earlier[0]} comes first" if earlier else None

    def _is_at(self, lot: Lot) -> bool:
        present = lanes.visits_in(self._ledger, lot.end, lot.lane)
        return any(v.vehicle == lot.vehicle and v.presence is Presence.IN_LANE for v in present)

    def _fetched_back(self, lot: Lot) -> str | None:
        ledger = self._ledger
        for task in ledger.open_tasks.touching(it.box.name for it in lot.boxes):
            transfer = ledger.transfers.find(task.id, Action.PICK)
            if transfer and lanes.lot_for(ledger, transfer):
                return f"task {task.id} takes its box back into the block"
        return None

    def _make_room(self, reasons: Mapping[str, str]) -> bool:
        """Keep a lane for the next box that is needed, or give up one that is kept in vain."""
        ledger = self._ledger
        for lot in self._outbound():
            if not (
                lot.boxes or lanes.crane_in(ledger, self._end, lot.lane) or self._is_of_use(lot)
            ):
                ledger.replace_lot(lot, None)
                return True
        for transfer in self._by_need() if self._free_rows() else ():
            free = self._rows_to_spare(transfer)
            if free and not self._turns.hindrance(transfer):
                row = self._best(free, transfer)
                ledger.replace_lot(
                    None, Lot(self._end, row, transfer.vehicle, Action.DROP, ledger.now_s)
                )
                return True
        return False

    def _is_of_use(self, lot: Lot) -> bool:
        own = self._ledger.transfers.of_vehicle(lot.vehicle)
        drops = [it for it in own if it.action is Action.DROP and it.end is self._end]
        is_alone = len(lanes.lots_in(self._ledger, self._end, lot.lane)) == 1
        if not (drops and is_alone and lot.lane in self._open_rows(drops[0])):
            return False
        return not all(map(self._turns.hindrance, drops))

    def _by_need(self) -> list[Transfer]:
        """The boxes whose carriers wait, then those that are soon expected, then the rest."""
        ledger, needed = self._ledger, []
        kept = {lot.vehicle for lot in self._outbound()}
        soon_s = ledger.now_s + AHEAD_S
        next_s = math.inf
        for transfer in self._all(Action.DROP):
            is_away = not self._is(transfer.vehicle, Presence.WAITING)
            need_s = (
                transfer.task.available_s if is_away else ledger.visits[transfer.vehicle].since_s
            )
            if need_s > soon_s:
                next_s = min(next_s, need_s)
            elif transfer.vehicle not in kept:
                needed.append(((is_away, self._is_missing(transfer), need_s), transfer))
        self._turns.has_passed(next_s - AHEAD_S)
        return [transfer for _, transfer in sorted(needed, key=lambda pair: pair[0])]

    def _rows_to_spare(self, transfer: Transfer) -> list[int]:
        """The last lanes, and those that arrivals name, are for a box that is taken at once."""
        free, brings = self._free_rows(transfer), self._brought(transfer.vehicle)
        is_awaited = self._is(transfer.vehicle, Presence.WAITING) and not brings
        if is_awaited and not (self._carrier_ahead(transfer.task) or self._follows_swap(transfer)):
            return free
        if not (free and self._leaves_room(transfer)):
            return []
        rivals = (it for it in self._all(None if brings else Action.PICK) if it.row)
        rivals = (it for it in rivals if it.stay != transfer.stay)
        named = {it.row for it in rivals if not _is_before(transfer.task, it.task)}
        return [row for row in free if row not in named]

    def _follows_swap(self, transfer: Transfer) -> bool:
        """A carrier before it in its queue needs a free lane, as it brings before it takes."""
        transfers = self._ledger.transfers
        own = [it.task for it in transfers.of_stay(transfer)]
        for lot in (lot for lot in self._outbound() if self._brought(lot.vehicle)):
            theirs = [it.task for it in lot.boxes]
            theirs += [it.task for it in transfers.of_vehicle(lot.vehicle)]
            if any(_is_before(other, task) for other in theirs for task in own):
                return True
        return False

    def _leaves_room(self, transfer: Transfer) -> bool:
        ledger = self._ledger
        lanes_open, outbound = len(self._open_rows()), len(self._outbound())
        if lanes_open == 1:
            others = (it for it in self._all() if it.stay != transfer.stay)
            return all(_is_before(transfer.task, other.task) for other in others)
        by_s = max(ledger.now_s, transfer.task.available_s)
        arrivals = (it for it in self._all(Action.PICK) if it.task.available_s <= by_s)
        has_arrivals = not all(map(self._is_missing, arrivals))
        return outbound < (lanes_open // 2 if has_arrivals else lanes_open - 1)

    def _is_missing(self, transfer: Transfer) -> bool:
        """Its carrier is so late that the others come first."""
        ledger = self._ledger
        if transfer.vehicle in ledger.visits or lanes.lot_for(ledger, transfer):
            return False
        return self._turns.has_passed(transfer.task.available_s + PATIENCE_S)

    def _all(self, action: Action | None = None) -> Iterator[Transfer]:
        own = (it for it in self._ledger.transfers if it.end is self._end)
        return (transfer for transfer in own if action in (None, transfer.action))

    def _outbound(self) -> list[Lot]:
        own = (lot for lot in self._ledger.record.lots if lot.end is self._end)
        return [lot for lot in own if lot.action is Action.DROP]

    def _brought(self, vehicle: str) -> list[Transfer]:
        own = lanes.needing(self._ledger, vehicle)
        return [it for it in own if it.action is Action.PICK and it.end is self._end]

    def _is(self, vehicle: str, presence: Presence) -> bool:
        visit = self._ledger.visits.get(vehicle)
        return visit is not None and visit.presence is presence


def _is_before(task: Task, other: Task) -> bool:
    is_same_queue = task.queue is not None and task.queue == other.queue
    return is_same_queue and (task.sequence or 0) < (other.sequence or 0)
