"""The open tasks, each with when it should be done and why it waits."""

import heapq
from collections.abc import Mapping

from scheduler.model.block import Side
from scheduler.model.plan import Action, Operation
from scheduler.model.tasks import Task
from twin.books import lanes
from twin.books.records import Entry
from twin.core import Twin
from twin.showing.activity import STANDSTILLS
from twin.view import NOT_CHOSEN, TaskStatus, TaskView

SHOWN = 200


def queue(twin: Twin, ends: Mapping[str, float], now: float) -> tuple[TaskView, ...]:
    """What cannot go on needs the operator, so it comes first. The rest follow by their ETA."""
    entries = twin.ledger.entries.values()
    soonest = heapq.nsmallest(SHOWN, entries, key=lambda entry: ends.get(entry.task.id, -1.0))
    progress = _Progress(twin, now)
    return tuple(progress.view(entry, ends.get(entry.task.id)) for entry in soonest)


class _Progress:
    """What the cranes and the plan have for each task."""

    def __init__(self, twin: Twin, now: float) -> None:
        self._twin, self._now = twin, now
        planned = twin.replanner.agenda.left()
        under_way = filter(None, (record.operation for record in twin.ledger.cranes.values()))
        self._active = _active(twin)
        self._turns = _turns(planned)
        operations = (*twin.replanner.latest.left(), *under_way)
        self._last_drops = {o.task: o for o in operations if o.final}

    def view(self, entry: Entry, eta_s: float | None) -> TaskView:
        task = entry.task
        is_named = task.destination is not None and task.destination.row
        chosen = None if is_named else self._last_drops.get(task.id)
        transfers = self._twin.ledger.transfers.of_task(task.id)
        if chosen and task.destination and not self._has_lane(task):
            chosen = None  # The plan only guesses a lane that has not been given.
        return TaskView(
            task.id,
            task.container,
            task.origin,
            chosen.slot if chosen else task.destination or NOT_CHOSEN,
            self._status(entry),
            self._reason(entry),
            task.priority,
            task.release_s or 0.0,
            task.due_s,
            eta_s,
            0.0 if task.due_s is None else max(0.0, (eta_s or self._now) - task.due_s),
            twin_chooses=task.destination is None,
            to_area=task.to_area,
            why=chosen.why if chosen else "",
            vehicle=transfers[0].vehicle if transfers else None,
            queue=task.queue if transfers else None,
            sequence=task.sequence if transfers else None,
        )

    def _has_lane(self, task: Task) -> bool:
        transfer = self._twin.ledger.transfers.find(task.id, Action.DROP)
        return transfer is not None and lanes.berth(self._twin.ledger, transfer).lane is not None

    def _for_its_vehicle(self, task: Task) -> str | None:
        ledger = self._twin.ledger
        for transfer in ledger.transfers.of_task(task.id)[:1]:
            if lanes.berth(ledger, transfer).lane is None:
                reason = self._twin.marshal.reasons.get(transfer.vehicle)
                if reason:
                    return f"{transfer.vehicle} waits: {reason}"
                if transfer.is_ahead_of_vehicle:
                    return "no lane is kept for its box yet"
                return "its vehicle is not there"
        return None

    def _status(self, entry: Entry) -> TaskStatus:
        if entry.held:
            return TaskStatus.HELD
        if entry.task.id in self._active or entry.started:
            return TaskStatus.ACTIVE
        return TaskStatus.WAITING

    def _reason(self, entry: Entry) -> str:
        task, twin, now = entry.task, self._twin, self._now
        if entry.cancelled:
            return "cancelled; its box is being set aside"
        reason = entry.held or self._active.get(task.id) or twin.replanner.waiting.get(task.id)
        if reason:
            return reason
        if (task.release_s or 0) > now and not entry.started:
            return "not released yet"
        if twin.ledger.transfers.of_task(task.id):
            if reason := self._for_its_vehicle(task):
                return reason
        elif task.available_s > now and not entry.started:
            return "its vehicle is not there"
        if twin.run in STANDSTILLS:
            return f"the block is {twin.run}"
        if turn := self._turns.get(task.id):
            return f"relayed; {turn}" if entry.started else turn
        return "beyond the planning horizon" if twin.replanner.is_settled else "waits for a plan"


def _active(twin: Twin) -> dict[str, str]:
    """What a crane is doing for each task that one works on."""
    active = {}
    for side, record in twin.ledger.cranes.items():
        work = record.work
        if work is None:
            continue
        if work.rehandle:
            active[work.task] = f"the {side} crane digs for it"
        else:
            active[work.task] = f"the {side} crane {'has it' if record.load else 'fetches it'}"
    return active


def _turns(planned: list[Operation]) -> dict[str, str]:
    """Each planned task's place in its crane's order."""
    turns: dict[str, str] = {}
    ahead: dict[Side, set[str]] = {side: set() for side in Side}
    for operation in planned:
        ahead[operation.side].add(operation.task)
        turn = f"no. {len(ahead[operation.side])} for the {operation.side} crane"
        turns.setdefault(operation.task, turn)
    return turns
