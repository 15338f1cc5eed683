"""`armg run` as a process: killed, doubled and stopped."""

import asyncio
import json
import signal
from urllib.request import urlopen

import aiomqtt
import pytest

from adapters.mqtt.broker import embedded_broker
from adapters.system.ports import free_port
from tests.processes import cranes, survive_kills, twin_process, until_it_moves, write_site
from tests.support import DATA, armg, until
from twin.contract import Verb

pytestmark = pytest.mark.system


@pytest.fixture
async def broker_port():
    async with embedded_broker(port := free_port()):
        yield port


@pytest.fixture
def site(tmp_path, broker_port):
    return write_site(tmp_path, f"mqtt://127.0.0.1:{broker_port}")


async def test_sigkills_lose_and_repeat_nothing_and_leave_no_child(site, broker_port):
    async with aiomqtt.Client("127.0.0.1", broker_port) as client:
        await client.subscribe("armg/v1/A01/connection")
        problems, _ = await survive_kills(site, DATA / "even-008.csv", kills=3, speed=200, seed=1)
        assert not problems
        await until_status(client, "broken")


async def until_status(client, status):
    async with asyncio.timeout(30):
        async for message in client.messages:
            if json.loads(message.payload).get("status") == status:
                return


async def test_a_second_twin_refuses_to_command_and_the_first_stops_cleanly(site, broker_port):
    log, port = site.parent / "twin.log", free_port()
    options = "--tasks", DATA / "even-020.csv", "--metrics", port, "--log-json"
    async with cranes(site, 1) as emulator, twin_process(site, *options) as first:
        await until_it_moves(emulator.world)
        for data, cause in [("data", "on this journal"), ("other", "commanding these cranes")]:
            async with twin_process(site, data=data) as second:
                assert await second.wait() == 1
            assert cause in log.read_text()
        page = await asyncio.to_thread(urlopen, f"http://127.0.0.1:{port}/metrics")
        assert 'armg_open_tasks{block="A01"} 20' in page.read().decode()

        async with aiomqtt.Client("127.0.0.1", broker_port) as client:
            await client.subscribe("armg/v1/A01/connection")
            first.send_signal(signal.SIGTERM)
            output, _ = await first.communicate()
            await until_status(client, "offline")
        assert first.returncode == 0 and json.loads(output)["tasks"] == 20
        plcs = emulator.world.plcs.values()
        await until(lambda: all(plc.tags["cmd_action"] == Verb.STOP for plc in plcs))
    assert json.loads(log.read_text().splitlines()[0])["event"] == "twin_started"


def test_a_bad_task_file_is_refused_whole(tmp_path):
    tasks = tmp_path / "tasks.csv"
    header = "id,from_bay,from_row,from_tier,to_bay,to_row,to_tier"
    tasks.write_text(f"{header}\nA,0,1,1,5,1,1\nB,0,2,1,5,1,1\n")
    site = write_site(tmp_path, f"mqtt://127.0.0.1:{free_port()}")
    result = armg("run", "--site", site, "--tasks", tasks, "--data", tmp_path / "data")
    assert result.returncode == 2
    assert (
        result.stderr == f"{tasks}, line 3, to_bay: task A has a box for bay 5, row 1, tier 1 too\n"
    )
