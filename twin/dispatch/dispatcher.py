"""One crane's next command: head for the next operation, as far as order and reservations allow."""

import math
from collections import deque
from dataclasses import replace
from statistics import median_low

from scheduler.model.block import Span
from scheduler.model.plan import Action, Operation
from twin import safety
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.operations import is_possible
from twin.books.records import Intent, JournalError
from twin.contract import Command, Verb
from twin.cranes.crane import Crane
from twin.cranes.position_check import STILL_MPS
from twin.dispatch.agenda import Agenda
from twin.dispatch.timing import too_early
from twin.dispatch.waiting import FOR_PLAN, IDLE, Wait
from twin.setup import Setup

WORTH_BAYS = 0.5
"""A smaller step towards a goal that is still out of bounds is not worth a command."""
RECENT_PICKS = 9


class Dispatcher:
    def __init__(self, crane: Crane, other: Crane, setup: Setup, ledger: Ledger) -> None:
        self._crane, self._other, self._side = crane, other, crane.side
        self._setup, self._block, self._ledger = setup, setup.block, ledger
        self.wait = IDLE
        """What the crane waits for, while it has no pick or drop."""
        self.hindered = False
        """It has work that could start, but for the other crane."""
        self.hindered_s = 0.0
        self._picks: deque[tuple[float, int]] = deque(maxlen=RECENT_PICKS)
        self._post: tuple[float, int] | None = None
        """Where it waits when idle: the middle of where its work has lately begun."""
        self._is_held_back = False
        """The other crane's reservation keeps it short of its goal."""
        self._is_hurried = False
        """A task would gain if it followed the other crane closely."""

    @property
    def waiting(self) -> str:
        return self.wait.text

    def due_s(self, now: float) -> float:
        """When it may have another command, though no command ends and no plan arrives."""
        if self._ledger.cranes[self._side].intent:
            return math.inf
        if self._is_held_back and self._other_gives_up_rail() and self._may_follow():
            return now
        return min(self.wait.until_s or math.inf, self.wait.replan_s)

    def _may_follow(self) -> bool:
        """With time to spare, a crane lets the other arrive, rather than creep along behind it."""
        status = self._other.mirror.status
        is_leaving = status is not None and status.gantry_mps * self._side.inward > STILL_MPS
        return self._is_hurried or not is_leaving

    def _other_gives_up_rail(self) -> bool:
        """Whether the near end of its reservation lies short of where it is bound."""
        span = self._other.span
        assert span
        bound_m, _ = _bound_for(self._other)
        return abs(bound_m - self._outer(*span)) > 1e-6

    def command(self, agenda: Agenda, may_handle: bool, now: float) -> Command | None:
        """For a crane that can work, has no pick or drop, and has taken its last command."""
        side, block = self._side, self._block
        operation = agenda.next(side)
        if operation is None:
            return self._idle(agenda, now)
        bay = operation.gantry_bay(block)
        goal = self._outer(bay, agenda.limit[side])
        is_clear = goal == bay and self._permitted(bay * block.bay_m)
        wait = too_early(self._ledger, agenda, operation, now)
        awaited = agenda.awaited(side, self._ledger.cranes[side.other].intent is not None)
        status = self._crane.mirror.status
        closing_in = status and status.gantry_mps * (bay * block.bay_m - status.gantry_m) > 0
        is_blocked = not is_clear or awaited is not None
        self.hindered = is_blocked and agenda.has_tasks and not (wait or closing_in)
        spare_s = wait.until_s - now if wait and wait.until_s else 0.0
        self._is_hurried = agenda.has_tasks and spare_s < self._setup.overdue_s
        if wait:
            self.wait = wait
        elif awaited or not is_clear:
            behind = awaited or agenda.in_the_way(side)
            self.wait = Wait(f"waits for the {side.other} crane", for_other=True, behind=behind)
        else:
            self.wait = FOR_PLAN
            command = self._handle(agenda, operation, now) if may_handle else None
            if command:
                return command
        return self._move(goal, operation.slot.row, now)

    def make_way(self, now: float) -> Command | None:
        """Leave the bays that are closed for people, and else stay. This needs no plan or disk."""
        block, (bound_m, _) = self._block, _bound_for(self._crane)
        if all(safety.is_clear(self._side, it, bound_m, block.safety_m) for it in self._people()):
            return None
        return self._move(bound_m / block.bay_m, None, now)

    def _idle(self, agenda: Agenda, now: float) -> Command | None:
        side, block = self._side, self._block
        self.wait, self.hindered, self._is_hurried = IDLE, False, False
        if agenda.plan is None:
            return self.make_way(now)  # A new plan may need the crane where it is.
        bay, row = self._post or (_bound_for(self._crane)[0] / block.bay_m, None)
        goal = self._outer(block.reach(side, agenda.plan.mode).clip(bay), agenda.limit[side])
        return self._move(goal, row, now)

    def _handle(self, agenda: Agenda, planned: Operation, now: float) -> Command | None:
        """Journal a pick or drop, and only then command it."""
        block, ledger, side = self._block, self._ledger, self._side
        theirs = ledger.cranes[side.other].intent
        if theirs and theirs.operation.box == planned.box:
            return None
        if not is_possible(ledger, planned):
            if theirs is None:  # Nothing under way can make it possible.
                ledger.hold(planned.task, f"its {planned.action} does not fit the yard")
                ledger.outdate_plans()
            return None
        bay, status = planned.gantry_bay(block), self._crane.mirror.status
        assert status
        bays, rows = status.gantry_m / block.bay_m, status.trolley_m / block.row_m
        pace = self._setup.pace(ledger.cranes[side].pace)
        start_s = now + block.travel_s(bay - bays, planned.slot.row - rows) * pace.travel
        end_s = start_s + block.handling_at_s(planned.slot) * pace.handling
        command = Command(
            self._crane.next_seq(),
            Verb.PICK if planned.action is Action.PICK else Verb.DROP,
            bay * block.bay_m,
            planned.slot.row * block.row_m,
            planned.slot.tier,
            lifecycle.named(planned.box) or "",
            planned.length_ft,
            planned.on_vehicle,
        )
        expected = replace(planned, start_s=start_s, end_s=end_s, after=())
        ledger.amend_crane(side, intent=Intent(expected, command.seq, ledger.mode))
        ledger.count(conflict_wait_s=self.hindered_s)
        self.hindered_s = 0.0
        try:
            ledger.commit()
        except JournalError:
            ledger.amend_crane(side, intent=None)
            return None
        agenda.commanded(side, start_s)
        if planned.action is Action.PICK and not planned.rehandle:
            self._note_pick(bay, planned.slot.row)
        return self._send(command, now)

    def _note_pick(self, bay: float, row: int) -> None:
        self._picks.append((bay, row))
        bays, rows = zip(*self._picks, strict=True)
        block = self._block
        edge = sum(block.buffer) / 2 - self._side.inward * block.safety_bays
        self._post = self._outer(median_low(bays), round(edge)), median_low(rows)

    def _move(self, goal_bay: float, row: int | None, now: float) -> Command | None:
        block, crane, other = self._block, self._crane, self._other.span
        assert other
        for people in self._people():
            limit_m = safety.limit_m(self._side, people, block.safety_m)
            goal_bay = self._outer(goal_bay, limit_m / block.bay_m)
        rail = Span(0, (block.bays + 1) * block.bay_m)
        goal_m = rail.clip(goal_bay * block.bay_m)
        target_m = rail.clip(self._outer(goal_m, safety.limit_m(self._side, other, block.safety_m)))
        self._is_held_back = target_m != goal_m
        bound_m, trolley_m = _bound_for(crane)
        row_m = trolley_m if row is None else row * block.row_m
        gain_m = (target_m - bound_m) * self._side.inward
        if self._is_held_back and gain_m > 0 and not self._may_follow():
            target_m, gain_m = bound_m, 0.0
        if -1e-6 < gain_m < (1e-6 if target_m == goal_m else WORTH_BAYS * block.bay_m):
            if abs(row_m - trolley_m) < block.row_m / 4:
                return None
            target_m = bound_m
        return self._send(Command(crane.next_seq(), Verb.MOVE, target_m, row_m), now)

    def _send(self, command: Command, now: float) -> Command | None:
        """Reserve the rail, then move."""
        if not self._permitted(command.gantry_m):
            return None
        self._crane.reservation.claim(command.gantry_m)
        self._crane.handshake.send(command, now)
        return command

    def _permitted(self, target_m: float) -> bool:
        own, other = self._crane.span, self._other.span
        assert own and other
        entered = safety.entered_spans(self._ledger.record.closures, self._block.bay_m)
        return all(safety.is_short_of(self._side, own, span) for span in entered) and all(
            safety.permits(self._side, own, reserved, target_m, self._block.safety_m)
            for reserved in (other, *self._people())
        )

    def _people(self) -> list[Span]:
        return safety.people_spans(self._ledger.record.closures, self._block.bay_m)

    def _outer(self, one: float, another: float) -> float:
        """Of two places, the one nearer to the crane's own end."""
        return one if (another - one) * self._side.inward > -1e-9 else another


def _bound_for(crane: Crane) -> tuple[float, float]:
    """Where gantry and trolley end up without another command."""
    if crane.handshake.done and crane.mirror.status:
        return crane.reservation.position_m, crane.mirror.status.trolley_m
    return crane.handshake.sent.gantry_m, crane.handshake.sent.trolley_m
