"""The screen and `ctl find` on a Mosquitto whose ACL has only the topics of the first release."""

import asyncio

import pytest

from adapters.clients import earlier_events, feed
from armg.clients import Client
from scheduler.model.errors import JobError
from tests.live import twin_without_cranes
from tests.mosquitto import Mosquitto
from tests.tui.pictures import shows
from tui.control_room import ControlRoom

pytestmark = pytest.mark.system

RELEASED = ("tasks", "control", "replies", "events", "state", "plan", "connection")


async def test_screen_works_and_names_the_topics_that_it_lacks(tmp_path, monkeypatch):
    monkeypatch.setattr(feed, "YARD_LATE_S", 0.2)
    monkeypatch.setattr(feed, "SILENT_AFTER_S", 600)
    monkeypatch.setattr(earlier_events, "TIMEOUT_S", 0.2)
    acl = tmp_path / "acl"
    acl.write_text("".join(f"topic readwrite armg/v1/+/{name}\n" for name in RELEASED))
    with Mosquitto(tmp_path, f"allow_anonymous true\nacl_file {acl}") as broker:
        async with twin_without_cranes(tmp_path / "data", broker) as live:
            app = ControlRoom(live.site, "A01", "tester")
            async with app.run_test() as pilot:
                await shows(app, "gap")
                await pilot.press("2")
                await shows(app, "Heights only", "ACL", "armg/v1/+/yard/+")
                await pilot.press("5")
                await shows(app, "No earlier events", "armg/v1/+/event_requests")
            with pytest.raises(JobError, match=r"cannot be searched: .* armg/v1/\+/yard/\+"):
                await asyncio.to_thread(Client(live.site, "tester", 60).find, "ZZ")
