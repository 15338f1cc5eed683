"""Commands to one PLC: one at a time, numbered, and a stop whenever anything is in doubt."""

from collections import deque

from twin.contract import HANDLING, Command, Phase, Status, Verb
from twin.cranes.mirror import HandshakeTags
from twin.cranes.position_check import STILL_MPS
from twin.cranes.states import ARMED, CONNECTED, IN_STEP, News, Stage, after

_STOP_DUE = frozenset({Stage.OFFLINE, Stage.CUT, Stage.DRAIN_STOP_DUE, Stage.STOP_DUE})
_ACKNOWLEDGED = frozenset({Stage.TAKEN, Stage.DONE})
_DONE = frozenset({Stage.DONE})


class Handshake:
    """It turns what the link and the PLC report into `News`, which moves its `stage` on."""

    def __init__(self, patience_s: float, last_seq: int) -> None:
        self.stage = Stage.OFFLINE
        self.sent = Command(last_seq, Verb.STOP)
        self.sent_s = 0.0
        self.unanswered = 0
        """How many commands in a row the PLC has not taken."""
        self._patience_s = patience_s
        self._awaited_s = 0.0
        self._explained: deque[int] = deque(maxlen=16)
        """The values that `ack_seq` may hold: its last, and the numbers sent since."""
        self._seq_max = 2**31 - 1

    # What the stage means.

    @property
    def connected(self) -> bool:
        return self.stage in CONNECTED

    @property
    def stop_due(self) -> bool:
        return self.stage in _STOP_DUE

    @property
    def armed(self) -> bool:
        return self.stage in ARMED

    @property
    def in_step(self) -> bool:
        return self.stage in IN_STEP

    @property
    def acknowledged(self) -> bool:
        """No command but the last can be in force, or still on its way."""
        return self.stage in _ACKNOWLEDGED

    @property
    def done(self) -> bool:
        return self.stage in _DONE

    # What the link reports.

    def opened(self, seq_max: int) -> None:
        self._seq_max = seq_max
        self._hear(News.OPENED)

    def lost(self) -> None:
        self._hear(News.LOST)

    def drained(self) -> None:
        self._hear(News.DRAINED)

    def written(self, seq: int) -> None:
        if seq == self.sent.seq:
            self._hear(News.WRITTEN)

    # What the twin decides.

    def start_over(self) -> None:
        """Nothing but stops, until one has been acknowledged and the crane stands."""
        self._hear(News.DOUBT)

    def send(self, command: Command, now: float) -> None:
        self.sent = command
        self.sent_s = self._awaited_s = now
        self._explained.append(command.seq)
        self._hear(News.SEND)

    def next_seq(self, status: Status, avoid: int | None = None) -> int:
        """A number after every one that the PLC holds or may yet get, around the wrap."""
        latest = self.sent.seq if self.in_step else status.ack_seq
        for other in (status.cmd_seq, self.sent.seq):
            if other and (other - latest) % self._seq_max < self._seq_max / 2:
                latest = other
        in_use = (status.cmd_seq, status.ack_seq, status.done_seq, self.sent.seq, avoid)
        seq = max(latest, 0) % self._seq_max + 1
        while seq in in_use:
            seq = seq % self._seq_max + 1
        return seq

    # What the PLC reports.

    def is_foreign(self, ack_seq: int) -> bool:
        return bool(self._explained) and ack_seq not in self._explained

    def follow(self, tags: HandshakeTags, status: Status, now: float) -> bool:
        """Take agreed tags and the last fresh status. True if `ack_seq` changed unexplained."""
        is_ours = tags.ack_seq == self.sent.seq
        if is_ours and self.stage in _DONE:
            return False  # Nothing has changed, as in most reads.
        is_foreign = self.is_foreign(tags.ack_seq)
        if is_ours:
            self._explained.clear()
        if is_foreign or not self._explained:
            self._explained.append(tags.ack_seq)
        if self.stop_due:
            return is_foreign
        if is_ours:
            self._progress(tags, status)
        elif is_foreign and self.in_step:
            self.start_over()
        else:
            self._await(status, now)
        return is_foreign

    def _progress(self, tags: HandshakeTags, status: Status) -> None:
        """The PLC has taken the last command."""
        self.unanswered = 0
        self._hear(News.ACKNOWLEDGED)
        if tags.done_seq != self.sent.seq:
            return
        self._hear(News.FINISHED)
        stands = status.phase is Phase.IDLE and abs(status.gantry_mps) <= STILL_MPS
        if stands and status.done_seq == self.sent.seq:
            self._hear(News.STANDS)

    def _await(self, status: Status, now: float) -> None:
        """The PLC has yet to take the last command."""
        if status.phase in HANDLING or status.pause_s:
            self._awaited_s = now  # It takes nothing until it has finished, or the link has.
        elif now - self._awaited_s > self._patience_s:
            self.unanswered += 1
            self.start_over()

    def _hear(self, news: News) -> None:
        self.stage = after(self.stage, news)
