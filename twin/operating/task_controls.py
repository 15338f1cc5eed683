"""Carrying out the controls that name a task. A refusal is an InputError."""

from collections.abc import Mapping

from scheduler.model.block import Side
from scheduler.model.errors import InputError
from scheduler.model.plan import Operation
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.records import Entry, Kind
from twin.controls.catalogue import Amend
from twin.cranes.crane import Crane
from twin.operating import amendments


class TaskControls:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane]) -> None:
        self._ledger, self._cranes = ledger, cranes

    def retry(self, id: str) -> None:
        if not self._open(id).held:
            raise InputError(f"task {id} is not held")
        self._ledger.amend(id, held=None)

    def set_priority(self, id: str, priority: float) -> None:
        self._open(id)
        self._ledger.amend_task(id, priority=priority)

    def cancel(self, id: str) -> None:
        self._open(id)
        under_way = self._under_way(id)
        if any(crane.is_handling and operation.final for crane, operation in under_way):
            raise InputError(f"task {id} is being set down at its destination")
        for crane, _ in under_way:
            if not crane.is_handling:
                self._ledger.once_stored(crane.stop)
        self._ledger.amend(id, cancelled=True)
        self._ledger.epoch += 1
        lifecycle.close_if_cancelled(self._ledger, id)

    def amend(self, control: Amend) -> None:
        id = control.task
        task = self._open(id).task
        changed = amendments.amended(self._ledger, task, control)
        if (changed.destination, changed.to_area) != (task.destination, task.to_area):
            delivering = [crane for crane, operation in self._under_way(id) if operation.final]
            if any(crane.is_handling for crane in delivering):
                raise InputError(f"task {id} is being set down at its destination")
            for crane in delivering:
                self._ledger.once_stored(crane.stop)
        amendments.redirect(self._ledger, task, changed)

    def set_ready(self, id: str, in_s: float) -> None:
        ledger, task = self._ledger, self._open(id).task
        if not any(slot and ledger.block.is_lane(slot) for slot in (task.origin, task.destination)):
            raise InputError(f"task {id} uses no lane, so it has no vehicle")
        if in_s > 0:
            bound = [crane for crane, o in self._under_way(id) if ledger.block.is_lane(o.slot)]
            if any(crane.is_handling for crane in bound):
                raise InputError(f"a crane is working at the lane of task {id} already")
            for crane in bound:
                ledger.once_stored(crane.stop)
        ledger.amend_task(id, ready_s=ledger.now_s + in_s)
        ledger.epoch += 1

    def _open(self, id: str) -> Entry:
        entry = self._ledger.entries.get(id)
        if entry and not entry.cancelled:
            return entry
        if entry or self._ledger.recall(Kind.CLOSED, id):
            raise InputError(f"task {id} is done or cancelled already")
        raise InputError(f"task: there is no task {id}")

    def _under_way(self, id: str) -> list[tuple[Crane, Operation]]:
        intents = filter(None, (record.intent for record in self._ledger.cranes.values()))
        operations = [intent.operation for intent in intents if intent.operation.task == id]
        return [(self._cranes[o.side], o) for o in operations if not o.rehandle]
