"""Carrying out controls. A refusal is an InputError.

A brake acts on the cranes at once. Any other control changes only the ledger, where a refusal
undoes it, and leaves the rest to `Ledger.once_stored`.
"""

from collections.abc import Callable, Mapping

from scheduler.model.areas import Closure
from scheduler.model.block import Side, Span
from scheduler.model.errors import InputError
from scheduler.model.plan import Action
from twin.alarm_kinds import AlarmKind, lane_alarm
from twin.books import lanes
from twin.books.ledger import Ledger
from twin.books.records import HaltCause
from twin.controls import catalogue as controls
from twin.controls.declaring import Control
from twin.cranes.crane import Crane
from twin.lanes.reports import Reports
from twin.operating import amendments, corrections
from twin.operating.alarms.board import Alarms
from twin.operating.closures import Closures
from twin.operating.halts import Halts
from twin.operating.task_controls import TaskControls
from twin.safety import grown
from twin.view import Run

Injector = Callable[[controls.Inject], Callable[[], None]]
"""It returns what starts the fault, or raises InputError."""


class Operator:
    def __init__(
        self,
        ledger: Ledger,
        cranes: Mapping[Side, Crane],
        alarms: Alarms,
        closures: Closures,
        halts: Halts,
    ) -> None:
        self._ledger, self._cranes, self._alarms = ledger, cranes, alarms
        self._closures, self._halts = closures, halts
        self.tasks = TaskControls(ledger, cranes)
        self.reports = Reports(ledger, cranes)
        self.inject: Injector | None = None
        """Where the cranes are emulated, a way to break them."""

    def apply(self, control: Control, by: str, sent_s: float) -> str | None:
        """Returns a warning, if it has one."""
        ledger = self._ledger
        match control:
            case controls.Stop():
                ledger.amend_block(run=Run.STOPPED)
                self._stop_both()
            case controls.Pause():
                if ledger.record.run is Run.RUNNING:
                    ledger.amend_block(run=Run.PAUSED)
            case controls.Resume():
                return self._resume(sent_s)
            case controls.SetMode(mode):
                ledger.amend_block(mode=mode)
            case controls.Acknowledge(alarm):
                self._acknowledge(alarm, by)
            case controls.CloseArea(name, bays, rows, people=people):
                self._closures.close(Closure(name, bays, rows, bool(people)))
            case controls.OpenArea(name):
                self._closures.open(name)
            case controls.HoldCrane(side):
                ledger.amend_crane(side, held=True)
            case controls.ReleaseCrane(side):
                if not ledger.cranes[side].held:
                    raise InputError(f"the {side} crane is not held")
                ledger.amend_crane(side, held=False)
            case controls.OutOfService(side, span):
                self._out_of_service(side, span)
            case controls.InService(side):
                self._in_service(side)
            case controls.Settle(side):
                corrections.settle(ledger, self._cranes[side], control)
            case controls.Inject():
                if not self.inject:
                    raise InputError("only emulated cranes take faults, as in `armg demo`")
                ledger.once_stored(self.inject(control))
            case controls.Cancel(task):
                self.tasks.cancel(task)
            case controls.Retry(task):
                self.tasks.retry(task)
            case controls.Amend():
                self.tasks.amend(control)
            case controls.SetPriority(task, priority):
                self.tasks.set_priority(task, priority)
            case controls.SetReady(task, in_s):
                self.tasks.set_ready(task, in_s)
            case controls.VehicleArrived(vehicle, end):
                return self.reports.arrived(vehicle, end)
            case controls.VehicleInLane(vehicle, end, lane):
                return self.reports.in_lane(vehicle, end, lane)
            case controls.VehicleLeft(vehicle):
                return self.reports.left(vehicle)
            case controls.ShiftQueue(queue, by_s):
                amendments.shift_queue(ledger, queue, by_s)
            case controls.SetLeaves():
                amendments.set_leaves(ledger, control)
            case controls.SetBox(name, slot):
                corrections.set_box(ledger, name, slot, control)
            case controls.RemoveBox(name):
                corrections.remove_box(ledger, name)
            case _:
                raise NotImplementedError(control.declared.action)
        return None

    def repeat(self, control: Control, by: str, sent_s: float) -> str | None:
        """For a brake that was obeyed before. Its vehicle may have come or gone since, so ask."""
        match control:
            case controls.VehicleLeft(vehicle):
                self.reports.doubt(vehicle)
            case controls.VehicleInLane(vehicle) if self.reports.has_ended(vehicle):
                pass
            case controls.VehicleInLane(vehicle):
                before = self._ledger.visits.get(vehicle)
                self.apply(control, by, sent_s)
                if self._ledger.visits.get(vehicle) != before:
                    self.reports.doubt(vehicle)
            case _:
                return self.apply(control, by, sent_s)
        return None

    def _resume(self, sent_s: float) -> str | None:
        """It vouches only for a position that an alarm had asked about, and the crane reports."""
        if not self._halts.vouching.knows_the_doubts(sent_s):  # They may lack a halt or a stop.
            return (
                "the block stays stopped, as this resume is older than the alarm books; "
                "check the books, then resume again"
            )
        warnings = []
        for side in self._halts.for_position():
            crane, goes_on = self._cranes[side], f"the halt for the {side} crane's position goes on"
            if not crane.live:
                warnings.append(f"{goes_on}, as it sends no fresh data; resume again once it does")
            elif not self._halts.vouching.can_be_meant(side, sent_s):
                warnings.append(
                    f"{goes_on}, as its reading is too new for this resume; "
                    "check where the crane really is, then resume again"
                )
            else:
                self._halts.lift(HaltCause.POSITION, side)
                self._ledger.once_stored(crane.confirm_position)
        self._ledger.amend_block(run=Run.RUNNING, doubts=())
        return "; ".join(warnings) or None

    def _out_of_service(self, side: Side, bays: Span | None) -> None:
        block, crane = self._ledger.block, self._cranes[side]
        if bays and not 0 <= bays.low <= bays.high <= block.bays + 1:
            raise InputError(f"span: give two bays from 0 to {block.bays + 1}")
        if not bays and crane.astray and crane.astray.error_m is None:
            raise InputError(
                f"span: the {side} crane's position is in doubt; give the bays it stays in"
            )
        span = block.span_m(bays) if bays else crane.reservation.span
        if span is None:
            raise InputError(f"span: the {side} crane was never heard; give the bays it stays in")
        if crane.live and crane.astray:  # A reading in doubt cannot refute the operator.
            span = grown(span, *crane.astray.places_m)
        position_m = crane.reservation.position_m
        if crane.live and not span.holds(position_m, block.tolerance_m):
            raise InputError(f"span: the {side} crane is at bay {position_m / block.bay_m:.1f}")
        self._ledger.amend_crane(side, out_of_service=span)
        self._halts.lift(HaltCause.SPAN, side)
        self._ledger.once_stored(self._stop_both)

    def _in_service(self, side: Side) -> None:
        if not self._ledger.cranes[side].out_of_service:
            raise InputError(f"the {side} crane is in service")
        if not self._cranes[side].live:
            raise InputError(f"the {side} crane sends no fresh data, so it could be anywhere")
        self._closures.check_return(side)
        self._ledger.amend_crane(side, out_of_service=None)
        self._ledger.once_stored(self._cranes[side].stop)

    def _acknowledge(self, id: str, by: str) -> None:
        self._alarms.acknowledge(id, by)
        for lot in self._ledger.record.lots:
            is_unexplained = lot.action is Action.PICK and not lot.boxes
            is_in_use = lanes.visits_in(self._ledger, lot.end, lot.lane)  # The alarm is about that.
            if is_unexplained and id == lane_alarm(lot.end, lot.lane) and not is_in_use:
                self._ledger.replace_lot(lot, None)
        closed = self._ledger.record.closed
        self._ledger.amend_block(
            closed=frozenset(s for s in closed if AlarmKind.STACK.id(*s) != id)
        )

    def _stop_both(self) -> None:
        for crane in self._cranes.values():
            crane.stop()
