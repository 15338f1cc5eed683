"""`armg run` with controllers that it knows only from a site file. Their records are the judge."""

import asyncio
import json
import os

import pytest

from adapters.emulator.servers.both import serve
from adapters.emulator.world import World
from adapters.mqtt.connect import client
from adapters.site.mqtt import MqttSettings
from adapters.site.settings import load_site
from tests.deploy.broker import password, shipped_broker
from tests.mosquitto import Mosquitto
from tests.node_plc import NodePlc
from tests.support import ARMG, armg

pytestmark = pytest.mark.system

SPEED = 60
LEAST_GAP_M = 13 - 2 * 0.05
# One box crosses the whole block, and the other two send both cranes to the same bays.
TASKS = """\
id,from_bay,from_row,from_tier,to_bay,to_row,to_tier
T1,0,2,1,51,3,1
T2,0,4,1,22,6,1
T3,21,8,2,51,7,1
"""


def run(folder, site, *more):
    (folder / "tasks.csv").write_text(TASKS)
    files = ["--site", site, "--tasks", folder / "tasks.csv", "--data", folder / "data"]
    return ["run", *files, "--speed", str(SPEED), *more]


def test_plcs_on_another_stack_work_the_tasks_and_keep_their_distance(tmp_path):
    with NodePlc(tmp_path, SPEED) as plc, Mosquitto(tmp_path) as broker:
        site = plc.write_site(f'[mqtt]\nurl = "{broker.url}"')
        twin = armg(*run(tmp_path, site, "--until-done", "--json"))
    assert twin.returncode == 0, twin.stderr
    assert json.loads(twin.stdout)["done"] == 3
    assert LEAST_GAP_M <= plc.record["min_gap_m"] < 200
    assert plc.record["writes"]
    handled = plc.record["sea"] + plc.record["land"]
    picks, drops = ({tuple(o[1:]) for o in handled if o[0] == verb} for verb in ("pick", "drop"))
    assert len(handled) == len(picks) + len(drops)
    assert picks - drops == {(0, 2, 1), (0, 4, 1), (21, 8, 2)}
    assert drops - picks == {(51, 3, 1), (22, 6, 1), (51, 7, 1)}


async def test_a_shadow_mirrors_the_cranes_and_writes_nothing_to_them(tmp_path):
    with NodePlc(tmp_path, SPEED) as plc, Mosquitto(tmp_path) as broker:
        site = plc.write_site(f'[mqtt]\nurl = "{broker.url}"')
        twin = await asyncio.create_subprocess_exec(*ARMG, *run(tmp_path, site, "--shadow"))
        try:
            async with client(MqttSettings(url=broker.url)) as screen, asyncio.timeout(180):
                await screen.subscribe("armg/v1/A01/state")
                mirrored = 0
                while mirrored < 4:
                    state = json.loads((await anext(screen.messages)).payload)
                    mirrored += state["cranes"]["land"]["gantry_m"] == 331.5
        finally:
            twin.terminate()
            await twin.wait()
    assert (twin.returncode, plc.record["writes"]) == (0, 0)


async def test_cranes_behind_gateways_work_under_the_shipped_access_rules(tmp_path):
    (tmp_path / "secret").write_text(password("gateway"))
    crane = 'link = "mqtt"\ntimeout_s = 20\nstale_s = 20\n'
    login = {"ARMG_MQTT_USERNAME": "twin", "ARMG_MQTT_PASSWORD": password("twin")}
    with shipped_broker(tmp_path) as broker:
        (path := tmp_path / "site.toml").write_text(
            f'[mqtt]\nurl = "{broker.url}"\nusername = "gateway"\npassword_file = "secret"\n'
            f"[cranes.sea]\n{crane}[cranes.land]\n{crane}"
        )
        site = load_site(path)
        world, command = World(site.to_block()), run(tmp_path, path, "--until-done", "--json")
        async with serve(site, world, SPEED):
            twin = await asyncio.to_thread(armg, *command, env=os.environ | login)
    assert twin.returncode == 0, twin.stderr
    assert json.loads(twin.stdout)["done"] == 3
    assert LEAST_GAP_M <= world.min_gap_m < 200
    assert {entry.slot for entry in world.log} >= {(51, 3, 1), (22, 6, 1), (51, 7, 1)}
    kept = b"".join(file.read_bytes() for file in (tmp_path / "data").rglob("*") if file.is_file())
    assert password("twin").encode() not in kept + twin.stderr.encode()
