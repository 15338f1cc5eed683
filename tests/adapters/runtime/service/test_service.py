"""The twin on a real Mosquitto, as a terminal system sees it."""

import asyncio
import os
import time

import pytest

from adapters.runtime.service.inbox import Inbox
from adapters.site.settings import Limits, Site
from tests.adapters.runtime.terminal import Terminal, task
from tests.support import until

pytestmark = pytest.mark.system


async def test_tasks_and_controls_are_answered_and_bad_ones_harm_nothing(broker, twin):
    site = Site(limits=Limits(message_bytes=100_000))
    async with twin(site=site), Terminal(broker).online() as tos:
        answers = await tos.ask("tasks", [task("A/+#"), task("B", 58), 7], answers=3)
        assert sorted(answers, key=str) == [
            ("A/+#", True, None),
            ("B", False, "to_bay: 58 is outside this block (0-51)"),
            (None, False, "a task should be a JSON object"),
        ]
        assert await tos.ask("tasks", task("A/+#")) == [("A/+#", True, None)]
        for name, body, id, cause in [
            ("tasks", task("A/+#", 6), "A/+#", "other content"),
            ("tasks", b"\xff{", None, "not valid JSON"),
            ("tasks", b"", None, "not valid JSON"),
            ("tasks", b"[" * 30 + b"]" * 30, None, "limit of 16 levels"),
            ("tasks", b"[" * 50_000 + b"]" * 50_000, None, "limit of 16 levels"),
            ("tasks", b" " * 100_001, None, "limit of 100000 bytes"),
            ("tasks", task("\ud800"), "?", "id"),
            ("tasks", task("N", priority=-1), "N", "priority"),
            ("control", [], None, "JSON object"),
            ("control", {"id": 1, "action": "dance"}, "1", "action: there is no action 'dance'"),
            ("control", {"id": 2, "action": "cancel"}, "2", "cancel needs task"),
            ("control", {"id": 3, "action": "cancel", "task": "Z"}, "3", "no task Z"),
            ("control", {"id": 4, "action": "resume", "expires": "2020-01-01T00:00Z"}, "4", "pass"),
        ]:
            ((answered, accepted, reason),) = await tos.ask(name, body)
            assert (answered, accepted) == (id, False) and cause in reason
        await until(lambda: tos.events("task_done"))
        assert [event["task"] for event in tos.events("task_done")] == ["A/+#"]
        await until(lambda: tos.heard["plan"] and len(tos.heard["plan"][-1]["forecasts"]) == 3)
        assert all("timestamp" in body for bodies in tos.heard.values() for body in bodies)


async def test_a_message_is_acknowledged_only_once_it_is_stored(broker, twin, monkeypatch):
    reached = asyncio.Event()

    async def never_stores(*_):
        reached.set()
        yield await asyncio.Future()

    async with Terminal(broker).online() as tos:
        with monkeypatch.context() as patch:
            patch.setattr(Inbox, "take", never_stores)
            async with twin():
                await tos.send("tasks", task("A"))
                await reached.wait()
        async with twin():
            await until(lambda: tos.events("task_done"))
    assert [reply["id"] for reply in tos.heard["replies"]] == ["A"]


async def test_work_goes_on_without_the_broker_and_no_event_is_lost(broker, twin):
    tos = Terminal(broker)
    async with twin() as live:
        async with tos.online():
            await tos.ask("tasks", [task(f"T{n}", n) for n in range(1, 5)], answers=4)
            await until(lambda: len(tos.events("task_accepted")) == 4)
        broker.stop()
        await until(lambda: live.world.moves == 4 and "broker" in live.twin.alarms.raised)
        broker.start()
        async with tos.online():
            await until(lambda: any(e["alarm"] == "broker" for e in tos.events("alarm_cleared")))
    assert {event["task"] for event in tos.events("task_done")} == {"T1", "T2", "T3", "T4"}
    numbers = sorted({event["number"] for event in tos.heard["events"]})
    assert numbers == list(range(numbers[0], numbers[-1] + 1))


async def test_a_dead_planner_a_full_disk_and_a_clock_step_each_raise_an_alarm_and_pass(
    broker, twin, monkeypatch
):
    async with twin() as live, Terminal(broker).online() as tos:
        alarms, database = live.twin.alarms.raised, live.station.journal.database
        os.kill(live.station.runtime.planner.process.pid, 9)
        await until(lambda: "planner" in alarms)

        database.execute("PRAGMA max_page_count = 1")
        many = [task(f"T{bay}", bay, container="x" * 150 + str(bay)) for bay in range(1, 21)]
        assert all("disk is full" in reason for *_, reason in await tos.ask("tasks", many, 20))
        database.execute("PRAGMA max_page_count = 100000")

        real_time = time.time
        monkeypatch.setattr(time, "time", lambda: real_time() - 3600)
        await until(lambda: "clock" in alarms)
        assert await tos.ask("tasks", task("A")) == [("A", True, None)]
        await until(lambda: tos.events("task_done"), timeout=120)
        assert live.twin.ledger.totals.accepted == 1 and "planner" not in alarms


async def test_a_flood_is_refused_and_does_not_cost_a_stop(broker, desk_twin):
    site = Site(limits=Limits(messages_per_s=1))
    async with desk_twin(site=site), Terminal(broker).online() as tos:
        for number in range(30):
            await tos.send("tasks", task(f"T{number}", 1 + number))
            await tos.send("control", {"id": number, "action": "set_mode", "mode": "free"})
        await tos.send("control", {"id": "S", "action": "stop"})
        await until(lambda: len(tos.heard["replies"]) == 61)
    for kind in ("task", "control"):
        reasons = [r["reason"] or "" for r in tos.heard["replies"] if r["kind"] == kind]
        assert any("limit of 1 messages a second" in reason for reason in reasons)
    assert tos.replies("S") == [(True, None)]
