"""One crane as the twin knows it: what it reports, what it was told, and the rail that it holds."""

import math

from scheduler.model.block import Side, Span
from twin.books.ledger import Ledger
from twin.contract import HANDLING, Command, CraneMode, Status, Verb
from twin.cranes.handshake import Handshake
from twin.cranes.learning import Learner
from twin.cranes.mirror import Mirror
from twin.cranes.reservation import Reservation
from twin.cranes.states import LIVE, News, Sight, after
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
        self.sight = Sight.SILENT
        self.link_failure: str | None = None
        self.last_read: Status | None = None
        """Of this session, fresh or not."""
        self.surprised_s = -math.inf
        """When `ack_seq` last changed without a command."""
        self.rival_until_s = -math.inf
        self._rival_s = -math.inf
        self._write_from_s = math.inf

    # What the link reports.

    def connected(self, seq_max: int) -> None:
        self.link_failure = None
        self.handshake.opened(seq_max)

    def lost(self, reason: str) -> None:
        self.link_failure, self.last_read = reason, None
        self.handshake.lost()
        self.mirror.forget()
        self._lose_sight()

    def status(self, status: Status, now: float) -> None:
        mirror = self.mirror
        last, last_s = mirror.status, mirror.fresh_s
        self.watch(now)
        self.last_read = status
        if status.rival:
            self._hear_rival(now)
        fresh = mirror.take(status, now)
        if fresh:
            self._notice(last, status, now)
        if self.live:
            self._follow(status, now)
        if fresh:
            self._reserve(status, now - last_s + mirror.stale_s)

    def watch(self, now: float) -> None:
        """Silence is news too."""
        if self.sight in LIVE and not self.mirror.is_fresh(now):
            self._lose_sight()

    def _lose_sight(self) -> None:
        self.sight = after(self.sight, News.SILENCE)
        self.stop()

    def _hear_rival(self, now: float) -> None:
        """One foreign heartbeat may be a dead twin's last. Two are a living one's."""
        gone_s = RIVAL_S * self._setup.speed
        if now - self._rival_s < gone_s and not self._setup.shadow:
            self.rival_until_s = now + gone_s
            self.handshake.start_over()
        self._rival_s = now

    def _notice(self, last: Status | None, status: Status, now: float) -> None:
        """Take a fresh status. A crane that was silent, or changes its mode or fault, must stop."""
        if not (self.live and last):
            self.sight = after(self.sight, News.FRESH)
            self.stop()
        elif last.mode is not status.mode or last.fault != status.fault:
            self.stop()
        elif last.phase is not status.phase and self.handshake.in_step:
            self.learner.observe(last, status, self.handshake.sent.tier, now)

    def _follow(self, read: Status, now: float) -> None:
        mirror = self.mirror
        if read.pause_s:
            mirror.allow_pause(read.pause_s * self._setup.speed)
        if not (mirror.agreed and mirror.status):
            return
        if self._write_from_s == math.inf:
            self._write_from_s = now + LISTEN_S * self._setup.speed
        is_surprised = self.handshake.follow(mirror.agreed, mirror.status, now)
        if is_surprised:
            self.surprised_s = now

    def _reserve(self, status: Status, since_s: float) -> None:
        handshake, reservation = self.handshake, self.reservation
        governed = not (status.mode in BY_HAND or self._ledger.cranes[self.side].out_of_service)
        if not governed:
            reservation.release()
        settled = handshake.acknowledged and self.mirror.agreed is not None
        shadow = self._setup.shadow
        reservation.observe(status, since_s, settled or shadow, handshake.done or shadow)
        if settled and governed:
            reservation.govern()

    # What follows from that.

    @property
    def live(self) -> bool:
        """It is connected, and its status is fresh."""
        return self.sight in LIVE

    @property
    def known(self) -> bool:
        return self.reservation.known

    @property
    def span(self) -> Span | None:
        """The rail that the other crane must keep clear of. None: it could be anywhere."""
        own = self.reservation.span
        confirmed = self._ledger.cranes[self.side].out_of_service
        if confirmed:
            return grown(confirmed, *own) if own and self.live else confirmed
        return own if self.reservation.known else None

    @property
    def by_hand(self) -> bool:
        return self.mirror.status is not None and self.mirror.status.mode in BY_HAND

    @property
    def is_handling(self) -> bool:
        status = self.mirror.status
        return status is not None and status.phase in HANDLING

    @property
    def is_finishing(self) -> bool:
        """A pick or drop can be seen to go on, so the tags will soon tell what came of it."""
        status, record = self.mirror.status, self._ledger.cranes[self.side]
        if not (self.live and status) or status.fault or status.mode is not CraneMode.AUTO:
            return False
        awaits_outcome = record.intent is not None and not record.doubt
        return self.is_handling or (awaits_outcome and not self.handshake.unanswered)

    @property
    def is_unsettled(self) -> bool:
        """Only an operator can say what it carries."""
        record = self._ledger.cranes[self.side]
        is_unseen = record.intent or (record.load and not self.live)
        is_in_question = record.doubt or (record.out_of_service and is_unseen)
        return bool(is_in_question) and not self.is_finishing

    @property
    def is_threat(self) -> bool:
        """It may move where no reservation says, so the other crane must stand."""
        confirmed = self._ledger.cranes[self.side].out_of_service
        if confirmed:
            margin_m = 2 * self._setup.block.tolerance_m
            return self.live and not confirmed.holds(self.reservation.position_m, margin_m)
        return self.by_hand or self.reservation.astray is not None

    @property
    def can_work(self) -> bool:
        status, record = self.mirror.status, self._ledger.cranes[self.side]
        return (
            self.sight in LIVE
            and self.reservation.known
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
        self.stop()

    def account_for(self) -> None:
        """Whatever it did out of sight is now in the books."""
        self.sight = after(self.sight, News.ACCOUNTED_FOR)

    def due_stop(self, now: float) -> Command | None:
        read = self.last_read
        if not (self.handshake.stop_due and read and now >= self._write_from_s):
            return None
        if self.handshake.is_foreign(read.ack_seq):
            self.surprised_s = now
        intent = self._ledger.cranes[self.side].intent
        seq = self.handshake.next_seq(read, avoid=intent.seq if intent else None)
        command = Command(seq, Verb.STOP)
        self.handshake.send(command, now)
        return command

    def next_seq(self) -> int:
        assert self.mirror.status
        return self.handshake.next_seq(self.mirror.status)
