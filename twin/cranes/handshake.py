"""Commands to one PLC: one at a time, numbered, and a stop whenever anything is in doubt."""

from collections import deque

from twin.contract import Command, Phase, Status, Verb
from twin.cranes.mirror import HandshakeTags
from twin.cranes.reservation import STILL_MPS


class Handshake:
    def __init__(self, patience_s: float, last_seq: int) -> None:
        self._patience_s = patience_s
        self.connected = False
        self.in_step = False
        """The PLC has stood idle after a stop, and has since taken only the twin's commands."""
        self.armed = False
        """That stop is written, so the watchdog may be fed."""
        self.stop_due = True
        self.sent = Command(last_seq, Verb.STOP)
        self.acknowledged = self.done = False
        self.unanswered = 0
        """How many commands in a row the PLC has not taken."""
        self.sent_s = self._awaited_s = 0.0
        self._explained: deque[int] = deque(maxlen=16)
        """The values that `ack_seq` may hold: its last, and the numbers sent since."""
        self._seq_max = 2**31 - 1
        self._writes_adrift = False

    def start_over(self) -> None:
        """Nothing but stops, until one has been acknowledged and the crane stands."""
        self.in_step = self.armed = self.acknowledged = self.done = False
        self.stop_due = True

    def opened(self, seq_max: int) -> None:
        self.connected, self._seq_max = True, seq_max
        self.start_over()

    def lost(self) -> None:
        self._writes_adrift |= self.connected
        self.connected = False
        self.start_over()

    def drained(self) -> None:
        if self._writes_adrift:
            self._writes_adrift = False
            self.start_over()  # One of them may have landed after the last stop.

    def written(self, seq: int) -> None:
        self.armed |= seq == self.sent.seq and not (self.stop_due or self._writes_adrift)

    def next_seq(self, status: Status, avoid: int | None = None) -> int:
        """A number after every one that the PLC holds or may yet get, around the wrap."""
        seq = status.ack_seq if not self.in_step else self.sent.seq
        for other in (status.cmd_seq or 0, self.sent.seq):
            if other and (other - seq) % self._seq_max < self._seq_max / 2:
                seq = other
        taken = (status.cmd_seq, status.ack_seq, status.done_seq, self.sent.seq, avoid)
        while (seq := max(seq, 0) % self._seq_max + 1) in taken:
            pass
        return seq

    def send(self, command: Command, now: float) -> None:
        self.sent, self.sent_s, self._awaited_s = command, now, now
        self.stop_due = self.acknowledged = self.done = False
        self._explained.append(command.seq)

    def is_foreign(self, ack_seq: int) -> bool:
        return bool(self._explained) and ack_seq not in self._explained

    def follow(self, tags: HandshakeTags, status: Status, now: float) -> bool:
        """Take agreed tags and the last fresh status. True if `ack_seq` changed unexplained."""
        foreign = self.is_foreign(tags.ack_seq)
        if tags.ack_seq == self.sent.seq:
            self._explained.clear()
        if foreign or not self._explained:
            self._explained.append(tags.ack_seq)
        if self.stop_due:
            return foreign
        if tags.ack_seq == self.sent.seq:
            self.unanswered = 0
            stands = status.phase is Phase.IDLE and abs(status.gantry_mps) <= STILL_MPS
            if status.done_seq == tags.done_seq == self.sent.seq and stands and self.armed:
                self.in_step = True
            self.acknowledged = self.in_step
            self.done = self.in_step and tags.done_seq == self.sent.seq
        elif self.in_step and (self.acknowledged or foreign):
            self.start_over()
            return True
        elif status.phase in (Phase.PICKING, Phase.DROPPING):
            self._awaited_s = now  # It takes nothing until it has finished.
        elif now - self._awaited_s > self._patience_s:
            self.unanswered += 1
            self.start_over()
        return foreign
