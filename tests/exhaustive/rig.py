"""The real twin, with one box to move, and all around it but the sea crane's PLC and link.

The land crane stands in the way until `give_way`, so the sea crane's commands replace each other.
That crane has no faults, and the planner is a stand-in that answers at once.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from adapters.simulation.memory import MemoryJournal
from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.tasks import Task
from tests.exhaustive.plc import BLOCK, Plc
from twin.books.events import EventType
from twin.books.intake import Offer
from twin.books.records import CraneRecord, Kind
from twin.contract import Verb
from twin.controls.catalogue import Resume, Retry, Stop
from twin.controls.requests import Request
from twin.core import Twin
from twin.planning.replanner import PlanReply
from twin.setup import Setup
from twin.view import Forecast

SEA, LAND = Side
TASK = Task("T", Slot(2, 1, 1), Slot(4, 1, 1), container="BOX")
LAND_BAY = 5
SEQ_MAX = 127

# Each move takes TICK_S, and each of the twin's own short waits is over by the next one.
# Only `silence` and `wait` take long.
TICK_S, STALE_S, SPEED = 1e-6, 10.0, 1e-9
SETUP = Setup(
    BLOCK,
    Mode.FREE,
    learn=False,
    forecast=False,
    speed=SPEED,
    stale_s=dict.fromkeys(Side, STALE_S / SPEED),
)


class Outlook(NamedTuple):
    """What can be seen of a twin from outside."""

    span: Span | None
    is_beating: bool
    awaited_seq: int | None
    """The command that it has sent, and has yet to see taken."""
    stop_seq: int | None
    """The number of its last command, if that was a stop."""
    land_bay: int
    can_give_way: bool
    booked: int
    """How many picks and drops its journal holds."""
    has_intent: bool
    doubt: str | None


class OneCraneRig:
    """Tell it what happens with `happen`."""

    def __init__(self):
        self.journal, self.land = MemoryJournal(), Plc(LAND_BAY)
        self.now, self.heartbeat, self.controls = 0.0, 1000, 0
        self.commands = []
        self.restart()
        self.twin.submit([Offer(TASK, "").counted_from(0)], 0, whole=True)

    def happen(self, event, *details):
        """The commands for the sea crane that follow from it."""
        self.commands = []
        self.now += TICK_S
        getattr(self, event)(*details)
        self._step()
        return tuple(self.commands)

    # What can happen.

    def restart(self):
        self.twin = Twin(SETUP, self.journal, self.now)
        self.twin.replanner.available = True
        self.twin.cranes[LAND].connected(SEQ_MAX)

    def connected(self):
        self.twin.cranes[SEA].connected(SEQ_MAX)

    def lost(self):
        self.twin.cranes[SEA].lost("the link is cut")

    def drained(self):
        self.twin.cranes[SEA].handshake.drained()

    def written(self, seq):
        self.twin.cranes[SEA].handshake.written(seq)

    def read(self, status, beats=1):
        """The PLC's heartbeat is so many beats on from the last one read. Below 0, it is old."""
        self.heartbeat += max(beats, 0)
        heartbeat = self.heartbeat + min(beats, 0)
        self.twin.cranes[SEA].status(status._replace(heartbeat=heartbeat), self.now)

    def silence(self):
        self.now += STALE_S + 1

    def wait(self, status):
        """For longer than the twin's patience, each read is the same."""
        self.read(status)
        self.now += 2 * STALE_S + 1
        self.twin.cranes[SEA].mirror.excuse(self.now)
        self.read(status)

    def stop_and_resume(self):
        self._control(Stop())
        self._step()
        self._control(Resume())

    def give_way(self):
        while self.land.job is not None:
            self.land = self.land.drive().scan()
            self._read_land()

    # The twin's surroundings.

    def _step(self):
        twin, is_busy = self.twin, True
        while is_busy:
            commands, request = twin.step(self.now)
            if SEA in commands:
                self.commands.append(commands[SEA])
            if LAND in commands:
                self._command_land(commands[LAND])
            if request:
                twin.replanner.answer(self._plan(), self.now)
            entry = twin.ledger.entries.get(TASK.id)
            if entry and entry.held:
                self._control(Retry(task=TASK.id))
            awaits_land = not twin.cranes[LAND].handshake.acknowledged
            if awaits_land:
                self._read_land()
            is_busy = bool(request or awaits_land or (entry and entry.held))

    def _control(self, control):
        self.controls += 1
        control = Request(str(self.controls), control, "operator")
        assert self.twin.control(control, self.now).accepted

    def _command_land(self, command):
        self.land = self.land._replace(
            cmd_action=command.verb,
            cmd_gantry_m=command.gantry_m,
            cmd_seq=command.seq,
            is_watched=True,
        ).scan()
        self.twin.cranes[LAND].handshake.written(command.seq)

    def _read_land(self):
        crane = self.twin.cranes[LAND]
        for _ in range(3):
            self.now += TICK_S
            heartbeat = crane.last_read.heartbeat + 1 if crane.last_read else 0
            crane.status(self.land.status()._replace(heartbeat=heartbeat), self.now)
        crane.mirror.excuse(math.inf)

    def _plan(self):
        """What is left of the pick and the drop, by the twin's books."""
        ledger = self.twin.ledger
        record = ledger.cranes[SEA]
        pick = Operation(SEA, TASK.id, Action.PICK, TASK.origin, 0, 0, TASK.container)
        drop = Operation(SEA, TASK.id, Action.DROP, TASK.destination, 0, 0, TASK.container)
        drop = replace(drop, final=True)
        begun = bool(record.load) + bool(record.intent)
        left = (pick, drop)[begun:] if ledger.entries else ()
        return PlanReply(Plan(Mode.FREE, left, {}, {}, 0), Forecast(0, 0, len(ledger.entries)))

    # What the explorer needs to know.

    def outlook(self):
        stored = self.journal.recall(Kind.CRANE, SEA) or CraneRecord()
        handshake = self.twin.cranes[SEA].handshake
        moves = (EventType.PICKED, EventType.DROPPED)
        return Outlook(
            self.twin.cranes[SEA].span,
            self.twin.beating(SEA, self.now),
            None if handshake.stop_due or handshake.acknowledged else handshake.sent.seq,
            handshake.sent.seq if handshake.sent.verb is Verb.STOP else None,
            self.land.bay,
            self.land.job is not None,
            sum(event.type in moves for event in self.journal.events),
            stored.intent is not None,
            stored.doubt,
        )

    def key(self):
        """Two rigs with the same key behave alike from here on.

        Left out are the heartbeat's value, the land crane's numbers, what only feeds alarms and
        figures, and each time, except whether it is set and long past.
        """
        twin, crane, judge = self.twin, self.twin.cranes[SEA], self.twin.judges[SEA]
        mirror, handshake, record = crane.mirror, crane.handshake, twin.ledger.cranes[SEA]
        contradicted_s = judge._contradicted_s
        return (
            (handshake.stage, handshake.sent, *handshake._explained),
            (mirror.agreed, mirror._tags, mirror._last_beat and mirror._last_beat - self.heartbeat),
            mirror.status and (mirror.status.heartbeat == self.heartbeat, mirror.status[1:]),
            crane.last_read and crane.last_read[1:],
            (crane.braking._from_s is None, crane.braking.is_overdue, crane.astray),
            (crane.sight, crane._write_from_s < math.inf),
            tuple(vars(crane.reservation).values())[1:],
            (judge._overtaken.failure, contradicted_s and self.now - contradicted_s > STALE_S),
            (record.intent and record.intent.seq, bool(record.load), record.doubt),
            (len(twin.ledger.entries), len(twin.replanner.agenda), twin.replanner.is_settled),
            (twin.run, twin.dispatchers[SEA]._post, twin.cranes[LAND].span),
            (self.land.bay, self.land.target),
        )
