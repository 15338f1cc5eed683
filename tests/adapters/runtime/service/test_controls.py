"""On a real Mosquitto: a stop holds and goes first, and no old message moves a crane."""

from datetime import UTC, datetime, timedelta

import pytest

from adapters.clients.remote import Remote
from adapters.files.tasks import parse_task
from adapters.mqtt.control_messages import MESSAGES
from adapters.runtime.service import control_desk
from adapters.site.settings import JournalSettings, Site
from tests.adapters.runtime.terminal import Terminal, later_tasks, task
from tests.support import full_disk, until
from twin.view import Run

pytestmark = pytest.mark.system

MOVING_ON = {
    "resume": {},
    "open_area": {"name": "works"},
    "release_crane": {"crane": "sea"},
    "in_service": {"crane": "sea"},
    "retry": {"task": "T1"},
}


def in_an_hour():
    return (datetime.now(UTC) + timedelta(hours=1)).isoformat()


async def test_a_stop_acts_each_time_and_is_answered_once_each_time(broker, desk_twin):
    async with desk_twin() as live, Terminal(broker).online() as tos:
        for number in range(3):
            await tos.do("button", "stop")
            assert live.twin.ledger.record.run is Run.STOPPED
            await tos.do(f"go-{number}", "resume")
            assert live.twin.ledger.record.run is Run.RUNNING
    assert len(tos.replies("button")) == 3


async def test_a_stop_on_a_full_disk_outlasts_a_restart(broker, desk_twin):
    async with Terminal(broker).online() as tos:
        twin = desk_twin()
        await twin.__aenter__()
        with full_disk():
            await tos.do("S", "stop")
            await twin.__aexit__(None, None, None)
        for _ in range(2):
            async with desk_twin() as live:
                assert live.twin.ledger.record.run is Run.STOPPED
                assert "could not be stored" in live.twin.alarms.raised["books"].text
        async with desk_twin():
            await tos.do("R", "resume")
        async with desk_twin() as live:
            assert live.twin.ledger.record.run is Run.RUNNING
            assert "books" not in live.twin.alarms.raised


@pytest.mark.parametrize("per_message", [1, 120])
async def test_a_stop_overtakes_tasks_and_voids_only_what_moves_on(broker, desk_twin, per_message):
    tasks = later_tasks(120)
    async with Terminal(broker).online() as tos:
        async with desk_twin():
            pass
        for first in range(0, len(tasks), per_message):
            await tos.send("tasks", tasks[first : first + per_message])
        for action, fields in MOVING_ON.items():
            await tos.send(
                "control", {"id": action, "action": action, "expires": in_an_hour()} | fields
            )
        await tos.send("control", {"id": "C", "action": "cancel", "task": "L119"})
        await tos.send("control", {"id": "S", "action": "stop"})
        async with desk_twin() as live:
            await until(lambda: tos.replies("C"))
            await tos.do("last", "set_mode", mode="free")
            assert live.twin.ledger.record.run is Run.STOPPED
    assert tos.heard["replies"][0]["id"] == "S"
    assert tos.replies("S") == tos.replies("C") == [(True, None)]
    for action in MOVING_ON:
        assert tos.replies(action) == [(False, control_desk.OVERTAKEN)]
    accepted = [reply["id"] for reply in tos.heard["replies"] if reply["kind"] == "task"]
    assert accepted == [task["id"] for task in tasks]


async def test_a_resume_that_follows_a_stop_behind_tasks_is_obeyed(broker, desk_twin):
    async with desk_twin() as live, Terminal(broker).online() as tos:
        await tos.send("tasks", later_tasks(300))
        await tos.send("control", {"id": "S", "action": "stop"})
        await tos.send("control", {"id": "R", "action": "resume"})
        await until(lambda: tos.replies("R"))
        assert live.twin.ledger.record.run is Run.RUNNING
    ids = [reply["id"] for reply in tos.heard["replies"]]
    assert ids.index("S") < ids.index("L299") < ids.index("R")


