import asyncio
import math

import pytest

from adapters.links.values import from_plc
from adapters.site.tags import Tag, Tags
from scheduler.model.block import Side
from scheduler.model.lanes import OnVehicle
from tests.adapters.links.bench import (
    PATIENT,
    changed,
    emulated,
    linked,
    make_site,
    port_of,
    tags,
    url,
)
from tests.proxy import Proxy
from tests.support import until
from twin.contract import Command, CraneMode, Phase, Result, Verb

pytestmark = pytest.mark.system

WRITE = b"\x01\x00\xa1\x02"
"""How a Write request begins."""
SEQ_7 = b"cmd_seq\r\0\0\0\xff\xff\xff\xff\x01\x06\x07\0\0\0"
"""In a Write: the node, its Value attribute, and the Int32 7 with no status and no timestamp."""
MOVE = Command(7, Verb.MOVE, 65.0, 3.25)


@pytest.fixture
async def bench():
    """The emulator, a proxy before its sea crane, and the site as seen through that."""
    site = make_site()
    async with emulated(site) as emulator, Proxy(port_of(site)) as proxy:
        yield emulator.world.plcs[Side.SEA], proxy, changed(site, link=url(proxy.port))


async def test_a_box_is_picked_and_dropped():
    site = make_site()
    async with emulated(site) as emulator, linked(site) as link:
        assert (await link.do(Command(1, Verb.PICK, 0, 6.5, 1, "箱 1", 20, OnVehicle.AFT))).loaded
        status = await link.do(Command(2, Verb.DROP, 65, 9.75, 1, "箱 1"))
    assert (status.result, status.loaded, status.cmd_seq) == (Result.OK, False, 2)
    assert emulator.world.boxes() == {"箱 1": ((10, 3, 1), 20)}
    assert [entry.on_vehicle for entry in emulator.world.log] == [OnVehicle.AFT, OnVehicle.CENTRE]
    assert link.events == ["connected", 1, 2]


async def test_without_a_tag_map_a_plc_may_lack_the_optional_tags():
    plain = make_site()
    needed = {name: name for name, field in Tags.model_fields.items() if field.is_required()}
    async with emulated(changed(plain, tags=needed)), linked(plain) as link:
        assert (await link.do(Command(1, Verb.PICK, 0, 6.5, 1, "A"))).loaded


async def test_two_cranes_share_a_server_with_a_vendors_units_and_codes():
    turned = {"scale": -0.001, "offset": 331.5}
    vendor = tags(
        heartbeat=6001,
        gantry_m={"node": '"Status"."Pos"', **turned},
        cmd_gantry_m={"node": 6002, **turned},
        cmd_tier={"node": "Tier", "offset": 1},
        mode={"node": "Mode", "values": {"auto": "AUTO", "manual": "HAND"}},
        cmd_action={"node": "Do", "values": {"stop": 4, "move": 3, "pick": 2, "drop": 1}},
    )
    del vendor["hoist_m"], vendor["cmd_container"]
    address = url()
    site = make_site(link=address, land={"link": address, "tags": vendor})
    async with emulated(site) as emulator, linked(site, Side.LAND) as land, linked(site) as sea:
        status = await land.do(Command(1, Verb.PICK, 260, 6.5, 3, "X"))
        assert (await sea.reads()).ack_seq == 0
    assert (status.gantry_m, status.mode, status.hoist_m) == (260, CraneMode.AUTO, None)
    assert emulator.world.log[0].slot == (40, 2, 3)


@pytest.mark.parametrize("own_codes", [False, True])
def test_an_unknown_code_never_reads_as_all_is_well(own_codes):
    for name, well in (("mode", CraneMode.AUTO), ("phase", Phase.IDLE), ("result", Result.OK)):
        own = {well.name.lower(): 3} if own_codes else None
        for raw in (77, -1, "x", None, math.nan, *([0, 1] if own else [])):
            assert from_plc(name, Tag(node="n", values=own), raw) is not well


