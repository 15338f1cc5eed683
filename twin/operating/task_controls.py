"""Carrying out the controls that name a task. A refusal is an InputError."""

from collections.abc import Mapping

from scheduler.model.block import Side
from scheduler.model.errors import InputError
from scheduler.model.plan import Operation
from twin.books import lifecycle, serving
from twin.books.ledger import Ledger
from twin.books.operations import is_wanted
from twin.books.readmission import require_sense
from twin.books.records import Entry, Kind
from twin.controls.catalogue import Amend
from twin.cranes.crane import Crane
from twin.operating import amendments


class TaskControls:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane]) -> None:
        self._ledger, self._cranes = ledger, cranes
        self._epoch = ledger.epoch

    def turn_cranes_round(self) -> None:
        """Stop each crane on its way to a pick or drop that is no longer wanted, for any reason."""
        ledger = self._ledger
        if self._epoch != ledger.epoch:
            self._epoch = ledger.epoch
            for side, crane in self._cranes.items():
                operation = ledger.cranes[side].operation
                if operation and not (crane.is_handling or is_wanted(ledger, operation)):
                    crane.stop()

    def retry(self, id: str) -> None:
        entry = self._open(id)
        if not entry.held:
            raise InputError(f"task {id} is not held")
        require_sense(self._ledger, entry.task)
        serving.vouch_for_room(self._ledger, entry.task)
        self._ledger.amend(id, held=None, stands=None)

    def set_priority(self, id: str, priority: float) -> None:
        self._open(id)
        self._ledger.amend_task(id, priority=priority)

    def cancel(self, id: str) -> None:
        task, begun = self._open(id).task, self._begun(id)
        if begun and begun.final:
            raise InputError(f"task {id} is being set down at its destination")
        lifecycle.cancel(self._ledger, task)

    def amend(self, control: Amend) -> None:
        id, ledger = control.task, self._ledger
        task, begun = self._open(id).task, self._begun(id)
        amendments.amend(ledger, task, control)
        if begun and (begun.final or control.sequence is not None) and not is_wanted(ledger, begun):
            raise InputError(f"task {id} is being set down at its destination")

    def set_ready(self, id: str, in_s: float) -> None:
        ledger, task, begun = self._ledger, self._open(id).task, self._begun(id)
        if not task.uses_lane(ledger.block):
            raise InputError(f"task {id} uses no lane, so it has no vehicle")
        if in_s > 0 and begun and ledger.block.is_trusted_lane(begun.slot):
            raise InputError(f"a crane is working at the lane of task {id} already")
        ledger.amend_task(id, ready_s=ledger.now_s + in_s)

    def _open(self, id: str) -> Entry:
        entry = self._ledger.entries.get(id)
        if entry and not entry.cancelled:
            return entry
        if entry or self._ledger.recall(Kind.ENDED, id):
            raise InputError(f"task {id} is done or cancelled already")
        raise InputError(f"task: there is no task {id}")

    def _begun(self, id: str) -> Operation | None:
        """The pick or drop of a task's own box that a crane has begun, and so will finish."""
        for side, crane in self._cranes.items():
            operation = self._ledger.cranes[side].operation
            if operation and operation.task == id and not operation.rehandle and crane.is_handling:
                return operation
        return None
