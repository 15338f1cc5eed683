"""`armg conform` against an emulated crane, in virtual time and without sockets."""

import asyncio
import selectors
from dataclasses import dataclass, field, replace

from adapters.conformance.examination import Hookup, examine, survey
from adapters.conformance.permit import Permit
from adapters.conformance.rules import Outcome
from adapters.emulator.world import World
from adapters.links.values import command_tags
from adapters.site.cranes import CraneSettings
from scheduler.model.block import Block, Side, Slot, Span
from scheduler.model.lanes import Lanes
from scheduler.model.motion import Drive, Motion
from tests.structured_text.crane import programmed
from twin.contract import Verb

BLOCK = Block(motion=Motion(Drive(3.0, 0.8), Drive(2.0, 1.0), handling_s=6.0))
REMOTE = replace(BLOCK, sea_lanes=Lanes((2,), remote=True))
BOX, LANE = Slot(6, 3, 1), Slot(0, 2, 1)
EVERYTHING = {"box": BOX, "bench": True}
LAST_BEAT = 2**31 - 1


class _Hurry(selectors.SelectSelector):
    """It never waits, but puts the clock forward."""

    now_s = 0.0

    def select(self, timeout=None):
        assert self.now_s < 3600, "the test hangs"
        self.now_s += timeout
        return []


class VirtualLoop(asyncio.SelectorEventLoop):
    def __init__(self):
        self._hurry = _Hurry()
        super().__init__(self._hurry)

    def time(self):
        return self._hurry.now_s


class DirectLink:
    """Reads and writes an emulated PLC, in the order in which the real links do."""

    def __init__(self, bench, side):
        self._bench, self.plc = bench, bench.world.plcs[side]
        self.sent, self._waiting, self._beat = [], [], 500
        self.garble = lambda status: status
        self.is_cut = False

    def send(self, command):
        self.sent.append(command)
        self._waiting.append(command)

    def can_carry(self, command):
        return True

    def wrap_heartbeat(self):
        self._beat = LAST_BEAT - 1

    async def run(self, listener):
        if not self.is_cut:
            listener.connected(self.plc.seq_max)
        while not self.is_cut:
            self._bench.catch_up()
            self._write(listener)
            listener.status(self.garble(self.plc.status()))
            await asyncio.sleep(self._bench.poll_s)
        listener.lost("the cable is pulled")
        await asyncio.Event().wait()

    def _write(self, listener):
        while self._waiting:
            command = self._waiting.pop(0)
            self.plc.write(**command_tags(command), cmd_seq=command.seq)
            listener.written(command.seq)
        if listener.beating():
            self._beat = self._beat % LAST_BEAT + 1
            self.plc.write(cmd_heartbeat=self._beat)


@dataclass
class CraneBench:
    """`program` is Structured Text for the crane under test, in place of the emulator's own."""

    program: str | None = None
    block: Block = BLOCK
    side: Side = Side.SEA
    speed: float = 1.0
    watchdog_s: float = 2.0
    poll_s: float = 0.1
    said: list = field(default_factory=list)
    track_m: list = field(default_factory=list)
    """Where the gantry really was."""

    def __post_init__(self):
        if self.program:
            with programmed(self.program, [self.side]):
                self.world = World(self.block, watchdog_s=self.watchdog_s * self.speed)
        else:
            self.world = World(self.block, watchdog_s=self.watchdog_s * self.speed)
        self.own, self.other = DirectLink(self, self.side), DirectLink(self, self.side.other)
        self.plc, self.ended = self.own.plc, asyncio.Event()
        self._happenings = []

    def when(self, condition, deed):
        self._happenings.append((condition, deed))

    def at_full_speed(self):
        return abs(self.plc.status().gantry_mps) >= self.block.motion.gantry.mps

    def catch_up(self):
        seconds = asyncio.get_running_loop().time() * self.speed - self.world.time_s
        if seconds > 0:
            self.world.advance(seconds)
            self.track_m.append(self.plc.gantry.at(self.world.time_s)[0])
        for happening in list(self._happenings):
            condition, deed = happening
            if condition():
                self._happenings.remove(happening)
                deed()

    def examine(self, span=(2, 10), believed=None, **allowed):
        """`believed` is the motion that the site file gives, if not the true one."""
        block = replace(self.block, motion=believed or self.block.motion)
        settings = CraneSettings(link="mqtt")
        permit = Permit(block, self.side, settings, Span(*span), speed=self.speed, **allowed)
        hookup = Hookup(permit, self.own, self.other, settings.stale_s, self.ended)

        async def ask_and_examine():
            return await examine(hookup, await survey(hookup), self.said.append)

        with asyncio.Runner(loop_factory=VirtualLoop) as runner:
            return runner.run(ask_and_examine())

    @property
    def moves(self):
        return [command for command in self.own.sent if command.verb is not Verb.STOP]

    @property
    def stands(self):
        return self.world.time_s >= max(self.plc.gantry.rest_s, self.plc.trolley.rest_s)


def examined():
    return CraneBench().examine(box=BOX)


def rules(findings, outcome=Outcome.FAILED):
    return {verdict.rule for verdict in findings.verdicts if verdict.outcome is outcome}
