"""`armg submit` and `armg ctl` against a running twin, and a look back at what it did."""

import asyncio
import csv
import json
from contextlib import closing
from pathlib import Path

import pytest

from adapters.journal.history import History
from adapters.system.ports import free_port
from scheduler.model.block import Mode, Side, Slot
from tests.armg.inline import HEADER, run_inline, write  # noqa: F401
from tests.support import until
from tests.tui.twins import PATIENCE_S, folder, journalled, start_twin, twin_at_rest  # noqa: F401
from tui.recording import Recording
from twin.contract import CraneMode
from twin.view import Run

pytestmark = [pytest.mark.system, pytest.mark.asyncio(loop_scope="module")]


@pytest.fixture
def client(run, live):
    """Runs a command beside the twin, which shares this thread."""

    async def client(*arguments):
        options = "--broker", live.site.mqtt.url, "--timeout", PATIENCE_S, "--by", "clerk"
        return await asyncio.to_thread(run, *arguments, *options)

    return client


@pytest.fixture
def ctl(client):
    async def accepted(line):
        action, *words = line.split()
        assert await client("ctl", action, *words) == (0, f"{action} accepted\n", "")

    return accepted


async def test_file_sent_twice_is_done_once_and_shows_in_report_replay_and_yard(live, client, run):
    tasks = write("tasks.csv", HEADER, "F1,3,1,1,6,1,1", "F2,51,2,1,44,2,1")
    for _ in range(2):
        assert await client("submit", tasks) == (0, "2 of 2 tasks accepted\n", "")
        await until(lambda: not live.twin.ledger.entries)
    (drop,) = journalled(live, "dropped", task="F1")
    assert len(journalled(live, "task_done", task="F2")) == 1

    with closing(History(folder(live))) as history:
        await until(lambda: history.state_at(history.span()[1]).time_s > drop["time_s"])
        recording = Recording(history)
        recording.seek((drop["start_s"] + drop["time_s"]) / 2)
        assert recording.state.cranes[Side.SEA].bay == pytest.approx(6, abs=0.01)
        assert (recording.yard_problem, recording.yard.stack(6, 1)) == (None, [])
        for time_s, bay in ((history.span()[1], 6), (0, 3)):
            recording.seek(time_s)
            assert [box.container for box in recording.yard.stack(bay, 1)] == ["BOX1"]
            assert recording.yard_problem is None
    status, output, _ = await asyncio.to_thread(run, "report", "--data", folder(live), "--json")
    assert (status, json.loads(output)["done"]) == (0, live.twin.ledger.totals.done)
    assert "F2" in Path("report-tasks.csv").read_text()  # noqa: ASYNC240
    await asyncio.to_thread(run, "yard", "--data", folder(live))
    rows = csv.reader(Path("inventory.csv").read_text("utf-8-sig").splitlines())  # noqa: ASYNC240
    assert ["BOX1", "6", "1", "1", "20"] in list(rows)


async def test_refused_task_is_named_by_its_line_and_the_rest_are_taken(live, client):
    tasks = write("tasks.csv", HEADER, "G1,3,2,1,7,2,1", "G2,9,9,1,0,1,1")
    status, _, errors = await client("submit", tasks)
    assert status == 2
    assert errors.startswith("tasks.csv, line 3: ")
    assert errors.endswith("1 of 2 tasks accepted\n")
    await until(lambda: journalled(live, "task_done", task="G1"))


async def test_task_is_added_changed_shown_and_cancelled(live, client, ctl):
    for line in ("pause", "add C1 --container BOX3 --to sea-2", "set_priority C1 4"):
        await ctl(line)
    await ctl("set_ready C1 100000")
    status, output, _ = await client("ctl", "status")
    assert (status, output.split(",")[0]) == (0, "block A01: paused")
    assert "3-3-1 -> sea 2" in output
    (task,) = json.loads((await client("ctl", "status", "--json"))[1])["queue"]
    assert (task["priority"], task["reason"]) == (4, "its vehicle is not there")
    await ctl("cancel C1")
    assert journalled(live, "control", action="cancel", task="C1", by="clerk")
    refusal = "cancel refused: task C1 is done or cancelled already\n"
    assert await client("ctl", "cancel", "C1") == (1, "", refusal)


