"""Why a pick or drop failed, when a stop has overwritten its `result`."""

from scheduler.model.plan import Action
from twin.books.records import Intent
from twin.contract import HANDLING, CraneMode, Result
from twin.cranes.crane import Crane

FAILURES = {Action.PICK: Result.CANNOT_LIFT, Action.DROP: Result.CANNOT_SET_DOWN}


class OvertakenResult:
    """A PLC takes a waiting stop as soon as its pick or drop ends, so no read may show the result.

    But one that has begun is always finished. If it was seen to begin, nothing broke it off, and
    the load has not changed, then it has failed.
    """

    def __init__(self, crane: Crane) -> None:
        self._crane = crane
        self._seq: int | None = None
        self._begun: tuple[float, Action] | None = None
        self._glimpsed: Result | None = None
        """Its result, from a read that no second one confirmed before the stop."""

    @property
    def failure(self) -> Result:
        """How the operation ended, given that it did not change the load."""
        if self._glimpsed is not None:
            return self._glimpsed
        return FAILURES[self._begun[1]] if self._begun else Result.STOPPED

    def watch(self, intent: Intent | None, now: float) -> None:
        seq = intent.seq if intent else None
        if seq != self._seq:
            self._seq, self._begun, self._glimpsed = seq, None, None
        if intent is None:
            return
        crane, read = self._crane, self._crane.last_read
        if read and read.ack_seq == read.done_seq == seq and read.result is not Result.OK:
            self._glimpsed = read.result
        is_in_auto = read and read.mode in (CraneMode.AUTO, CraneMode.REMOTE) and crane.is_in_auto
        if not (read and crane.live and is_in_auto) or read.fault:
            self._begun = None
        elif read.phase in HANDLING and read.ack_seq == seq:
            self._begun = now, intent.operation.action
        elif self._begun and crane.surprised_s >= self._begun[0]:
            self._begun = None  # Its PLC has restarted.