async def test_what_was_sent_while_the_twin_was_away_moves_no_crane_unasked(broker, desk_twin):
    async with Terminal(broker).online() as tos:
        async with desk_twin():
            await tos.do("S", "stop")
        await tos.send("tasks", task("A"))
        for action, fields in MOVING_ON.items():
            await tos.send("control", {"id": action, "action": action} | fields)
        await tos.send("control", {"id": "kept", "action": "resume"}, retain=True)
        await tos.send("control", {"id": "mode", "action": "set_mode", "mode": "free"})
        for number in range(2):
            async with desk_twin() as live:
                await tos.do(f"last-{number}", "set_priority", task="A", priority=2)
                assert live.twin.ledger.record.run is Run.STOPPED
        for id in (*MOVING_ON, "kept"):
            assert tos.replies(id) == [(False, control_desk.LATE)]
        assert tos.replies("mode") == [(True, None)]

        await tos.send("control", {"id": "meant", "action": "resume", "expires": in_an_hour()})
        async with desk_twin() as live:
            await until(lambda: tos.replies("meant"))
            assert live.twin.ledger.record.run is Run.RUNNING


async def test_a_task_whose_id_is_forgotten_is_not_done_again_by_a_replay(broker, desk_twin):
    site = Site(journal=JournalSettings(retention_days=1e-9))
    from_file = task("filed", 7)
    offers = [parse_task(from_file, site).offer(datetime.now(UTC))]
    async with Terminal(broker).online() as tos:
        async with desk_twin(site=site, offers=offers) as live:
            await tos.send("tasks", task("kept"), retain=True)
            await until(lambda: tos.replies("kept"))
            for id in ("kept", "filed"):
                await tos.do(f"cancel-{id}", "cancel", task=id)
            ((_, accepted, reason),) = await tos.ask("tasks", from_file)
            assert accepted and "was cancelled" in reason
            live.station.journal.prune(retention_days=-1)
        async with desk_twin(site=site, offers=offers) as live:
            await until(lambda: len(tos.replies("kept")) == 2)
            assert not live.twin.ledger.entries
    assert "retained" in tos.replies("kept")[1][1]


async def test_a_shadow_keeps_its_tasks_to_itself_and_leaves_a_working_twins_topics(
    broker, desk_twin
):
    async with Terminal(broker).online() as tos, Terminal(broker, "A01.shadow").online() as trial:
        async with desk_twin(shadow=True) as shadow:
            assert await tos.ask("tasks", task("dry")) == [("dry", True, None)]
            async with desk_twin() as working:
                await until(lambda: trial.heard["connection"])
                await tos.ask("tasks", task("real", 6))
                await trial.ask("tasks", task("dry too", 7))
                assert list(working.twin.ledger.entries) == ["real"]
                assert list(shadow.twin.ledger.entries) == ["dry", "dry too"]
        async with desk_twin(shadow=True):
            await until(lambda: trial.heard["connection"][-1]["status"] == "online")
            assert not tos.heard["connection"][-1]["shadow"]
    assert len(tos.replies("real")) == 1


@pytest.mark.parametrize("error_s", [-30, 3600])
async def test_a_client_lets_the_twins_clock_date_a_control(
    broker, desk_twin, monkeypatch, error_s
):
    class TwinsClock(datetime):
        @classmethod
        def now(cls, tz=None):
            return datetime.now(tz) - timedelta(seconds=error_s)

    expiries, answer = [], control_desk.ControlDesk._answer

    def noting(desk, letter, *more):
        expiries.append((letter.reading.message.expires - TwinsClock.now(UTC)).total_seconds())
        return answer(desk, letter, *more)

    monkeypatch.setattr(control_desk.ControlDesk, "_answer", noting)
    for module in ("mqtt.controls", "runtime.state_messages"):
        monkeypatch.setattr(f"adapters.{module}.datetime", TwinsClock)
    async with desk_twin() as live, Remote(live.site.mqtt, "A01").running() as remote:
        assert (
            await remote.control("A01", MESSAGES["resume"](id="R", action="resume"), 20)
        ).accepted
    assert 0 < expiries[0] <= 20
