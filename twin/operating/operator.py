"""Carrying out controls. A refusal is an InputError, raised before anything has changed."""

from collections.abc import Callable, Mapping

from scheduler.model.areas import Closure
from scheduler.model.block import Side, Span
from scheduler.model.errors import InputError
from scheduler.model.plan import Operation
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.records import Entry, Kind
from twin.cranes.crane import Crane
from twin.operating import amendments, corrections
from twin.operating.alarm_causes import stack_alarm
from twin.operating.alarms import Alarms
from twin.operating.closures import Closures
from twin.operating.controls import Control, Request
from twin.view import Run


class Operator:
    def __init__(self, ledger: Ledger, cranes: Mapping[Side, Crane], alarms: Alarms) -> None:
        self._ledger, self._cranes, self._alarms = ledger, cranes, alarms
        self.closures = Closures(ledger, cranes)
        self.inject: Callable[[Control], None] | None = None
        """Where the cranes are emulated, a way to break them."""

    def apply(self, control: Control) -> None:
        ledger = self._ledger
        match control:
            case Control(action=Request.PAUSE):
                if ledger.record.run is Run.RUNNING:
                    ledger.amend_block(run=Run.PAUSED)
            case Control(action=Request.STOP):
                ledger.amend_block(run=Run.STOPPED)
                self._stop_both()
            case Control(action=Request.RESUME):
                ledger.amend_block(run=Run.RUNNING, doubts=())
                for crane in self._cranes.values():
                    if crane.reservation.astray:
                        crane.confirm_position()
            case Control(action=Request.SET_MODE, mode=mode):
                ledger.amend_block(mode=mode)
                ledger.epoch += 1
            case Control(action=Request.CANCEL, task=str(id)):
                self._cancel(id)
            case Control(action=Request.RETRY, task=str(id)):
                if not self._open(id).held:
                    raise InputError(f"task {id} is not held")
                ledger.amend(id, held=None)
            case Control(action=Request.SET_PRIORITY, task=str(id)):
                self._open(id)
                ledger.amend_task(id, priority=control.priority)
            case Control(action=Request.SET_READY, task=str(id), ready_s=float(in_s)):
                self._set_ready(id, in_s)
            case Control(action=Request.OUT_OF_SERVICE, crane=Side() as side):
                self._out_of_service(side, control.span)
            case Control(action=Request.IN_SERVICE, crane=Side() as side):
                self._in_service(side)
            case Control(action=Request.SETTLE, crane=Side() as side):
                corrections.settle(ledger, self._cranes[side], control)
            case Control(action=Request.ACKNOWLEDGE, alarm=str(id)):
                self._acknowledge(id, control.by)
            case Control(action=Request.SET_BOX, container=str(name), slot=slot) if slot:
                corrections.set_box(ledger, name, slot, control)
            case Control(action=Request.REMOVE_BOX, container=str(name)):
                corrections.remove_box(ledger, name)
            case Control(action=Request.CLOSE_AREA, name=str(name), bays=bays) if bays:
                self.closures.close(Closure(name, bays, control.rows, bool(control.people)))
            case Control(action=Request.OPEN_AREA, name=str(name)):
                self.closures.open(name)
            case Control(action=Request.AMEND, task=str(id)):
                self._amend(id, control)
            case Control(action=Request.SET_LEAVES) if control.leaves_s is not None:
                amendments.set_leaves(ledger, control)
            case Control(action=Request.HOLD_CRANE, crane=Side() as side):
                ledger.amend_crane(side, held=True)
            case Control(action=Request.RELEASE_CRANE, crane=Side() as side):
                if not ledger.cranes[side].held:
                    raise InputError(f"the {side} crane is not held")
                ledger.amend_crane(side, held=False)
            case Control(action=Request.INJECT):
                if not self.inject:
                    raise InputError("only emulated cranes take faults, as in `armg demo`")
                self.inject(control)
            case _:
                raise InputError(f"{control.action} lacks one of its fields")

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

    def _cancel(self, id: str) -> None:
        self._open(id)
        under_way = self._under_way(id)
        if any(crane.is_handling and operation.final for crane, operation in under_way):
            raise InputError(f"task {id} is being set down at its destination")
        for crane, _ in under_way:
            if not crane.is_handling:
                crane.stop()
        self._ledger.amend(id, cancelled=True)
        self._ledger.epoch += 1
        lifecycle.close_if_cancelled(self._ledger, id)

    def _amend(self, id: str, control: Control) -> None:
        task = self._open(id).task
        changed = amendments.amended(self._ledger, task, control)
        if (changed.destination, changed.to_area) != (task.destination, task.to_area):
            delivering = [crane for crane, operation in self._under_way(id) if operation.final]
            if any(crane.is_handling for crane in delivering):
                raise InputError(f"task {id} is being set down at its destination")
            for crane in delivering:
                crane.stop()
        amendments.redirect(self._ledger, task, changed)

    def _set_ready(self, id: str, in_s: float) -> None:
        ledger, task = self._ledger, self._open(id).task
        if not any(slot and ledger.block.is_lane(slot) for slot in (task.origin, task.destination)):
            raise InputError(f"task {id} uses no lane, so it has no vehicle")
        if in_s > 0:
            bound = [crane for crane, o in self._under_way(id) if ledger.block.is_lane(o.slot)]
            if any(crane.is_handling for crane in bound):
                raise InputError(f"a crane is working at the lane of task {id} already")
            for crane in bound:
                crane.stop()
        ledger.amend_task(id, ready_s=ledger.now_s + in_s)
        ledger.epoch += 1

    def _out_of_service(self, side: Side, bays: Span | None) -> None:
        block, crane = self._ledger.block, self._cranes[side]
        if bays and not 0 <= bays.low <= bays.high <= block.bays + 1:
            raise InputError(f"span: give two bays from 0 to {block.bays + 1}")
        span = Span(*(bay * block.bay_m for bay in bays)) if bays else crane.reservation.span
        if span is None:
            raise InputError(f"span: the {side} crane was never heard; give the bays it stays in")
        position_m = crane.reservation.position_m
        if crane.live and not span.holds(position_m, block.tolerance_m):
            raise InputError(f"span: the {side} crane is at bay {position_m / block.bay_m:.1f}")
        self._ledger.amend_crane(side, out_of_service=span)
        self._ledger.epoch += 1
        self._stop_both()

    def _in_service(self, side: Side) -> None:
        if not self._ledger.cranes[side].out_of_service:
            raise InputError(f"the {side} crane is in service")
        if not self._cranes[side].live:
            raise InputError(f"the {side} crane sends no fresh data, so it could be anywhere")
        self.closures.check_return(side)
        self._ledger.amend_crane(side, out_of_service=None)
        self._cranes[side].confirm_position()

    def _acknowledge(self, id: str, by: str) -> None:
        self._alarms.acknowledge(id, by)
        closed = self._ledger.record.closed
        self._ledger.amend_block(closed=frozenset(s for s in closed if stack_alarm(s) != id))

    def _stop_both(self) -> None:
        for crane in self._cranes.values():
            crane.stop()
