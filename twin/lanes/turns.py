"""Whose turn has come: which transfers could be made with the lanes as they are given out.

Lanes cannot deadlock, as one is given only for a transfer that waits for no vehicle outside.
"""

import math
from collections.abc import Container, Iterator, Mapping

from scheduler.model.plan import Action
from scheduler.model.problem import Hindrance, Wait
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfer
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.books.operations import waiting_near

PATIENCE_S = 300.0
"""How long the twin counts on a vehicle that is slow to enter or to leave its lane."""
PASSING = (Hindrance.ORDER, Hindrance.LANE)
"""The planner's causes that giving out lanes can end."""


class Turns:
    def __init__(self, ledger: Ledger, waits: Mapping[str, Wait]) -> None:
        self._ledger, self._waits = ledger, waits
        self.due_s = math.inf
        """When time alone could change one of the answers given so far."""

    def has_passed(self, time_s: float) -> bool:
        if time_s > self._ledger.now_s:
            self.due_s = min(self.due_s, time_s)
        return time_s <= self._ledger.now_s

    def hindrance(self, transfer: Transfer, beside: Transfer | None = None) -> str | None:
        """What it would still wait for if it had its lane, as had the one `beside` it."""
        given = {transfer.stay, (beside or transfer).stay}
        todo, seen = [(transfer.task, transfer.action)], {transfer.key}
        while todo:
            task, last = todo.pop()
            own = self._transfers_until(task, last)
            if reason := self._of_task(task, transfer) or self._of_vehicles(own, given):
                return reason
            for earlier, until in self._before(task, own):
                if (earlier.id, until) not in seen:
                    if reason := self._of_vehicles(self._transfers_until(earlier, until), given):
                        return reason
                    seen.add((earlier.id, until))
                    todo.append((earlier, until))
        return None

    def _transfers_until(self, task: Task, last: Action) -> list[Transfer]:
        own = self._ledger.transfers.of_task(task.id)
        return [it for it in own if last is Action.DROP or it.action is Action.PICK]

    def _before(self, task: Task, own: list[Transfer]) -> Iterator[tuple[Task, Action]]:
        ledger = self._ledger
        for transfer in own:
            yield from ((it.task, it.action) for it in ledger.transfers.ahead_of(transfer))
        for id in waiting_near(ledger, [task]).get(task.id, ()):
            yield ledger.entries[id].task, Action.DROP

    def _of_task(self, task: Task, asker: Transfer) -> str | None:
        wait = self._waits.get(task.id)
        if self._ledger.entries[task.id].held:
            return f"task {task.id} is held"
        if wait and wait.cause not in PASSING:
            return f"task {task.id} waits: {wait.reason}"
        if not self.has_passed((task.release_s or 0.0) - asker.lead_in_s):
            return f"task {task.id} is not released yet"
        is_by_the_clock = any(
            map(self._ledger.block.is_trusted_lane, (task.origin, task.destination))
        )
        if is_by_the_clock and not self.has_passed(task.available_s - asker.lead_in_s):
            return f"the vehicle of task {task.id} is not due yet"
        return None

    def _of_vehicles(self, transfers: list[Transfer], given: Container[object]) -> str | None:
        for transfer in transfers:
            if transfer.stay not in given and not self.has_lane(transfer):
                return f"{transfer.vehicle} comes first"
        return None

    def has_lane(self, transfer: Transfer) -> bool:
        berth = lanes.berth(self._ledger, transfer)
        if berth.lane is None or lanes.why_closed(self._ledger, transfer.end, berth.lane):
            return False
        visit = self._ledger.visits.get(transfer.vehicle)
        is_in_place = lanes.lot_for(self._ledger, transfer) or (visit and lanes.is_there(visit))
        return bool(is_in_place) or not self.has_passed(berth.from_s + PATIENCE_S)
