"""One crane as the twin knows it: what it reports, what it was told, and the rail that it holds."""

import math

from scheduler.model.block import Side, Span
from twin.books.ledger import Ledger
from twin.contract import Command, CraneMode, Phase, Status, Verb
from twin.cranes.handshake import Handshake
from twin.cranes.learning import Learner
from twin.cranes.mirror import Mirror
from twin.cranes.reservation import Reservation
from twin.safety import grown
from twin.setup import Setup

BY_HAND = (CraneMode.MANUAL, CraneMode.MAINTENANCE)

# In wall seconds:
LISTEN_S = 1.5
"""How long a new twin listens for another one before it writes."""
RIVAL_S = 5.0
"""Another twin counts as gone once it has been silent this long."""


class Crane:
    def __init__(self, side: Side, setup: Setup, ledger: Ledger) -> None:
        self.side, self._setup, self._ledger = side, setup, ledger
        stale_s, record = setup.stale_s[side] * setup.speed, ledger.cranes[side]
        self.mirror = Mirror(stale_s)
        self.handshake = Handshake(2 * stale_s, record.intent.seq if record.intent else 0)
        self.reservation = Reservation(setup.block)
        self.learner = Learner(setup.block, record.pace, setup.speed)
        self.live = False
        """It is connected, and its status is fresh."""
        self.known = False
        """It has stood still after a stop, and nobody has driven it by hand since."""
        self.unwatched = True
        """It has been out of sight since it was last known and in step."""
        self.link_failure: str | None = None
        self.surprised_s = -math.inf
        """When `ack_seq` last changed without a command."""
        self.rival_until_s = -math.inf
        self._rival_s = -math.inf
        self._write_from_s = math.inf
        self._read: Status | None = None

    # What the link reports.

    def connected(self, seq_max: int) -> None:
        self.link_failure = None
        self.handshake.opened(seq_max)

    def lost(self, reason: str) -> None:
        self.link_failure, self._read = reason, None
        self.handshake.lost()
        self.mirror.forget()
        self._lose_sight()

    def status(self, status: Status, now: float) -> None:
        mirror, handshake = self.mirror, self.handshake
        last, last_s = mirror.status, mirror.fresh_s
        self.watch(now)
        self._read = status
        if status.rival:
            self._hear_rival(now)
        fresh = mirror.take(status, now)
        if fresh:
            self._notice(last, status, now)
        if self.live and mirror.agreed and mirror.status:
            if self._write_from_s == math.inf:
                self._write_from_s = now + LISTEN_S * self._setup.speed
            if handshake.follow(mirror.agreed, mirror.status, now):
                self.surprised_s = now
        if fresh:
            self._reserve(status, now - last_s + mirror.stale_s)

    def watch(self, now: float) -> None:
        """Silence is news too."""
        if self.live and not self.mirror.is_fresh(now):
            self.handshake.start_over()
            self._lose_sight()

    def _lose_sight(self) -> None:
        self.live, self.unwatched = False, True
        self.learner.interrupt()

    def _hear_rival(self, now: float) -> None:
        """One foreign heartbeat may be a dead twin's last. Two are a living one's."""
        gone_s = RIVAL_S * self._setup.speed
        if now - self._rival_s < gone_s and not self._setup.shadow:
            self.rival_until_s = now + gone_s
            self.handshake.start_over()
        self._rival_s = now

    def _notice(self, last: Status | None, status: Status, now: float) -> None:
        if not (self.live and last) or (last.mode, last.fault) != (status.mode, status.fault):
            self.live = True
            self.stop()
        elif last.phase is not status.phase and self.handshake.in_step:
            self.learner.observe(last, status, self.handshake.sent.tier, now)

    def _reserve(self, status: Status, since_s: float) -> None:
        handshake, reservation = self.handshake, self.reservation
        governed = not (status.mode in BY_HAND or self._ledger.cranes[self.side].out_of_service)
        if not governed:
            self.known = False
            reservation.release()
        settled = handshake.acknowledged and self.mirror.agreed is not None
        shadow = self._setup.shadow
        reservation.observe(status, since_s, settled or shadow, handshake.done or shadow)
        if settled and governed:
            self.known = True
            reservation.govern()

    # What follows from that.

    @property
    def span(self) -> Span | None:
        """The rail that the other crane must keep clear of. None: it could be anywhere."""
        own = self.reservation.span
        if confirmed := self._ledger.cranes[self.side].out_of_service:
            return grown(confirmed, *own) if own and self.live else confirmed
        return own if self.known else None

    @property
    def by_hand(self) -> bool:
        return self.mirror.status is not None and self.mirror.status.mode in BY_HAND

    @property
    def is_handling(self) -> bool:
        status = self.mirror.status
        return status is not None and status.phase in (Phase.PICKING, Phase.DROPPING)

    @property
    def is_threat(self) -> bool:
        """It may move where no reservation says, so the other crane must stand."""
        if confirmed := self._ledger.cranes[self.side].out_of_service:
            margin_m = 2 * self._setup.block.tolerance_m
            return self.live and not confirmed.holds(self.reservation.position_m, margin_m)
        return self.by_hand or self.reservation.astray is not None

    @property
    def can_work(self) -> bool:
        status, record = self.mirror.status, self._ledger.cranes[self.side]
        return (
            self.live
            and self.known
            and self.handshake.in_step
            and status is not None
            and status.mode is CraneMode.AUTO
            and not (status.fault or record.doubt or record.out_of_service)
        )

    # What it is told.

    def stop(self) -> None:
        self.handshake.start_over()
        self.learner.interrupt()

    def confirm_position(self) -> None:
        """An operator vouches for where the crane says it is."""
        self.reservation.release()
        self.known = False
        self.stop()

    def due_stop(self, now: float) -> Command | None:
        if not (self.handshake.stop_due and self._read and now >= self._write_from_s):
            return None
        if self.handshake.is_foreign(self._read.ack_seq):
            self.surprised_s = now
        intent = self._ledger.cranes[self.side].intent
        seq = self.handshake.next_seq(self._read, avoid=intent.seq if intent else None)
        command = Command(seq, Verb.STOP)
        self.handshake.send(command, now)
        return command

    def next_seq(self) -> int:
        assert self.mirror.status
        return self.handshake.next_seq(self.mirror.status)
