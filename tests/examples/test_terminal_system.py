"""The example terminal system, as the user `tos` of the shipped broker, against a whole twin."""

import asyncio
import os
import sys
from contextlib import asynccontextmanager, suppress

import aiomqtt
import pytest

from adapters.site.settings import load_site
from tests.deploy.broker import password, shipped_broker
from tests.live import live_twin, twin_without_cranes
from tests.support import ROOT, until
from tests.tui.twins import ask
from twin.contract import Verb
from twin.controls.catalogue import Pause, Resume

EXAMPLES = ROOT / "examples"
SPEED = 200


@asynccontextmanager
async def terminal_system(broker, log):
    login = {"MQTT_USERNAME": "tos", "MQTT_PASSWORD": password("tos")}
    command = [EXAMPLES / "terminal_system.py", "--port", broker.port, "--speed", SPEED]
    with log.open("w") as out:
        process = await asyncio.create_subprocess_exec(
            sys.executable, *map(str, command), stdout=out, env=os.environ | login
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            process.kill()
        await process.wait()


@pytest.mark.system
async def test_it_loads_the_vessel_in_order_through_a_late_twin_and_a_lost_broker(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("ARMG_MQTT_USERNAME", "twin")
    monkeypatch.setenv("ARMG_MQTT_PASSWORD", password("twin"))
    site, data, log = load_site(EXAMPLES / "terminal-system.toml"), tmp_path / "d", tmp_path / "log"
    with shipped_broker(tmp_path) as broker:
        async with twin_without_cranes(data, broker, site) as first:
            ask(first, Pause())
        async with terminal_system(broker, log) as process:
            await first_report(broker)
            async with live_twin(data, SPEED, site, broker_port=broker.port) as live:
                await until(lambda: "lane_assigned land" in log.read_text())
                await asyncio.to_thread(broker.restart)
                await until(lambda: "confirm_lane land" in log.read_text())
                ask(live, Resume())
                await until(lambda: process.returncode is not None, timeout=120)
                made, state = list(live.world.log), live.station.runtime.state()
    assert process.returncode == 0
    assert "vehicle_in_lane was refused" in log.read_text()
    assert "vehicle_sent_back" in log.read_text()
    assert state.figures.done == 8 and not state.vehicles
    loaded = [it.box for it in made if it.verb is Verb.DROP and it.slot.bay == 0]
    assert [box[:7] for box in loaded] == ["EXPORT1", "EXPORT2", "EXPORT3"]


async def first_report(broker):
    """Wait until the broker holds a report for the absent twin."""
    login = {"username": "twin", "password": password("twin")}
    async with aiomqtt.Client("127.0.0.1", broker.port, **login) as client, asyncio.timeout(60):
        await client.subscribe("armg/v1/A01/control")
        await anext(client.messages)
