"""When to plan again, and what to do with the answers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto

from scheduler.model.block import Mode, Side
from scheduler.model.plan import Action, Plan
from scheduler.model.problem import Wait
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.work import typical_move_s
from twin.books.ledger import Ledger
from twin.cranes.crane import Crane
from twin.dispatch.agenda import Agenda
from twin.planning.snapshot import snapshot
from twin.setup import Setup
from twin.view import Forecast

DRIFT_S = 60.0
GRACE_S = 60.0
"""How long a crane may be unable to work before the other is planned without it."""

# In wall seconds:
HICCUP_S = 3.0
"""At high speed, the least grace: a reconnection takes wall time."""
RETRY_S = 1.0
FORECAST_S = 2.0


class Purpose(Enum):
    LIVE = auto()
    BATCH = auto()
    """The first plan of a batch, which is worth a longer search."""
    FORECAST = auto()


@dataclass(frozen=True)
class PlanRequest:
    situation: Situation
    purpose: Purpose


@dataclass(frozen=True)
class PlanReply:
    plan: Plan | None
    forecast: Forecast | None = None
    waits: Mapping[str, Wait] = field(default_factory=dict)
    """Tasks that cannot be done as things stand."""
    review_s: float = math.inf
    has_more: bool = False
    """Both as in `Problem`."""
    failure: str | None = None
    """Why there is no plan."""


class Replanner:
    """One request is out at a time. No pick or drop starts meanwhile, so its answer still fits."""

    def __init__(self, setup: Setup, ledger: Ledger, cranes: Mapping[Side, Crane]) -> None:
        self._setup, self._ledger, self._cranes = setup, ledger, cranes
        self.agenda = Agenda(setup.block)
        self.waits: Mapping[str, Wait] = {}
        """The tasks that the plan leaves out, but for those held or under way when it came."""
        self.waiting: Mapping[str, str] = {}
        """Why each task is left out."""
        self.forecasts: dict[Mode, Forecast] = {}
        self.answers = 0
        self.failure: str | None = None
        self.available = False
        """Whether a planner is there to ask."""
        self.wanted = True
        """Something has changed that a new plan could do better."""
        self.review_s = math.inf
        """When to plan again although nothing has happened."""
        self.latest = self.agenda
        """The latest agenda, even if it is void."""
        self._out: tuple[PlanRequest, int] | None = None
        self._fixed: dict[Side, tuple[int, ...]] = {}
        """The cranes that cannot work, each with the rail that the plan leaves to it."""
        self._unsure: set[Side] = set()
        """Of the cranes that cannot work, those whose last pick or drop may yet end."""
        self._undecided: set[str] = set()
        """Tasks that the plan left out during a pick or drop. After that, it is asked again."""
        self._desk_reviewed_s = -math.inf
        """When a remote landing that is still late last called for a plan."""
        self._able_s = dict.fromkeys(Side, ledger.now_s)
        self._basis: Situation | None = None
        self._unforecast: list[Mode] = []
        self._ask_from_s = self._forecast_from_s = -math.inf
        self._accepted = -1
        self._has_more = False

    @property
    def is_planning(self) -> bool:
        return self._out is not None and self._out[0].purpose is not Purpose.FORECAST

    @property
    def is_settled(self) -> bool:
        """The agenda reflects all that is known."""
        return not (self.wanted or self.is_planning) and self.agenda.plan is not None

    def lets_start(self, side: Side) -> bool:
        """Whether a crane may begin its next pick or drop. Housekeeping waits for any news."""
        operation = self.agenda.next(side)
        is_unasked = operation and operation.housekeeping and operation.action is Action.PICK
        return not (self.is_planning or (self.wanted and is_unasked))

    def due_s(self, now: float) -> float:
        """When it next has something to do, if nothing happens meanwhile."""
        if not self.is_settled or self._unforecast or self.agenda.epoch != self._ledger.epoch:
            return now
        return min(self.review_s, self._desk_review_s())

    def _desk_review_s(self) -> float:
        """While a remote landing runs late, the other crane gets new plans that go round it."""
        landing = (self._ledger.cranes[s].operation for s in Side if self._cranes[s].is_landing)
        end_s = min((operation.end_s for operation in landing if operation), default=math.inf)
        return max(end_s, self._desk_reviewed_s) + DRIFT_S + self._setup.speed

    def watch(self, now: float) -> None:
        """Drop an agenda that events have overtaken."""
        ledger, grace_s = self._ledger, max(GRACE_S, HICCUP_S * self._setup.speed)
        fixed = set()
        for side, crane in self._cranes.items():
            record = ledger.cranes[side]
            if record.held and crane.handshake.done and not record.intent:
                fixed.add(side)
            elif crane.can_work or self._setup.shadow:
                self._able_s[side] = now
            elif record.out_of_service or record.doubt or now - self._able_s[side] > grace_s:
                fixed.add(side)
        unsure = {side for side in fixed if ledger.cranes[side].intent}
        standing = {side: self._half_bays_held(side) for side in fixed}
        if standing != self._fixed or unsure != self._unsure:
            self._fixed, self._unsure = standing, unsure
            ledger.outdate_plans()
        if now >= self.review_s:
            self.wanted, self.review_s = True, math.inf
        desk_review_s = self._desk_review_s()
        if now >= desk_review_s:
            self.wanted, self._desk_reviewed_s = True, now
        elif desk_review_s == math.inf and self._desk_reviewed_s > -math.inf:
            self.wanted, self._desk_reviewed_s = True, -math.inf  # The late landing is over.
        if self._undecided and not self._undecided <= self._under_way():
            self.wanted, self._undecided = True, set()
        if self.agenda.plan and self.agenda.epoch != ledger.epoch:
            self.agenda, self.wanted = Agenda(self._setup.block), True

    def _half_bays_held(self, side: Side) -> tuple[int, ...]:
        half_bay_m = self._setup.block.bay_m / 2
        return tuple(round(end_m / half_bay_m) for end_m in self._cranes[side].span or ())

    def _under_way(self) -> set[str]:
        return {crane.operation.task for crane in self._ledger.cranes.values() if crane.operation}

    def commanded(self, side: Side) -> None:
        """Just after a pick or drop has gone out is the best time to plan: nobody waits."""
        agenda = self.agenda
        assert agenda.plan
        drifted = max(map(abs, agenda.drift_s.values())) > DRIFT_S + self._setup.speed
        drained = self._has_more and 2 * len(agenda) <= len(agenda.plan.operations)
        self.wanted |= drifted or drained or self._will_have_time(side)

    def _will_have_time(self, side: Side) -> bool:
        """Whether a crane could tidy after the drop that it was just told to make."""
        operation, following = self._ledger.cranes[side].operation, self.agenda.next(side)
        if not (self._setup.housekeeping and operation and operation.action is Action.DROP):
            return False
        gap_s = following.start_s - operation.end_s if following else math.inf
        return gap_s > typical_move_s(self._setup.block)

    def request(self, now: float) -> PlanRequest | None:
        if self._out or not self.available or now < self._ask_from_s:
            return None
        ledger = self._ledger
        if self.wanted:
            previous = self.latest.left()
            situation = snapshot(self._setup, ledger, self._cranes, self._fixed, previous)
            is_new, self._accepted = ledger.totals.accepted > self._accepted, ledger.totals.accepted
            is_batch = situation.objective is Objective.MAKESPAN and is_new and not previous
            request = PlanRequest(situation, Purpose.BATCH if is_batch else Purpose.LIVE)
            self.wanted = False
        elif self._unforecast and self._basis and now >= self._forecast_from_s:
            mode = self._unforecast.pop()
            tasks = self._planned_tasks(self._basis)
            situation = replace(
                self._basis, mode=mode, tasks=tasks, previous=(), housekeeping=False
            )
            request = PlanRequest(situation, Purpose.FORECAST)
            if not self._unforecast:
                self._forecast_from_s = now + FORECAST_S * self._setup.speed
        else:
            return None
        self._out = request, ledger.epoch
        return request

    def _planned_tasks(self, basis: Situation) -> list[Task]:
        """A forecast is for the tasks of the plan in force, so that the modes compare."""
        operations = self.latest.plan.operations if self.latest.plan else ()
        planned = {operation.task for operation in operations}.union(basis.started)
        return [task for task in basis.tasks if task.id in planned]

    def lost(self, reason: str, now: float) -> None:
        """The planner has gone, and any request with it. The agenda stands."""
        if self._out:
            self.answer(PlanReply(None), now)
        self.available, self.wanted, self.failure = False, True, reason

    def answer(self, reply: PlanReply, now: float) -> None:
        assert self._out
        (request, epoch), self._out = self._out, None
        situation = request.situation
        if request.purpose is Purpose.FORECAST:
            if reply.forecast and self._basis and situation.mode is not self._basis.mode:
                self.forecasts[situation.mode] = reply.forecast
                self.answers += 1
            return
        self.failure = reply.failure
        if not (reply.plan and reply.forecast):
            self.wanted, self._ask_from_s = True, now + RETRY_S * self._setup.speed
        elif epoch != self._ledger.epoch:
            self.wanted = True
        else:
            self.agenda = self.latest = Agenda(self._setup.block, reply.plan, epoch)
            self._basis = situation
            self._undecided = self._under_way() & reply.waits.keys()
            own_alarm = {e.task.id for e in self._ledger.unusual() if e.held or e.cancelled}
            unsaid = self._undecided | own_alarm
            self.waits = {id: wait for id, wait in reply.waits.items() if id not in unsaid}
            self.waiting = {id: wait.reason for id, wait in reply.waits.items()}
            self.review_s, self._has_more = reply.review_s, reply.has_more
            self.forecasts[situation.mode] = reply.forecast
            self.answers += 1
            others = [mode for mode in Mode if mode is not situation.mode]
            self._unforecast = others if self._setup.forecast else []
