"""The crane under test. Every command and every status passes the guards here."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Protocol

from adapters.conformance import tag_checks
from adapters.conformance.guards import HANDLING, LOOK_S, RIVAL, Leash, Lookout
from adapters.conformance.permit import Axis, Permit
from adapters.conformance.rules import Breach, Interruption, Overdue, Rule, Verdicts
from adapters.conformance.watch import Sample, Watch, now_s
from twin.contract import Command, Link, Result, Status, Verb
from twin.cranes.position_check import STILL_MPS

DAWDLE_S = 30.0
"""Block time that a crane may take to start, or to report that it has arrived."""
HANDLING_S = 900.0
"""Block time that a pick or a drop may take."""
DRIVING = 0.98
"""Below this share of its highest speed so far, a gantry is braking."""


class TestLink(Link, Protocol):
    def can_carry(self, command: Command) -> bool: ...

    def wrap_heartbeat(self) -> None: ...


@dataclass
class Order:
    """A command that has been sent, and what became of it."""

    command: Command
    rule: Rule | None
    """The rule on trial, which is broken if the command is not taken or not finished."""
    start: Sample
    """The last one before the command."""
    sent_s: float
    taken: Sample | None = None
    ignored_reads: int = 0
    """How many showed the crane travelling on, and the command not taken."""
    is_finished: bool = False
    """Two reads in a row showed it done, and the crane at rest."""


class Crane:
    """Trials send a command, and then `read` until something has happened.

    No such loop can hang or let the crane stray, because `read` raises when a guard objects
    or a command is overdue.
    """

    def __init__(self, permit: Permit, link: TestLink, watch: Watch, lookout: Lookout) -> None:
        self.permit, self.link, self.watch, self._lookout = permit, link, watch, lookout
        self.verdicts = Verdicts()
        self.before = self.sample = watch.samples[-1]
        self.leash = Leash(permit, self.status)
        self.orders: list[Order] = []
        self.seq = max(self.status.cmd_seq or self.status.ack_seq, 0)
        self._explained_seqs = [self.status.cmd_seq]
        """What `cmd_seq` may hold: its last value, and the numbers sent since."""
        self._unread = len(watch.samples)
        self._suspected: set[Rule] = set()
        self._peak_mps = 0.0
        self._progress = self.sample
        """When the command last got anywhere."""
        self._busy_s = now_s()
        """When the PLC last had an excuse not to take it."""

    @property
    def status(self) -> Status:
        return self.sample.status

    @property
    def order(self) -> Order:
        return self.orders[-1]

    @property
    def patience_s(self) -> float:
        """How long the twin waits for an acknowledgement."""
        return 2 * self.permit.settings.stale_s

    @property
    def stands(self) -> bool:
        return tag_checks.stands(self.permit, self.before.status, self.status)

    @property
    def is_driving(self) -> bool:
        """The gantry moves, and has not begun to brake."""
        speed_mps = abs(self.status.gantry_mps)
        return speed_mps > STILL_MPS and speed_mps >= DRIVING * self._peak_mps

    def trace(self, order: Order) -> list[Sample]:
        """All that has been read since just before a command."""
        samples = self.watch.samples[: self._unread]
        return [sample for sample in samples if sample.time_s >= order.start.time_s]

    def is_at(self, command: Command) -> bool:
        gantry_off_m = abs(self.status.gantry_m - command.gantry_m)
        trolley_off_m = abs(self.status.trolley_m - command.trolley_m)
        return max(gantry_off_m, trolley_off_m) <= self.permit.block.tolerance_m

    # Commands.

    def next_seq(self) -> int:
        seq = self.seq % self.watch.seq_max + 1
        while seq in (self.status.ack_seq, self.status.done_seq):
            seq = seq % self.watch.seq_max + 1
        return seq

    def move_command(self, axis: Axis, target_m: float) -> Command:
        """The other axis stays where it is, if that is within the permit."""
        ranges = {Axis.GANTRY: self.permit.span_m, Axis.TROLLEY: self.permit.range_m(Axis.TROLLEY)}
        targets_m = {each: ranges[each].clip(each.position_m(self.status)) for each in Axis}
        targets_m[axis] = target_m
        return Command(0, Verb.MOVE, targets_m[Axis.GANTRY], targets_m[Axis.TROLLEY])

    def send(self, command: Command, rule: Rule | None = None) -> Order:
        """Send a move, a pick or a drop that the crane is to carry out."""
        self.leash.allow(command)
        return self._write(command, rule)

    def send_stop(self, rule: Rule | None = None, seq: int = 0) -> Order:
        return self._write(Command(seq, Verb.STOP), rule)

    async def stop(self, rule: Rule | None = None, seq: int = 0) -> None:
        self.send_stop(rule, seq)
        await self.finish()

    async def send_in_vain(self, command: Command, rule: Rule) -> Result:
        """Send a command that must not move the crane, and return how it ended."""
        self.leash.hold(self.status, rule)
        self._write(command, rule)
        return await self.finish()

    def _write(self, command: Command, rule: Rule | None) -> Order:
        """A command without a number gets the next one."""
        is_inside = command.verb is Verb.STOP or self.permit.span_m.holds(command.gantry_m)
        if not (is_inside or self.permit.bench):
            raise ValueError(f"{command} is outside the span")
        self._lookout.check()
        self.seq = command.seq or self.next_seq()
        self._explained_seqs.append(self.seq)
        self.orders.append(Order(replace(command, seq=self.seq), rule, self.sample, now_s()))
        self._progress, self._busy_s = Sample(now_s(), self.status), now_s()
        self.link.send(self.order.command)
        return self.order

    # Waiting.

    async def finish(self) -> Result:
        await self.read_until(lambda: False)
        return self.status.result

    async def read_until(self, condition: Callable[[], object]) -> None:
        """Or until the last command is finished."""
        while not (self.order.is_finished or condition()):
            await self.read()

    async def stand(self, seconds: float) -> None:
        end_s = now_s() + seconds
        while now_s() < end_s:
            await self.read()

    async def read(self) -> None:
        """Wait for the next fresh status, and judge it."""
        self._lookout.check()
        while self._unread == len(self.watch.samples):
            self.watch.news.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(LOOK_S):
                    await self.watch.news.wait()
            self._lookout.check()
        self.before, self.sample = self.sample, self.watch.samples[self._unread]
        self._unread += 1
        self._peak_mps = max(self._peak_mps, abs(self.status.gantry_mps))
        self._check_numbers()
        self.leash.check(self.status)
        self._check_tags()
        if not self.order.is_finished:
            self._follow(self.order)
            self._check_deadlines(self.order)

    def _check_numbers(self) -> None:
        acks = (self.before.status.ack_seq, self.status.ack_seq)
        is_overwritten = self.order.is_finished and self.seq not in acks
        held_seq = self.status.cmd_seq  # None, if it cannot be read back
        if is_overwritten or held_seq not in (None, *self._explained_seqs):
            raise Interruption(f"the PLC has restarted, or {RIVAL}")
        if held_seq == self.seq:
            self._explained_seqs = [held_seq]

    def _check_tags(self) -> None:
        before, command = self.before.status, self.order.command
        faults = dict(
            tag_checks.faults(self.permit, before, self.status, command, self.watch.is_feeding)
        )
        if self.order.is_finished:
            faults.pop(Rule.FINISH, None)  # A crane that moves now is for the leash to judge.
        for rule in faults.keys() & self._suspected:
            # Without the one, braking cannot be judged; without the other, no command is obeyed.
            if rule in (Rule.GANTRY_MPS, Rule.REMOTE_LANDING):
                raise Breach(rule, faults[rule])
            self.verdicts.failed(rule, faults[rule])
        self._suspected = set(faults)

    def _follow(self, order: Order) -> None:
        before, status, seq = self.before.status, self.status, order.command.seq
        if order.taken is None and status.ack_seq == seq:
            order.taken = self.sample
        if order.taken is None and not self.stands:
            order.ignored_reads += 1
        is_done = before.done_seq == status.done_seq == seq and before.result == status.result
        if order.taken and is_done and self.stands and before.loaded == status.loaded:
            order.is_finished = True
            self._peak_mps = 0.0
            self.leash.hold(status, Rule.NEVER_RESUME)

    def _check_deadlines(self, order: Order) -> None:
        status, time_s = self.status, self.sample.time_s
        if not tag_checks.stands(self.permit, self._progress.status, status):
            self._progress = self.sample
        is_handling = status.phase in HANDLING
        if is_handling or self._progress.status.phase in HANDLING:
            self._busy_s = time_s
        if status.phase is not self._progress.status.phase:
            self._progress = self.sample

        name = f"The {order.command.verb.name.lower()} numbered {order.command.seq}"
        if order.taken is None and self.before.time_s - self._busy_s > self.patience_s:
            seen = f"was not taken in {self.patience_s:g} s: ack_seq read {status.ack_seq}"
            raise Overdue(order.rule or Rule.ACKNOWLEDGE, f"{name} {seen}.")
        allowed_s = self.patience_s + (HANDLING_S if is_handling else DAWDLE_S) / self.permit.speed
        if time_s - self._progress.time_s > allowed_s:
            seen = f"got no further for {allowed_s:.0f} s: done_seq read {status.done_seq}"
            raise Overdue(order.rule or Rule.FINISH, f"{name} {seen}.")
