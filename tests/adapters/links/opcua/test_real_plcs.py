"""The emulator's server, given the habits of real PLCs."""

import asyncio
import time
from datetime import timedelta

import pytest
from asyncua import ua
from asyncua.common.connection import SecureConnection
from asyncua.common.utils import ServiceError
from asyncua.server.uaprocessor import UaProcessor

from adapters.conformance.probe.findings import Finding, Report
from adapters.conformance.probe.plausibility import judge_heartbeat
from adapters.conformance.probe.probing import probe
from adapters.emulator.servers.opcua import TagService
from adapters.links.open import open_link
from adapters.simulation.memory import MemoryJournal
from adapters.system.waiting import race
from scheduler.model.block import Block, Side
from tests.adapters.links.bench import changed, emulated, linked, make_site
from tests.adapters.links.test_certificates import secure_site
from tests.support import until
from twin.books.ledger import Ledger
from twin.contract import Command, Phase, Verb
from twin.cranes.crane import Crane
from twin.setup import Setup

pytestmark = pytest.mark.system

MOVE = Command(1, Verb.MOVE, 65.0, 3.25)


class Habits:
    """How the server opens and renews a channel. Other requests wait behind that."""

    lifetime_s, behind_s, open_s, renew_s = 3600, 0, 0, 0
    renewals = 0

    def on_renewal(self):
        pass


@pytest.fixture
def habits(monkeypatch):
    habits, open_channel, process = Habits(), SecureConnection.open, UaProcessor.process

    def open_by_own_clock(self, parameters, server):
        parameters.RequestedLifetime = round(1000 * habits.lifetime_s)
        answer = open_channel(self, parameters, server)
        answer.SecurityToken.CreatedAt -= timedelta(seconds=habits.behind_s)
        return answer

    async def process_slowly(self, header, body):
        if header.MessageType == ua.MessageType.SecureOpen and self._connection.is_open():
            habits.on_renewal()
            await asyncio.sleep(habits.renew_s)
            habits.renewals += 1
        elif header.MessageType == ua.MessageType.SecureOpen:
            await asyncio.sleep(habits.open_s)
        return await process(self, header, body)

    monkeypatch.setattr(SecureConnection, "open", open_by_own_clock)
    monkeypatch.setattr(UaProcessor, "process", process_slowly)
    return habits


async def findings(site):
    return {finding.name: finding for finding in (await probe(site, 0.2))[Side.SEA]}


async def test_a_plc_whose_clock_is_behind_keeps_its_link_and_the_probe_tells(tmp_path, habits):
    habits.lifetime_s, habits.behind_s, habits.renew_s = 0.6, 36_000, 0.1
    site = secure_site(tmp_path)
    async with emulated(site), linked(site) as link:
        await until(lambda: habits.renewals >= 2 or link.reasons)
        await link.reads(2)
        clock = (await findings(site))["clock"]
    assert not link.reasons
    assert clock.value.startswith("360") and clock.value.endswith(" s behind")
    assert clock.warning and not clock.fault


async def test_connecting_has_a_timeout_of_its_own(habits):
    habits.open_s, site = 0.4, make_site()
    async with emulated(site):
        async with linked(changed(site, timeout_s=0.2)) as link:
            await until(lambda: link.events)
            assert link.events[0] == "connected"
        async with linked(changed(site, timeout_s=0.1, connect_s=0.2)) as link:
            assert "no answer in 0.2 s" in await link.failure()


class Watcher:
    """The twin's own view of a crane, on a clock that a test can put forward."""

    def __init__(self):
        setup = Setup(Block(), stale_s=dict.fromkeys(Side, 20))
        self.crane = Crane(Side.SEA, setup, Ledger(MemoryJournal(), setup, 0))
        self.connected, self.lost = self.crane.connected, self.crane.lost
        self.ahead_s = 0

    def status(self, status):
        self.crane.status(status, time.monotonic() + self.ahead_s)

    def is_live_after(self, seconds):
        self.ahead_s += seconds
        self.crane.watch(time.monotonic() + self.ahead_s)
        return self.crane.live

    def beating(self):
        return True

    def written(self, seq): ...

    def drained(self): ...


@pytest.mark.parametrize(
    ("travels", "silent_s", "is_live"), [(False, 100, True), (True, 30, True), (True, 100, False)]
)
async def test_a_slow_renewal_stops_no_crane_unless_its_watchdog_does(
    habits, travels, silent_s, is_live
):
    site, watcher, verdicts = make_site(watchdog_s=50, connect_s=200), Watcher(), []

    def note():
        if watcher.crane.live and (watcher.crane.mirror.status.gantry_mps > 0) == travels:
            verdicts.append(watcher.is_live_after(silent_s))

    habits.lifetime_s, habits.on_renewal = 0.6, note
    link = open_link(site, Side.SEA, speed=10)

    async def story():
        await until(lambda: watcher.crane.live)
        if travels:
            link.send(Command(1, Verb.MOVE, 300, 3.25))
        await until(lambda: verdicts)

    async with emulated(site, speed=1):
        await race(link.run(watcher), story())
    assert verdicts[0] == is_live


