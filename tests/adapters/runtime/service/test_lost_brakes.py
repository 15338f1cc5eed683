"""A brake holds even if the twin was away for it, or the journal or the broker has lost it."""

import asyncio

import pytest

from adapters.clients.remote import Remote
from adapters.clients.typed import control_of
from adapters.mqtt.connect import client
from tests.adapters.runtime.terminal import Terminal, task
from tests.live import twin_without_cranes
from tests.mosquitto import Mosquitto, write_passwords
from tests.support import until
from twin.core import Twin
from twin.view import Run

pytestmark = pytest.mark.system


async def test_no_work_starts_before_a_waiting_stop_where_a_user_has_one_connection(
    tmp_path, monkeypatch
):
    passwords = write_passwords(tmp_path / "passwords", {"twin": "secret", "tos": "secret"})
    (tmp_path / "secret").write_text("secret")
    login = {"username": "twin", "password_file": tmp_path / "secret"}
    step, free_to_work = Twin.step, []

    def watched_step(twin, now):
        free_to_work.append(not twin.awaits_backlog and twin.ledger.record.run is Run.RUNNING)
        return step(twin, now)

    with Mosquitto(tmp_path, f"password_file {passwords}\nuse_username_as_clientid true") as broker:
        async with Terminal(broker, username="tos", password="secret").online() as tos:
            async with twin_without_cranes(tmp_path / "data", broker, login=login):
                assert await tos.ask("tasks", task("A")) == [("A", True, None)]
            await tos.send("control", {"id": "S", "action": "stop"})
            monkeypatch.setattr(Twin, "step", watched_step)
            async with twin_without_cranes(tmp_path / "data", broker, login=login) as live:
                assert await until(lambda: tos.replies("S")) == [(True, None)]
                assert not live.twin.ledger.record.doubts
    assert free_to_work and not any(free_to_work)


async def test_a_broker_that_has_dropped_the_twins_session_stops_the_block(broker, desk_twin):
    async with desk_twin() as live:
        await until(lambda: live.station.service.is_up_to_date)
    for name in ("armg-twin-A01", "armg-express-A01"):
        async with client(live.site.mqtt, identifier=name):
            pass  # A clean session ends the one before it.
    async with desk_twin() as live:
        assert live.twin.ledger.record.run is Run.STOPPED
        assert "dropped the twin's session" in live.twin.alarms.raised["books"].text


@pytest.mark.parametrize(
    ("control", "told"),
    [
        ({"action": "stop"}, "it was stopped"),
        ({"action": "hold_crane", "crane": "sea"}, "the sea crane was held"),
        ({"action": "close_area", "name": "pit", "bays": [3, 4]}, "the area pit was closed"),
        ({"action": "set_mode", "mode": "free"}, None),
    ],
)
async def test_a_new_journal_starts_stopped_if_the_last_one_held_a_brake(
    broker, desk_twin, control, told
):
    async with desk_twin("lost"), Terminal(broker).online() as tos:
        await tos.ask("control", {"id": "C"} | control)
    async with desk_twin("new") as live:
        assert live.twin.ledger.record.run is (Run.STOPPED if told else Run.RUNNING)
        assert not told or told in live.twin.alarms.raised["books"].text


@pytest.mark.parametrize("meanwhile", ["stop", "lost stop", "set_mode"])
async def test_a_client_that_waits_for_the_twin_lifts_no_brake_that_came_meanwhile(
    broker, desk_twin, meanwhile
):
    async with Terminal(broker).online() as tos:
        async with desk_twin() as live:
            live.twin.ledger.amend_block(run=Run.PAUSED)
            await until(lambda: live.station.service.is_up_to_date)
        resume = control_of("resume", {}, live.site, "clerk")
        async with Remote(live.site.mqtt, "A01").running() as remote:
            await until(lambda: not remote.outage and remote.feed("A01").outage)
            asking = asyncio.create_task(remote.control("A01", resume, 30))
            fields = {"mode": "free"} if meanwhile == "set_mode" else {}
            await tos.send("control", {"id": "S", "action": meanwhile.split()[-1]} | fields)
            if meanwhile == "lost stop":
                for name in ("armg-twin-A01", "armg-express-A01"):
                    async with client(live.site.mqtt, identifier=name):
                        pass
            async with desk_twin() as live:
                is_harmless = meanwhile == "set_mode"
                reply = await asking
                assert live.twin.ledger.record.run is (Run.RUNNING if is_harmless else Run.STOPPED)
                assert reply.accepted == is_harmless