async def test_a_position_that_is_no_number_reaches_the_twin(bench):
    plc, _, site = bench
    plc.trolley.rest_m = math.nan
    async with linked(site) as link:
        assert math.isnan((await link.reads()).trolley_m)


async def test_the_number_is_written_last_alone_and_without_a_timestamp(bench):
    _, proxy, site = bench
    async with linked(site, beats=False) as link:
        await link.do(MOVE)
    target, action, number = proxy.sent.split(WRITE)[1:]
    assert b"cmd_gantry_m" in target
    assert b"cmd_action" in action
    assert b"cmd_action" not in target
    assert b"cmd_seq" not in target + action
    assert number.split(b"MSGF")[0].endswith(SEQ_7)


async def test_a_stop_writes_no_target_and_precedes_the_first_heartbeat(bench):
    plc, proxy, site = bench
    async with linked(site, beats=False) as link:
        await link.reads()
        link.beats = True
        link.send(Command(1, Verb.STOP, 99))
        await until(lambda: plc.tags["cmd_heartbeat"])
    writes = [write.split(b"MSGF")[0] for write in proxy.sent.split(WRITE)[1:]]
    assert (b"cmd_action" in writes[0], b"cmd_seq" in writes[1]) == (True, True)
    assert plc.tags["cmd_gantry_m"] == 0


async def test_a_command_and_a_changed_handshake_are_read_at_once(bench):
    _, _, site = bench
    site = changed(site, poll_s=10, stale_s=600)
    async with linked(site, speed=0.001, beats=False) as link:
        await until(lambda: len(link.statuses) == 2)
        link.send(Command(1, Verb.STOP))
        await until(lambda: len(link.statuses) == 4, timeout=9)
    assert [status.ack_seq for status in link.statuses] == [0, 0, 1, 1]


async def test_the_watchdog_brakes_in_wall_time_once_the_twin_stops_beating():
    site = make_site(watchdog_s=0.3)
    async with emulated(site, speed=2) as emulator, linked(site) as link:
        plc = emulator.world.plcs[Side.SEA]
        await until(lambda: plc.tags["cmd_heartbeat"])
        link.beats = False
        status = await link.do(Command(1, Verb.MOVE, 300, 3.25))
    assert status.result is Result.STOPPED
    assert plc.watchdog_s == 0.6


async def test_a_shadow_writes_nothing(bench):
    _, proxy, site = bench
    async with linked(site, shadow=True) as link:
        await link.reads()
        link.send(MOVE)
        await link.reads(5)
    assert WRITE not in proxy.sent


async def test_each_of_two_twins_sees_its_rival_and_one_alone_sees_none(bench):
    plc, _, site = bench
    async with linked(site) as first:
        await until(lambda: plc.tags["cmd_heartbeat"])
        plc.restart()
        await first.reads(20)
        assert not any(status.rival for status in first.statuses)
        async with linked(site, beats=False) as second:
            await until(lambda: any(status.rival for status in second.statuses))
        first.beats = False  # Or its next count might overwrite the rival's before a read.
        await first.reads(2)
        plc.write(cmd_heartbeat=1_000_000)
        await until(lambda: any(status.rival for status in first.statuses))


async def test_the_link_comes_back_after_every_cut_and_leaves_nothing_behind(bench):
    _, proxy, site = bench
    before = len(asyncio.all_tasks())
    async with linked(site, beats=False) as link:
        for cuts in range(4):
            await link.reads()
            proxy.cut()
            await until(lambda cuts=cuts: len(link.reasons) > cuts)
            link.send(MOVE)
            proxy.mend()
        assert (await link.reads()).ack_seq == 0, "a command outlived its session"
    assert link.events[:4] == ["connected", "lost", "drained", "connected"]
    await until(lambda: len(asyncio.all_tasks()) <= before)


async def test_a_slow_link_still_works(bench):
    _, proxy, site = bench
    async with linked(site) as link:
        await link.reads()
        proxy.delay_s = 0.05
        assert (await link.do(MOVE)).gantry_m == 65
    assert not link.reasons


