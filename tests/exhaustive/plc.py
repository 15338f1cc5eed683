"""The contract of docs/plcs.md, as small as it can be: whole bays, one row, and no clock."""

from typing import NamedTuple

from scheduler.model.block import Block
from twin.contract import CraneMode, Phase, Result, Status, Verb

BLOCK = Block(bays=7, rows=1, tiers=1, buffer=(4, 5), hybrid_reach=(6, 2))

# The tags that a program may have read already when writes land in its cycle.
SEQ_FIRST = (("cmd_seq",), ("cmd_seq", "cmd_action"), ("cmd_seq", "cmd_gantry_m"))


class Plc(NamedTuple):
    """Each method gives the next state, so a state can be kept and compared."""

    bay: int
    heading: int = 0
    """A crane in motion reaches the next bay, however hard it brakes."""
    job: Verb | None = None
    """A job that only brakes is a stop, and ends as `outcome`."""
    target: int | None = None
    outcome: Result = Result.OK
    is_handling: bool = False
    is_watched: bool = False
    made: tuple[tuple[Verb, int], ...] = ()
    """The true record of picks and drops, each with its bay."""
    ack_seq: int = 0
    done_seq: int = 0
    result: Result = Result.OK
    cmd_action: Verb = Verb.STOP
    cmd_gantry_m: float = 0.0
    cmd_seq: int = 0

    @property
    def loaded(self):
        return len(self.made) % 2 == 1

    def status(self):
        phase = Phase.TRAVELLING if self.heading else Phase.IDLE
        if self.is_handling:
            phase = Phase.DROPPING if self.loaded else Phase.PICKING
        target = self.bay if self.target is None else self.target
        return Status(
            heartbeat=0,
            gantry_m=self.bay * BLOCK.bay_m,
            gantry_mps=self.heading * BLOCK.motion.gantry.mps,
            trolley_m=BLOCK.row_m,
            target_m=target * BLOCK.bay_m,
            loaded=self.loaded,
            mode=CraneMode.AUTO,
            phase=phase,
            fault=0,
            ack_seq=self.ack_seq,
            done_seq=self.done_seq,
            result=self.result,
            cmd_seq=self.cmd_seq,
        )

    def write(self, tags):
        """`tags` are pairs of a name and a value."""
        plc = self
        for name, value in tags:
            if name == "cmd_heartbeat":
                plc = plc._replace(is_watched=True)
            else:
                plc = plc._replace(**{name: value})
        return plc

    def scan(self):
        """One cycle of the program."""
        if self.is_handling:
            return self
        plc = self._take() if self.cmd_seq != self.ack_seq else self
        if plc.target is not None and not plc.is_watched:
            plc = plc._brake(Result.STOPPED)
        if plc.job is None or plc.heading or plc.target not in (None, plc.bay):
            return plc
        if plc.job in (Verb.PICK, Verb.DROP):
            return plc._replace(is_handling=True)
        return plc._finish(plc.outcome)

    def scan_torn(self, before, early):
        """A cycle that has read the `early` tags as they were `before` the latest writes."""
        scanned = self._replace(**{name: getattr(before, name) for name in early}).scan()
        return scanned._replace(**{name: getattr(self, name) for name in early})

    def drive(self):
        """The machine does the next thing: it sets off, reaches a bay, or ends its pick or drop."""
        if self.is_handling:
            return self._replace(made=(*self.made, (self.job, self.bay)))._finish(Result.OK)
        bay = self.bay + self.heading
        ahead = 0 if self.target is None else self.target - bay
        heading = (ahead > 0) - (ahead < 0)
        must_turn = heading == -self.heading
        return self._replace(bay=bay, heading=0 if must_turn else heading)

    def fail(self):
        return self._finish(Result.CANNOT_SET_DOWN if self.loaded else Result.CANNOT_LIFT)

    def restart(self):
        return Plc(self.bay, self.heading, made=self.made)

    def _take(self):
        plc = self._replace(ack_seq=self.cmd_seq)
        if self.cmd_action is Verb.STOP or not self.is_watched:
            return plc._brake(Result.STOPPED)
        if self.cmd_action is (Verb.PICK if self.loaded else Verb.DROP):
            return plc._brake(Result.REFUSED)
        target = round(self.cmd_gantry_m / BLOCK.bay_m)
        return plc._replace(job=self.cmd_action, target=target, outcome=Result.OK)

    def _brake(self, outcome):
        return self._replace(job=Verb.STOP, target=None, outcome=outcome)

    def _finish(self, result):
        over = self._replace(job=None, target=None, outcome=Result.OK, is_handling=False)
        return over._replace(result=result, done_seq=self.ack_seq)
