import asyncio
import json

import pytest

from adapters.mqtt.broker import embedded_broker
from adapters.mqtt.connect import client
from adapters.system.ports import free_port
from scheduler.model.block import Side
from scheduler.model.lanes import OnVehicle
from tests.adapters.links.bench import changed, emulated, linked, make_site
from tests.mosquitto import Mosquitto
from tests.support import until
from twin.contract import Command, CraneMode, Result, Verb

pytestmark = pytest.mark.system

STATUS, COMMAND = (f"armg/v1/A01/cranes/sea/{name}" for name in ("status", "command"))
MOVE = Command(1, Verb.MOVE, 65.0, 3.25)
AT_REST = dict.fromkeys(["gantry_m", "gantry_mps", "trolley_m", "target_m", "loaded"], 0)
AT_REST |= dict.fromkeys(
    ["heartbeat", "mode", "phase", "fault", "ack_seq", "done_seq", "result"], 0
)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def site(broker):
    return make_site(link="mqtt", seq_max=127, mqtt={"url": broker.url})


async def test_a_box_is_picked_through_the_embedded_broker():
    port = free_port()
    lanes = {"sea": {"rows": [2]}}
    site = make_site(link="mqtt", mqtt={"url": f"mqtt://127.0.0.1:{port}"}, lanes=lanes)
    async with embedded_broker(port), emulated(site) as emulator, linked(site) as link:
        status = await link.do(Command(1, Verb.PICK, 65, 6.5, 2, "X"))
        await link.do(Command(2, Verb.DROP, 0, 6.5, 1, "X", 20, OnVehicle.FORE))
    assert (status.result, status.loaded) == (Result.OK, True)
    assert emulator.world.log[0].slot == (10, 2, 2)
    assert emulator.world.log[1].on_vehicle is OnVehicle.FORE
    assert not any(status.rival for status in link.statuses)


async def test_a_command_is_one_message_that_echoes_the_heartbeat_and_is_not_retained(site):
    async with client(site.mqtt) as gateway, linked(site, beats=False) as link:
        await gateway.subscribe(COMMAND)
        while not link.statuses:
            await gateway.publish(STATUS, json.dumps(AT_REST | {"heartbeat": 41, "mode": 9}))
            await asyncio.sleep(0.02)
        link.send(MOVE)
        sent = json.loads((await anext(gateway.messages)).payload)
        await gateway.subscribe(COMMAND)
        await gateway.publish(COMMAND, "end")
        assert (await anext(gateway.messages)).payload == b"end"
    assert sent.items() >= {"heartbeat": 41, "cmd_seq": 1, "cmd_gantry_m": 65}.items()
    assert "cmd_on_vehicle" not in sent  # Without lanes, a gateway need not know it.
    assert (link.seq_max, link.statuses[0].mode) == (127, CraneMode.MANUAL)


async def test_a_retained_or_broken_status_is_no_sign_of_life(site):
    async with client(site.mqtt) as gateway:
        await gateway.publish(STATUS, json.dumps(AT_REST), qos=1, retain=True)
        async with linked(changed(site, timeout_s=0.3)) as link, asyncio.timeout(30):
            while not any("status, gantry_m: " in reason for reason in link.reasons):
                for junk in (b"\xff[", "[" * 5000, json.dumps(AT_REST | {"gantry_m": "far"})):
                    await gateway.publish(STATUS, junk)
                await asyncio.sleep(0.02)
    assert not link.statuses


async def test_the_gateway_takes_only_a_recent_echo_and_a_number_that_is_ahead(site):
    site = changed(site, seq_max=30_000)
    async with emulated(site) as emulator, linked(site) as link, client(site.mqtt) as late:
        plc = emulator.world.plcs[Side.SEA]
        await link.do(Command(29_999, Verb.STOP))
        echo = (await link.do(MOVE)).heartbeat  # the numbers have wrapped
        link.beats = False
        move = {"cmd_action": 1, "cmd_gantry_m": 130, "cmd_trolley_m": 3.25, "cmd_tier": 0}
        for heartbeat, seq in ((echo, 1), (echo, 30_000), (-5, 2), (echo, 30_002)):
            message = move | {"heartbeat": heartbeat, "cmd_seq": seq, "cmd_heartbeat": 1}
            await late.publish(COMMAND, json.dumps(message), qos=1)
        await late.publish(COMMAND, "no command", qos=1)
        await late.publish(COMMAND, json.dumps({"heartbeat": echo, "cmd_heartbeat": 9999}), qos=1)
        await until(lambda: plc.tags["cmd_heartbeat"] == 9999)
        assert (plc.tags["cmd_seq"], plc.tags["cmd_gantry_m"]) == (1, 65)
        await until(lambda: any(status.rival for status in link.statuses))


async def test_a_command_from_before_the_link_was_drained_is_not_taken(site):
    site = changed(site, watchdog_s=0.5, timeout_s=0.5, seq_max=30_000)
    async with emulated(site) as emulator, linked(site) as link, client(site.mqtt) as late:
        echo = (await link.reads(3)).heartbeat
        link.events.clear()
        emulator.inject(Side.SEA, "link", for_s=1e6)
        await until(lambda: "drained" in link.events)
        emulator.inject(Side.SEA, "link", for_s=0)
        link.beats = False
        fresh = (await link.reads()).heartbeat
        stop = {"heartbeat": echo, "cmd_heartbeat": 1, "cmd_seq": 1, "cmd_action": 0}
        await late.publish(COMMAND, json.dumps(stop), qos=1)
        await until(lambda: link.statuses[-1].heartbeat > fresh + 20)
    assert link.statuses[-1].ack_seq == 0


async def test_link_and_gateway_outlive_a_restart_of_the_broker(site, broker):
    async with emulated(site), linked(site) as link:
        await link.reads()
        broker.restart()
        assert "check the broker" in await link.failure()
        assert (await link.do(MOVE)).gantry_m == 65


async def test_a_shadow_publishes_nothing(site):
    async with emulated(site) as emulator, linked(site, shadow=True) as link:
        await link.reads()
        link.send(MOVE)
        await link.reads(10)
    assert not any(emulator.world.plcs[Side.SEA].tags.values())
