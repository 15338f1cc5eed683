"""On a real Mosquitto: what the twin does about crashes, copies, clocks and other clients."""

import asyncio
import shutil
import time
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta

import aiomqtt
import pytest

from adapters.clients.remote import Remote
from adapters.journal.copies import write_copy
from adapters.journal.store import FILE, open_readonly
from adapters.mqtt.connect import client
from adapters.runtime.service import keeper as service
from adapters.runtime.service import memory
from tests.adapters.runtime.terminal import Terminal, task
from tests.support import until
from twin.view import Run

pytestmark = pytest.mark.system


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(service, "RETRY_S", 0.05)


def numbers(tos):
    return [event["number"] for event in tos.heard["events"]]


async def test_events_that_a_killed_broker_had_confirmed_are_sent_again(
    broker, desk_twin, monkeypatch
):
    monkeypatch.setattr(memory, "UNSAVED_S", 0)  # Only the bookmark can tell.
    tos, sender = Terminal(broker), Terminal(broker, name="sender")
    async with tos.online():
        pass
    async with desk_twin() as live:
        await until(lambda: live.station.service.is_up_to_date)
    broker.restart()  # It saves.
    async with desk_twin(), sender.online():
        await sender.ask("tasks", task("A"))
        await until(lambda: sender.events("task_accepted"))
    broker.stop(kill=True)
    broker.start()
    async with desk_twin(), tos.online():
        await until(lambda: len(tos.events("twin_started")) == 3)
    assert tos.events("task_accepted")
    assert set(numbers(tos)) == set(range(1, max(numbers(tos)) + 1))


async def test_a_client_can_ask_for_events_from_a_number(broker, desk_twin):
    async with desk_twin() as live, Terminal(broker).online() as tos:
        await tos.ask("tasks", [task(f"T{bay}", bay) for bay in range(1, 6)], answers=5)
        await until(lambda: len(tos.events("task_accepted")) == 5)
        told = tos.events("task_accepted")
        async with Remote(live.site.mqtt, "A01").running() as remote:
            page = await remote.events("A01", 20, from_number=told[1]["number"], limit=2)
            latest = await remote.events("A01", 20, limit=1, types=["task_accepted"])
        assert [event.task for event in (*page.events, *latest.events)] == ["T2", "T3", "T5"]
        assert (page.oldest, page.series) == (1, told[0]["series"])
        await tos.send("event_requests", {"id": "q", "from_number": -1})
        await until(lambda: "from_number" in (tos.heard["event_pages"][-1]["reason"] or ""))


def backup(data, restored):
    with closing(open_readonly(data)) as journal:
        write_copy(journal, restored / FILE)


def file_alone(data, restored):
    shutil.copy(data / FILE, restored)


def whole_folder(data, restored):
    shutil.copytree(data, restored, dirs_exist_ok=True)


@pytest.mark.parametrize("copy", [backup, file_alone, whole_folder])
async def test_a_restored_twin_stays_stopped_and_begins_a_new_series(
    tmp_path, broker, desk_twin, copy
):
    (tmp_path / "restored").mkdir()
    async with Terminal(broker).online() as tos:
        async with desk_twin():
            await tos.ask("tasks", task("before"))
            copy(tmp_path / "data", tmp_path / "restored")
            await tos.ask("tasks", task("after", 6))
        for starts in (2, 3):
            async with desk_twin("restored") as live:
                await until(lambda: len(tos.events("twin_started")) == starts)  # noqa: B023
                assert live.twin.ledger.record.run is Run.STOPPED
                assert "copy" in live.twin.alarms.raised["books"].text
                assert ("before" in live.twin.ledger.entries) == (copy is not file_alone)
        async with desk_twin("restored") as live:
            await tos.do("checked", "resume")
            assert "books" not in live.twin.alarms.raised
    first, restored, restarted = (event["series"] for event in tos.events("twin_started")[:3])
    assert first != restored == restarted


async def test_a_password_file_that_is_missing_for_a_while_is_only_an_alarm(
    tmp_path, broker, desk_twin
):
    secret = tmp_path / "password"
    secret.write_text("tide")
    async with desk_twin(login={"username": "twin", "password_file": secret}) as live:
        alarms = live.twin.alarms.raised
        secret.unlink()
        broker.restart()
        await until(lambda: "broker" in alarms and str(secret) in alarms["broker"].text)
        secret.write_text("tide")
        await until(lambda: "broker" not in alarms)


async def test_another_client_with_the_twins_id_is_named_as_the_cause(desk_twin):
    async with desk_twin() as live:
        alarms = live.twin.alarms.raised
        async with asyncio.timeout(30):
            while "broker/id" not in alarms:
                await until(lambda: live.station.service.is_online)
                with suppress(aiomqtt.MqttError):
                    async with client(live.site.mqtt, identifier="armg-twin-A01") as other:
                        await anext(other.messages)  # Until the twin takes its id back.
        assert "another client" in alarms["broker/id"].text


async def test_dated_times_follow_a_corrected_clock_and_others_stay(broker, desk_twin, monkeypatch):
    def soon(seconds):
        return (datetime.now(UTC) + timedelta(seconds=seconds)).isoformat()

    async with desk_twin() as live, Terminal(broker).online() as tos:
        dated = task("dated", release=soon(7200), due=soon(9000), leaves=soon(20_000))
        await tos.ask("tasks", [dated, task("counted", 6, release_s=7200)], answers=2)
        await tos.do("late", "set_ready", task="dated", ready=soon(8000))
        entries, true_time = live.twin.ledger.entries, time.time
        before = {id: entry.task for id, entry in entries.items()}
        monkeypatch.setattr(time, "time", lambda: true_time() + 3600)
        await until(lambda: live.twin.ledger.entries["dated"].task != before["dated"])
        counted, after = (live.twin.ledger.entries[id].task for id in ("counted", "dated"))
    assert counted == before["counted"]
    for times in (
        lambda t: t.release_s,
        lambda t: t.due_s,
        lambda t: t.ready_s,
        lambda t: t.facts.leaves_s,
    ):
        assert times(before["dated"]) - times(after) == pytest.approx(3600, abs=2)
