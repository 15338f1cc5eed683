"""One crane as the twin knows it: what it reports, what it was told, and the rail that it holds."""

import math

from scheduler.model.block import Side, Span
from twin.books.ledger import Ledger
from twin.books.records import Astray, Halt, HaltCause
from twin.contract import HANDLING, Command, CraneMode, Status, Verb
from twin.cranes.braking import Braking
from twin.cranes.handshake import Handshake
from twin.cranes.learning import Learner
from twin.cranes.mirror import Mirror
from twin.cranes.position_check import PositionCheck, speed_of
from twin.cranes.remote import RemoteLanding
from twin.cranes.reservation import Reservation
from twin.cranes.states import LIVE, News, Sight, Stage, after
from twin.safety import grown
from twin.setup import Setup

BY_HAND = (CraneMode.MANUAL, CraneMode.MAINTENANCE)
SLOWEST_HANDLING = 2.0
"""As a multiple of its set time, how long a pick or drop that cannot be seen may last."""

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
        astray = next((h.astray for h in ledger.record.halts if h.side is side and h.astray), None)
        self.position_check = PositionCheck(setup.block, stale_s, astray)
        self.reservation = Reservation(setup.block, astray)
        self.braking = Braking(setup.block, stale_s)
        is_by_hand = any(map(Halt(HaltCause.BY_HAND, side).is_same, ledger.record.halts))
        self.remote = RemoteLanding(setup.block, stale_s, is_by_hand, setup.shadow)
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
        self._sight_s = ledger.now_s
        """When it last fell silent, or was heard again."""
        self._unseen_s = math.inf
        """For how long it can have driven in its last silence, before its watchdog stopped it."""

    # What the link reports.

    def connected(self, seq_max: int) -> None:
        self.link_failure = None
        self.handshake.opened(seq_max)

    def lost(self, reason: str) -> None:
        self.link_failure, self.last_read = reason, None
        self.handshake.lost()
        self._lose_sight()
        self.mirror.forget()

    def status(self, status: Status, now: float) -> None:
        mirror = self.mirror
        last, last_s, was_in_auto = mirror.status, mirror.fresh_s, self.is_in_auto
        self.watch(now)
        self.last_read, was_silent = status, not self.live
        if status.rival:
            self._hear_rival(now)
        fresh = mirror.take(status, now)
        if fresh:
            self._notice(last, status, now)
        if self.live:
            self._follow(status, now)
        if fresh:
            is_bounded = was_silent and (self.known or was_in_auto) and status.mode not in BY_HAND
            elapsed_s = min(now - last_s, self._unseen_s if is_bounded else math.inf)
            self._reserve(status, elapsed_s, was_silent)
            self._watch_braking(status, now)

    def watch(self, now: float) -> None:
        """Silence is news too."""
        if self.sight in LIVE and not self.mirror.is_fresh(now):
            self._lose_sight()

    def _lose_sight(self) -> None:
        if self.live:
            self._sight_s = self.mirror.fresh_s
            watchdog_s = self._setup.watchdog_s[self.side] * self._setup.speed
            self._unseen_s = self.mirror.counts_for_s + watchdog_s + self.braking.coast_s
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
        operation, last_mode = self._ledger.cranes[self.side].operation, self.remote.mode
        self.remote.take(status, operation, self.reservation.allowed, now)
        if not (self.live and last):
            self.sight, self._sight_s = after(self.sight, News.FRESH), now
            self.stop()
        elif last_mode is not self.remote.mode or last.fault != status.fault:
            self.stop()
        elif last.phase is not status.phase and self.handshake.in_step:
            self.learner.observe(last, status, operation.slot if operation else None, now)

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

    def _reserve(self, status: Status, elapsed_s: float, was_silent: bool) -> None:
        handshake, reservation, shadow = self.handshake, self.reservation, self._setup.shadow
        is_ours = not (shadow or self._ledger.cranes[self.side].out_of_service)
        is_governed = is_ours and not self.by_hand
        # No desk should drive the gantry, so a way that nobody saw may well be a false reading.
        is_unseen = was_silent or self.position_check.has_stepped(status)
        is_suspect = is_ours and is_unseen and status.mode is CraneMode.REMOTE
        if not (is_governed or is_suspect):
            reservation.release()
        self.position_check.take(status, elapsed_s, was_silent, reservation.allowed, is_ours)
        if self.astray:
            reservation.cover(self.astray)
        settled = handshake.acknowledged and self.mirror.agreed is not None and not self.astray
        reservation.observe(status, settled or shadow, handshake.done or shadow)
        # A landing holds the crane in its place, and what waits behind it is this twin's stop.
        is_pinned = self.is_landing and handshake.armed and not self.astray
        if (settled or is_pinned) and is_governed:
            reservation.govern()

    def _watch_braking(self, status: Status, now: float) -> None:
        """A crane that does not brake gets the stop again, and its watchdog goes unfed."""
        was_overdue = self.braking.is_overdue
        self.braking.watch(status, self.handshake.stage is Stage.STOPPING, now)
        if self.braking.is_overdue and not was_overdue:
            self.stop()

    # What follows from that.

    @property
    def live(self) -> bool:
        """It is connected, and its status is fresh."""
        return self.sight in LIVE

    @property
    def known(self) -> bool:
        """It has stood still after a stop, and nobody has driven it by hand since."""
        return self.reservation.allowed is not None

    @property
    def astray(self) -> Astray | None:
        """Until its position can be explained, its reservation only grows."""
        return self.position_check.astray

    @property
    def span(self) -> Span | None:
        """The rail that the other crane must keep clear of. None: it could be anywhere."""
        own = self.reservation.span
        confirmed = self._ledger.cranes[self.side].out_of_service
        if confirmed:
            seen = self.astray.places_m if self.astray else own
            return grown(confirmed, *seen) if seen and self.live else confirmed
        return own if self.known else None

    @property
    def by_hand(self) -> bool:
        return self.remote.mode in BY_HAND

    @property
    def is_in_auto(self) -> bool:
        return self.remote.mode is CraneMode.AUTO

    @property
    def is_landing(self) -> bool:
        """A remote operator lands its spreader, or is awaited for that."""
        return self.remote.since_s is not None and not self.remote.is_lingering

    @property
    def overdue_from_s(self) -> float:
        """When its last command has taken too long. A remote landing has a time of its own."""
        remote, handshake = self.remote, self.handshake
        if handshake.done or handshake.stop_due:
            return math.inf
        if remote.since_s is not None:
            return remote.since_s + self._setup.landing_overdue_s
        return max(handshake.sent_s, remote.seen_s) + self._setup.overdue_s

    @property
    def is_handling(self) -> bool:
        status = self.mirror.status
        return status is not None and status.phase in HANDLING

    @property
    def is_finishing(self) -> bool:
        """A pick or drop can be seen to go on, so the tags will soon tell what came of it."""
        status, record = self.mirror.status, self._ledger.cranes[self.side]
        if not (self.live and status) or status.fault or not self.is_in_auto:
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
    def has_left_its_span(self) -> bool:
        """It is out of service, and is seen outside the span that an operator confirmed."""
        confirmed = self._ledger.cranes[self.side].out_of_service
        if not (confirmed and self.live):
            return False
        return not confirmed.holds(self.reservation.position_m, 2 * self._setup.block.tolerance_m)

    @property
    def is_rolling(self) -> bool:
        """By its last fresh status."""
        return self.mirror.status is not None and speed_of(self.mirror.status) != 0

    def has_come_to_rest(self, now: float) -> bool:
        """No command of the twin's moves it any more. Of a silent crane, only time can tell."""
        status, handshake, setup = self.mirror.status, self.handshake, self._setup
        if not (self.live and status):
            unfed_s = self.mirror.stale_s + setup.watchdog_s[self.side] * setup.speed
            operation, handling_s = self._ledger.cranes[self.side].operation, 0.0
            if operation and setup.block.is_remote(operation.slot):
                return False  # Nothing bounds the wait for a desk, so an operator must settle it.
            if operation:
                lowest = operation.slot._replace(tier=1)
                handling_s = SLOWEST_HANDLING * setup.block.handling_at_s(lowest)
            return now - self._sight_s > unfed_s + max(self.braking.longest_s, handling_s)
        if self.is_finishing:
            return False
        heeds_commands = self.is_in_auto and not (status.fault or handshake.unanswered)
        return not self.is_rolling and (handshake.done or not heeds_commands)

    def has_listened(self, now: float) -> bool:
        """It has been heard for so long that another twin would have been heard too."""
        return self.live and now - self._sight_s >= RIVAL_S * self._setup.speed

    def may_feed_watchdog(self, now: float) -> bool:
        return self.handshake.armed and self.mirror.is_fresh(now) and not self.braking.is_overdue

    @property
    def is_sound(self) -> bool:
        """Nothing is wrong with it, though it may have a stop to finish."""
        status, record = self.mirror.status, self._ledger.cranes[self.side]
        return (
            self.sight in LIVE
            and status is not None
            and self.is_in_auto
            and not (status.fault or record.doubt or record.out_of_service)
        )

    @property
    def can_work(self) -> bool:
        is_in_step = self.handshake.in_step and not self.remote.is_lingering
        return self.is_sound and self.known and is_in_step

    # What it is told.

    def stop(self) -> None:
        self.handshake.start_over()
        self.learner.interrupt()

    def confirm_position(self) -> None:
        """An operator vouches for where the crane says it is."""
        self.position_check.astray = None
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