async def test_block_is_stopped_changed_and_resumed(live, ctl):
    twin = live.twin
    await ctl("stop")
    assert twin.run is Run.STOPPED
    for line in ("set_mode free", "out_of_service land 20-51", "set_box FOUND 40-9-1"):
        await ctl(line)
    assert twin.ledger.mode is Mode.FREE
    assert twin.ledger.cranes[Side.LAND].out_of_service
    assert twin.ledger.yard.find("FOUND").slot == (40, 9, 1)
    for line in ("remove_box FOUND", "in_service land", "resume"):
        await ctl(line)
    assert not twin.ledger.yard.find("FOUND")
    assert not twin.ledger.cranes[Side.LAND].out_of_service
    await until(lambda: twin.run is Run.RUNNING)


async def test_held_task_is_acknowledged_and_retried(live, client, ctl):
    await ctl("inject sea cannot_lift")
    await ctl("add H1 --from 3-4-1 --to 4-4")
    await until(lambda: "task/H1" in live.twin.alarms.raised)
    await ctl("acknowledge task/H1")
    assert "(acknowledged by clerk)" in (await client("ctl", "status"))[1]
    await ctl("retry H1")
    await until(lambda: journalled(live, "task_done", task="H1", slot=[4, 4, 1]))


async def test_unknown_box_is_settled(live, ctl):
    plc = live.world.plcs[Side.SEA]
    assert plc.load_by_hand(Slot(3, 5, 1))
    plc.set_mode(CraneMode.AUTO)
    await until(lambda: "sea/load" in live.twin.alarms.raised)
    await ctl("settle sea --container BOX5")
    box = await until(lambda: live.twin.ledger.yard.find("BOX5"))
    assert live.world.boxes()["BOX5"] == (box.slot, 20)


async def test_container_is_found_from_part_of_its_number(live, client, ctl):
    await ctl("pause")
    await ctl("set_box ZZTU1000010 40-2-1 --size-type 45R1 --group V1")
    await ctl("set_box COVER 40-2-2 40")
    await ctl("add D1 --container ZZTU1000010 --to land-2 --length-ft 40")
    await until(lambda: any(b.tasks for b in live.station.runtime.views.bays[39].boxes))
    status, output, _ = await client("ctl", "find", "tu 100001-")
    heading, facts, on_top, task = output.splitlines()
    assert (status, heading) == (0, "ZZTU1000010 at 40-2-1 (bays 40 and 41)")
    assert facts == "  40 ft, 45R1, group V1"
    assert (on_top, task.split(",")[0]) == ("  on top: COVER", "  task D1 to land 2")
    (found,) = json.loads((await client("ctl", "find", "cover", "--json"))[1])
    assert found["box"]["slot"] == [40, 2, 2]
    status, _, errors = await client("ctl", "find", "NOPE")
    assert (status, errors) == (1, "no container in block A01 has 'NOPE' in its number\n")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("puase", "did you mean pause?"),
        ("pause now", "pause takes no now"),
        ("cancel", "cancel needs task"),
        ("find", "find needs a container"),
        ("set_mode fast", "mode: "),
        ("set_box X 12", "write bay-row-tier"),
    ],
)
async def test_mistyped_action_is_bad_input(client, line, cause):
    status, output, errors = await client("ctl", *line.split())
    assert (status, output) == (2, "")
    assert cause in errors


async def test_silence_is_a_failed_job_that_names_the_block(run):
    options = "--broker", f"mqtt://127.0.0.1:{free_port()}", "--timeout", 0.2
    status, _, errors = await asyncio.to_thread(run, "ctl", "pause", *options)
    assert status == 1
    assert "no answer from block A01" in errors
