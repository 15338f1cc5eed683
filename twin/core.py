"""The twin: news and the time go in; commands and requests for plans come out.

It does no I/O but through the journal's port, so the same code runs against real PLCs and in
virtual time. Those who drive it use its methods and its `gauges`, and leave its parts alone.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from scheduler.model.block import Side
from scheduler.model.errors import InputError
from scheduler.model.plan import Action
from scheduler.model.work import typical_move_s
from scheduler.model.yard import Yard
from twin.alarm_kinds import AlarmId, Cause
from twin.books import dates, geometry, intake, lanes
from twin.books.events import TwinStarted
from twin.books.intake import Offer
from twin.books.ledger import Ledger
from twin.books.namesakes import Namesakes
from twin.books.records import Answer, Journal, JournalError, Kind
from twin.books.slices import slices
from twin.contract import Command, Status, Verb
from twin.controls.catalogue import Pause, Stop, VehicleArrived, VehicleInLane, VehicleLeft
from twin.controls.requests import Request
from twin.cranes.command_judge import CommandJudge
from twin.cranes.crane import Crane
from twin.dispatch.dispatcher import Dispatcher
from twin.gauges import Gauges
from twin.lanes.marshal import Marshal
from twin.operating import doubts
from twin.operating.alarms.board import Alarms
from twin.operating.alarms.watch import AlarmWatch
from twin.operating.answering import Answering
from twin.operating.closures import Closures
from twin.operating.halts import Halts
from twin.operating.operator import Injector, Operator
from twin.planning.replanner import PlanReply, PlanRequest, Replanner
from twin.setup import Setup
from twin.view import Run

# In wall seconds:
REDISCOVER_S = 30.0
RECOMMIT_S = 1.0

FOLLOWED_TOGETHER = 100
AS_PLANNED = (Stop, Pause, VehicleArrived, VehicleInLane, VehicleLeft)
"""After these, a new plan is wanted only if the ledger has outdated the old one."""


class Effects(NamedTuple):
    commands: dict[Side, Command]
    request: PlanRequest | None


class Twin:
    def __init__(
        self, setup: Setup, journal: Journal, now: float, yard: Yard | None = None
    ) -> None:
        self.setup, self.started_s = setup, now
        self.ledger = ledger = Ledger(journal, setup, now)
        geometry.adopt(ledger, journal)
        doubts.review(ledger, journal, setup.shadow)
        if yard is not None:
            ledger.take_stock(yard)
        self.cranes = cranes = {side: Crane(side, setup, ledger) for side in Side}
        self.judges = {side: CommandJudge(cranes[side], setup, ledger) for side in Side}
        self.dispatchers = {s: Dispatcher(cranes[s], cranes[s.other], setup, ledger) for s in Side}
        self.replanner = Replanner(setup, ledger, cranes)
        self.marshal = Marshal(ledger)
        self.alarms = Alarms(ledger, journal.load(Kind.ALARM), now + REDISCOVER_S * setup.speed)
        self.closures = Closures(ledger, cranes, setup.overdue_s)
        self._halts = Halts(ledger, cranes, self.closures, setup.speed)
        self.operator = Operator(ledger, cranes, self.alarms, self.closures, self._halts)
        self._namesakes = Namesakes(ledger)
        self._answering = Answering(ledger, self.operator, self._namesakes)
        self._watch = AlarmWatch(
            setup, ledger, self.judges, self.replanner, self.closures, self._halts, self._namesakes
        )
        self.gauges = Gauges(ledger, cranes, self.replanner, self.alarms)
        self.awaits_backlog = False
        self.run = Run.SHADOW if setup.shadow else Run.STARTING
        self.has_rival = self.has_moved = False
        self._is_closing = False
        self._stepped_s, self._commit_from_s = now, -math.inf
        ledger.tell(TwinStarted(open_tasks=len(ledger.entries)))
        self.doubt_lanes()

    # News from the cranes' links, as in `twin.contract.Listener`.

    def connected(self, side: Side, seq_max: int) -> None:
        self.cranes[side].connected(seq_max)

    def heard(self, side: Side, status: Status, now: float) -> None:
        self.cranes[side].status(status, now)

    def written(self, side: Side, seq: int) -> None:
        self.cranes[side].handshake.written(seq)

    def lost(self, side: Side, reason: str) -> None:
        self.cranes[side].lost(reason)

    def drained(self, side: Side) -> None:
        self.cranes[side].handshake.drained()

    # News from the planner.

    def planned(self, reply: PlanReply | None, now: float) -> None:
        """The planner is ready for a request. A `reply` answers the last."""
        if reply:
            self.replanner.answer(reply, now)
        self.replanner.available = True

    def planner_lost(self, reason: str, now: float) -> None:
        self.replanner.lost(reason, now)

    # News from terminal systems and operators.

    def in_slices(self, offers: Sequence[Offer]) -> Iterator[list[Offer]]:
        """A long list, in parts that `submit` answers as it would the whole."""
        return slices(self.ledger, offers, self.setup.open_tasks)

    def submit(self, offers: Sequence[Offer], now: float, whole: bool = False) -> list[Answer]:
        """Raises JournalError if not stored; with `whole`, InputError if any is refused."""
        ledger, ledger.now_s = self.ledger, now
        accepted = ledger.totals.accepted
        offers = [offer._replace(task=self._namesakes.resolved(offer.task)) for offer in offers]
        with ledger.transaction():
            answers = intake.take(ledger, offers, self.setup.open_tasks)
            refused = [(o, a) for o, a in zip(offers, answers, strict=True) if not a.accepted]
            if whole and refused:
                raise InputError(*(f"{o.task.place}, {answer.reason}" for o, answer in refused))
        if ledger.totals.accepted > accepted:
            self.replanner.wanted = True
            self._give_way(min(offer.task.available_s for offer in offers), now)
        return answers

    def control(self, request: Request, now: float) -> Answer:
        self.ledger.now_s, version = now, self.ledger.version
        answer = self._answering.answer(self.classified(request))
        if answer.accepted and self.ledger.version != version:
            self.replanner.wanted |= not isinstance(request.control, AS_PLANNED)
            if request.control.declared.brings_work:
                self._give_way(now, now)
        return answer

    def classified(self, request: Request) -> Request:
        """With its true effect: that of a vehicle's report depends on the kind of lane."""
        match request.control:
            case VehicleInLane(end=end):
                return replace(request, is_on_ground=lanes.is_grounded(self.ledger, end))
            case VehicleLeft(vehicle) if known := lanes.end_of(self.ledger, vehicle):
                return replace(request, is_on_ground=lanes.is_grounded(self.ledger, known))
        return request

    def has_answered(self, request: Request) -> bool:
        return self._answering.has_answered(request)

    def _give_way(self, work_s: float, now: float) -> None:
        """Call off housekeeping that would still keep a crane when work can start."""
        block = self.setup.block
        for side, crane in self.cranes.items():
            operation = self.ledger.cranes[side].operation
            if not (operation and operation.housekeeping) or crane.is_handling:
                continue
            is_nearly_there = operation.start_s - now < block.handling_s(1) / 2
            if operation.action is Action.DROP and is_nearly_there:
                continue
            if work_s < operation.end_s + 2 * typical_move_s(block):
                crane.stop()

    # News from the runtime.

    def await_backlog(self, is_awaited: bool) -> None:
        """No work starts until the controls that were sent while the twin was down are read."""
        self.awaits_backlog = is_awaited

    def report(self, cause: Cause) -> None:
        """Something is wrong that only the runtime can see, until it is withdrawn."""
        self._watch.reported[cause.id] = cause

    def withdraw(self, id: AlarmId) -> None:
        self._watch.reported.pop(id, None)

    def distrust(self, doubt: str) -> None:
        """The books may lack something: stop, until an operator has checked them."""
        doubts.distrust(self.ledger, doubt)
        for crane in self.cranes.values():
            crane.stop()
        self.ledger.commit_brake()

    def doubt_lanes(self) -> None:
        """Reports of vehicles may have been missed. No crane serves one until it is confirmed."""
        if not self.setup.shadow:
            self.marshal.doubt_lanes()

    def note_dates(self, leaves: Mapping[str, float]) -> None:
        """The estimates of these boxes were given as dates, in POSIX seconds."""
        dates.note_boxes(self.ledger, leaves)

    def follow_clock(self, clock: dates.Clock) -> Iterator[None]:
        """Correct the times that were given as dates. It yields, so that other work can go on."""
        corrections = dates.follow(self.ledger, clock)
        while list(islice(corrections, FOLLOWED_TOGETHER)):
            with suppress(JournalError):  # They wait in memory.
                self.ledger.commit()
            yield

    def accept_faults(self, injector: Injector) -> None:
        """The cranes are emulated, so `inject` can break them."""
        self.operator.inject = injector

    @property
    def accepts_faults(self) -> bool:
        return self.operator.inject is not None

    def shut_down(self) -> None:
        """Brake both cranes. Unlike an operator's stop, this does not outlast a restart."""
        self._is_closing = True
        for crane in self.cranes.values():
            crane.stop()

    # What follows from the news.

    def beating(self, side: Side, now: float) -> bool:
        """Whether a PLC's watchdog may be fed."""
        return self.cranes[side].may_feed_watchdog(now) and not self.has_rival

    def step(self, now: float) -> Effects:
        """Call it after any news, and several times a second without."""
        ledger, ledger.now_s = self.ledger, now
        for side, crane in self.cranes.items():
            crane.watch(now)
            if not self.setup.shadow:
                self.judges[side].review(now)
        commands = {}
        if not (self.setup.shadow or self.has_rival or self.awaits_backlog):
            self.marshal.watch(self.replanner.latest.plan, self.replanner.waits, now)
        self.replanner.watch(now)
        self._halts.watch(now)
        if not self.setup.shadow:
            self.operator.tasks.turn_cranes_round()
            self._choose_run(now)
            commands = {} if self.has_rival else self._commands(now)
            if self.run is not Run.STARTING and not self.has_rival:
                self.closures.watch(now)
        request = self.replanner.request(now) if self._may_plan() else None
        self.alarms.update(self._watch.causes(self.run, now), now)
        if now >= self._commit_from_s:
            with suppress(JournalError):
                ledger.commit()
            if ledger.failure:
                self._commit_from_s = now + RECOMMIT_S * self.setup.speed
        self._stepped_s = now
        return Effects(commands, request)

    def due_s(self, now: float) -> float:
        """After a step: when the next is needed, if no news comes but that the cranes drive on.

        A simulation skips the time until then. Whatever acts on the clock alone must be named here.
        """
        if self.run is not Run.RUNNING or self.ledger.failure or not self.closures.are_clear:
            return now
        cranes_s = [self._crane_due_s(side, now) for side in Side]
        return min(
            *cranes_s,
            self.replanner.due_s(now),
            self.alarms.due_s,
            self.marshal.due_s,
            self._watch.due_s,
        )

    def _crane_due_s(self, side: Side, now: float) -> float:
        """A crane is watched without a break, unless all is well with it."""
        crane, judge = self.cranes[side], self.judges[side]
        handshake = crane.handshake
        is_ready = crane.can_work and handshake.acknowledged and now >= judge.rest_until_s
        is_unjudged = handshake.done and self.ledger.cranes[side].intent is not None
        has_alarm = self._watch.has_trouble(side, now)
        if not is_ready or is_unjudged or has_alarm:
            return now
        if self.ledger.cranes[side].held:
            return crane.overdue_from_s
        return min(crane.overdue_from_s, self.dispatchers[side].due_s(now))

    def _choose_run(self, now: float) -> None:
        sea, land = self.cranes.values()
        self.has_rival = now < sea.rival_until_s or now < land.rival_until_s
        asked = Run.STOPPED if self._is_closing else self.ledger.record.run
        if self._halts.in_force():
            self.run = Run.HALTED
        elif asked is Run.RUNNING and (self.awaits_backlog or not (sea.span and land.span)):
            self.run = Run.STARTING
        else:
            self.run = asked

    def _commands(self, now: float) -> dict[Side, Command]:
        commands = {}
        for side, crane in self.cranes.items():
            command = crane.due_stop(now)
            if command is None:
                command = self._work(side, now)
            if command:
                commands[side] = command
        return commands

    def _work(self, side: Side, now: float) -> Command | None:
        crane, ledger, replanner = self.cranes[side], self.ledger, self.replanner
        if self.run is not Run.RUNNING or ledger.cranes[side].intent or not crane.can_work:
            return None
        if ledger.cranes[side].held:
            return None
        dispatcher = self.dispatchers[side]
        dispatcher.hindered_s += dispatcher.hindered * (now - self._stepped_s)
        if now < self.judges[side].rest_until_s or not crane.handshake.acknowledged:
            return None
        if ledger.failure:
            command = dispatcher.make_way(now)
        else:
            command = dispatcher.command(replanner.agenda, replanner.lets_start(side), now)
            replanner.wanted |= now >= dispatcher.wait.replan_s and replanner.is_settled
        self.has_moved |= command is not None
        if command and command.verb is not Verb.MOVE:
            replanner.commanded(side)
        return command

    def _may_plan(self) -> bool:
        sea, land = self.cranes.values()
        if self.setup.shadow:
            return sea.live and land.live
        return bool(sea.span and land.span) and self.run is not Run.HALTED

    def stuck(self) -> dict[str, str]:
        """If sound cranes can do none of the open tasks: each of those, with the reason."""
        replanner, ledger = self.replanner, self.ledger
        if not replanner.is_settled or len(replanner.agenda) or self.run is not Run.RUNNING:
            return {}
        if any(ledger.cranes[s].intent or not self.cranes[s].can_work for s in Side):
            return {}
        is_by_choice = ledger.record.closures or any(c.held for c in ledger.cranes.values())
        if is_by_choice or ledger.visits or ledger.record.lots:
            return {}
        if not all(id in replanner.waiting for id in ledger.entries):
            return {}
        return {id: replanner.waiting[id] for id in ledger.entries}