async def test_a_renewal_waits_for_the_crane_to_stand_and_may_outlast_the_timeout(
    habits, monkeypatch
):
    site, phases = make_site(timeout_s=1), []
    habits.lifetime_s, habits.renew_s = 1000, 1.2
    async with emulated(site, speed=1) as emulator, linked(site) as link:
        plc = emulator.world.plcs[Side.SEA]
        habits.on_renewal = lambda: phases.append(plc.status().phase)
        await link.reads()
        link.send(Command(1, Verb.MOVE, 300, 3.25))
        await until(lambda: link.statuses[-1].phase is Phase.TRAVELLING)
        monkeypatch.setattr("adapters.links.opcua.channel.RENEW_WHEN_QUIET", 0)
        await link.reads(5)
        link.send(Command(2, Verb.STOP))
        await until(lambda: phases)
        await link.reads(2)
    assert phases[0] is Phase.IDLE
    assert not link.reasons


@pytest.mark.parametrize("status", ["UncertainSensorNotAccurate", "BadSensorFailure"])
async def test_an_optional_tag_that_is_not_good_is_absent(monkeypatch, status):
    show, site = TagService._show, make_site()

    def doubt_the_hoist(self, point, value):
        shown = show(self, point, value)
        code = ua.StatusCode(getattr(ua.StatusCodes, status))
        return ua.DataValue(shown.Value, code) if point.name == "hoist_m" else shown

    monkeypatch.setattr(TagService, "_show", doubt_the_hoist)
    async with emulated(site), linked(site) as link:
        done = await link.do(MOVE)
        hoist = (await findings(site))["hoist_m"]
    assert (done.gantry_m, done.hoist_m, link.reasons) == (65, None, [])
    assert status in (hoist.warning if status.startswith("Uncertain") else hoist.fault)


@pytest.mark.parametrize("limit", [10, 5, 4])
async def test_a_read_is_split_with_the_handshake_first_and_whole(monkeypatch, limit):
    read, calls, site = TagService.read, [], make_site()

    def read_few(self, parameters):
        if len(parameters.NodesToRead) > limit:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        calls.append([node.NodeId.Identifier for node in parameters.NodesToRead])
        return read(self, parameters)

    async with emulated(site):
        monkeypatch.setattr(TagService, "read", read_few)
        async with linked(site) as link:
            if limit < 5:
                assert "five nodes or more in a Read" in await link.failure()
                return
            await link.reads()
            calls.clear()
            assert (await link.do(MOVE)).gantry_m == 65
    firsts = [call[:5] for call in calls if "ack_seq" in call]
    assert firsts[0] == ["heartbeat", "ack_seq", "done_seq", "result", "loaded"]


async def test_a_heartbeat_of_0_to_99_keeps_a_crane_live_over_its_wraps():
    site, watcher = make_site(), Watcher()

    def beat():
        return watcher.crane.last_read.heartbeat

    async def story():
        await until(lambda: watcher.crane.live)
        await until(lambda: beat() > 80)
        await until(lambda: beat() < 40)
        assert watcher.crane.mirror.status.heartbeat < 70

    async with emulated(site) as emulator:
        plc = emulator.world.plcs[Side.SEA]
        plc.heartbeat, plc.heartbeat_max = 70, 99
        await race(open_link(site, Side.SEA, speed=10).run(watcher), story())


@pytest.mark.parametrize(
    ("size", "cycle_s", "link", "fault"),
    [
        (256, 0.001, {}, None),
        (100, 0.01, {}, None),
        (256, 0.001, {"poll_s": 0.2}, "too fast for this link"),
        (100, 0.0015, {}, "too fast"),
        (16, 0.1, {}, "starts again after only 15"),
        (2, 0.1, {}, "does not count upwards"),
        (100, 0.01, {"link": "mqtt"}, "too fast for this link"),
    ],
)
def test_the_probe_says_why_a_heartbeat_cannot_be_followed(size, cycle_s, link, fault):
    times = [0.052 * index for index in range(40)]
    samples = [(at, {"heartbeat": int(at / cycle_s) % size}) for at in times]
    report = Report({"heartbeat": Finding("heartbeat")}, samples)
    judge_heartbeat(report, make_site(**link).cranes[Side.SEA])
    found = report.findings["heartbeat"].fault
    assert fault in found if fault else found is None
