"""What came of a crane's commands. Where the tags do not tell, the operator is asked."""

import math

from scheduler.model.plan import Action, Operation
from twin.books import lifecycle
from twin.books.ledger import Ledger
from twin.books.records import Intent
from twin.contract import Result, Verb
from twin.cranes.crane import Crane
from twin.cranes.mirror import HandshakeTags
from twin.cranes.overtaken import OvertakenResult
from twin.cranes.states import Sight
from twin.setup import Setup

REFUSALS = 3
"""A task is held after this many in a row."""
LOWERED = (Result.OK, Result.CANNOT_LIFT, Result.CANNOT_SET_DOWN)
REST_S = (0.5, 30.0)
"""The shortest and the longest pause after a failed command, in wall seconds."""


class CommandJudge:
    def __init__(self, crane: Crane, setup: Setup, ledger: Ledger) -> None:
        self.crane, self._side, self._setup, self._ledger = crane, crane.side, setup, ledger
        self.failures = 0
        """How many commands in a row were refused, or stopped by the crane itself."""
        self.rest_until_s = -math.inf
        self._judged_seq: int | None = None
        self._contradicted_s: float | None = None
        self._overtaken = OvertakenResult(crane)

    def review(self, now: float) -> None:
        crane, record = self.crane, self._ledger.cranes[self._side]
        tags, handshake = crane.mirror.agreed, crane.handshake
        self._overtaken.watch(record.intent, now)
        if not (crane.live and tags) or record.doubt:
            return
        if handshake.done and handshake.sent.seq != self._judged_seq:
            self._judged_seq = handshake.sent.seq
            if handshake.sent.verb is not Verb.STOP:
                self._keep_score(tags.result, now)
        was_unwatched = crane.sight is Sight.REGAINED
        is_displaced = crane.astray and crane.position_check.has_moved_unseen
        touched = was_unwatched and (crane.by_hand or is_displaced)
        if touched and (record.load or record.intent) and tags.loaded:
            self._doubt("was driven by hand while out of sight, and may carry another box")
        elif record.intent:
            self._judge(record.intent, tags, now)
        elif tags.loaded and not record.load:
            self._doubt("carries a box that the twin does not know")
        elif record.load and not tags.loaded:
            self._doubt(f"no longer carries {record.load.box}")
        if was_unwatched and handshake.in_step and not touched:
            crane.account_for()

    def _keep_score(self, result: Result, now: float) -> None:
        if result in (Result.REFUSED, Result.STOPPED):
            rest_s = min(REST_S[0] * 2 ** min(self.failures, 10), REST_S[1])
            self.failures, self.rest_until_s = self.failures + 1, now + rest_s * self._setup.speed
            self.crane.learner.interrupt()
        else:
            self.failures = 0

    def _judge(self, intent: Intent, tags: HandshakeTags, now: float) -> None:
        """`loaded` has the last word, if the crane stands where it was sent."""
        crane, operation = self.crane, intent.operation
        reported = tags.ack_seq == tags.done_seq == intent.seq
        if not (reported or (crane.handshake.done and crane.handshake.sent.verb is Verb.STOP)):
            return
        result = tags.result if reported else Result.STOPPED
        happened = tags.loaded == (operation.action is Action.PICK)
        if intent.danger and (happened or result in LOWERED):
            lifecycle.put_in_doubt(self._ledger, self._side)
        elif happened and (
            result is Result.OK or (result is Result.STOPPED and self._at(operation))
        ):
            self._succeed(operation, now)
        elif not happened and result is not Result.OK:
            self._fail(operation, result if reported else self._overtaken.failure)
        else:
            # A PLC may be a moment late with one of its tags.
            if self._contradicted_s is None:
                self._contradicted_s = now
            if now - self._contradicted_s > crane.mirror.stale_s:
                state = "loaded" if tags.loaded else "empty"
                self._doubt(f"is {state}, which its {operation.action} does not explain")
            return
        self._contradicted_s = None

    def _at(self, operation: Operation) -> bool:
        block, status = self._setup.block, self.crane.mirror.status
        assert status
        bays = status.gantry_m / block.bay_m - operation.gantry_bay(block)
        return abs(bays) < 0.25 and abs(status.trolley_m / block.row_m - operation.slot.row) < 0.25

    def _succeed(self, operation: Operation, now: float) -> None:
        learner, ledger = self.crane.learner, self._ledger
        began_s, learner.began_s = learner.began_s, None
        lifecycle.complete(ledger, self._side, began_s or min(operation.start_s, now))
        if learner.pace != ledger.cranes[self._side].pace:
            ledger.amend_crane(self._side, pace=learner.pace)

    def _fail(self, operation: Operation, result: Result) -> None:
        is_hopeless = result is Result.REFUSED and self.failures and self.failures % REFUSALS == 0
        lifecycle.fail(self._ledger, operation, result, REFUSALS if is_hopeless else 0)

    def _doubt(self, reason: str) -> None:
        self._contradicted_s = None
        self._ledger.amend_crane(self._side, doubt=reason)
        self.crane.stop()