async def test_a_frozen_link_is_lost_and_found_again(bench):
    _, proxy, site = bench
    async with linked(changed(site, timeout_s=0.5), beats=False) as link:
        await link.reads()
        link.reasons.clear()
        proxy.freeze()
        assert "no answer in 0.5 s" in await link.failure()
        proxy.mend()
        await link.reads()


async def test_a_write_can_land_late_but_only_before_the_link_is_drained(bench):
    plc, proxy, site = bench
    async with linked(changed(site, timeout_s=2), beats=False) as link:
        proxy.hold(SEQ_7)
        await link.reads()
        link.send(MOVE)
        await link.failure()
        await link.reads()
        assert (plc.tags["cmd_seq"], "drained" in link.events) == (0, False)
        proxy.mend()
        await until(lambda: plc.tags["cmd_seq"] == 7)


async def test_no_write_lands_once_the_link_is_drained(bench):
    plc, proxy, site = bench
    async with linked(changed(site, timeout_s=1, session_s=1), beats=False) as link:
        proxy.hold(SEQ_7)
        await link.reads()
        link.send(MOVE)
        await until(lambda: proxy.held and link.events[-1] == "drained")
        proxy.mend()
        await until(lambda: proxy.connections == 1)
        assert (await link.reads(2)).cmd_seq == plc.tags["cmd_seq"] == 0


async def test_a_partial_write_ends_the_session_before_the_number_is_written(bench):
    plc, _, site = bench
    mistaken = changed(site, tags=tags(hoist_m=None, cmd_trolley_m={"node": "hoist_m"}))
    async with linked(mistaken) as link:
        await link.reads()
        link.send(MOVE)
        assert "cannot write cmd_trolley_m (hoist_m)" in await link.failure()
        await until(lambda: "drained" in link.events)
    assert (plc.tags["cmd_gantry_m"], plc.tags["cmd_action"], plc.tags["cmd_seq"]) == (65, 0, 0)
    assert 7 not in link.events


async def test_a_value_that_its_tag_cannot_hold_is_never_written(bench, caplog):
    plc, _, site = bench
    site = changed(site, tags=tags(cmd_tier={"node": "cmd_tier", "scale": 1e-12}))
    async with linked(site, beats=False) as link:
        done = await link.do(Command(1, Verb.PICK, 65, 3.25, 1))
    assert "cmd_tier is Int32 in the PLC and cannot hold" in caplog.text
    assert (done.result, plc.tags["cmd_gantry_m"], link.reasons) == (Result.REFUSED, 0, [])


@pytest.mark.parametrize(
    ("mistake", "reason"),
    [
        ({"tags": tags(loaded="Locked")}, "cannot read loaded (Locked): BadNodeIdUnknown; check"),
        ({"namespace": "urn:typo"}, "no namespace urn:typo; it has"),
        ({"link": url()}, "connection refused"),
    ],
)
async def test_a_mistake_in_the_site_file_gives_a_reason_and_no_status(bench, mistake, reason):
    async with linked(changed(bench[2], **mistake)) as link:
        assert reason in await link.failure()
    assert (link.events[0], link.statuses) == ("lost", [])


async def test_the_link_follows_its_namespace_when_a_restart_moves_it():
    address = url()
    here, there = ({"link": address, "namespace": uri} | PATIENT for uri in ("urn:a", "urn:b"))
    site = make_site(**here, land=there)
    async with linked(site) as link:
        async with emulated(site):
            assert (await link.reads()).gantry_m == 0
        await link.failure()
        async with emulated(make_site(**there, land=here)):
            assert (await link.reads()).gantry_m == 331.5


async def test_a_plc_in_stop_shows_as_a_heartbeat_that_stands_still(bench):
    plc, _, site = bench
    plc.running = False
    async with linked(site) as link:
        await link.reads(5)
    assert len({status.heartbeat for status in link.statuses}) == 1
