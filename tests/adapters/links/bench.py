"""A link on the test bench: a site on free ports, and a listener that takes notes."""

import asyncio
from contextlib import asynccontextmanager

from adapters.emulator.servers.both import serve
from adapters.emulator.world import World
from adapters.links.open import open_link
from adapters.site.settings import Site
from adapters.site.tags import Tags
from adapters.system.ports import free_port
from scheduler.model.block import Side
from tests.support import until

SPEED = 200
PATIENT = {"timeout_s": 20, "watchdog_s": 20, "session_s": 60}
"""So that a loaded machine breaks no link."""


def url(port=None):
    return f"opc.tcp://127.0.0.1:{port or free_port()}"


def make_site(land=None, mqtt=None, lanes=None, **sea):
    cranes = {"sea": sea, "land": land or {}}
    cranes = {side: {"link": url()} | PATIENT | crane for side, crane in cranes.items()}
    return Site.model_validate({"cranes": cranes, "mqtt": mqtt or {}, "lanes": lanes or {}})


def changed(site, **sea):
    """The same site, as a twin with other settings for the sea crane has it."""
    crane = site.cranes[Side.SEA]
    crane = type(crane).model_validate(crane.model_dump() | sea)
    return site.model_copy(update={"cranes": site.cranes | {Side.SEA: crane}})


def tags(**special):
    return {name: name for name in Tags.model_fields} | special


def port_of(site):
    return int(site.cranes[Side.SEA].link.rpartition(":")[2])


def emulated(site, speed=SPEED):
    return serve(site, World(site.to_block()), speed)


class Notes:
    def __init__(self, link, beats):
        self.send, self.beats = link.send, beats
        self.events, self.statuses, self.reasons = [], [], []

    def connected(self, seq_max):
        self.seq_max = seq_max
        self.events.append("connected")

    def status(self, status):
        self.statuses.append(status)

    def written(self, seq):
        self.events.append(seq)

    def lost(self, reason):
        self.events.append("lost")
        self.reasons.append(reason)

    def drained(self):
        self.events.append("drained")

    def beating(self):
        return self.beats

    async def reads(self, count=1):
        """Wait for this many more reads, and return the last."""
        goal = len(self.statuses) + count
        await until(lambda: len(self.statuses) >= goal)
        return self.statuses[-1]

    async def do(self, command):
        await self.reads()
        self.send(command)
        await until(lambda: self.statuses[-1].done_seq == command.seq)
        return self.statuses[-1]

    async def failure(self):
        return (await until(lambda: self.reasons))[0]


@asynccontextmanager
async def linked(site, side=Side.SEA, speed=SPEED, shadow=False, beats=True):
    link = open_link(site, side, speed, shadow)
    notes = Notes(link, beats)
    task = asyncio.create_task(link.run(notes))
    try:
        yield notes
    finally:
        task.cancel()
        (outcome,) = await asyncio.gather(task, return_exceptions=True)
        assert isinstance(outcome, asyncio.CancelledError), repr(outcome)
