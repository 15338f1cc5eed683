"""The lanes on the screen, and an operator's reports as they reach the broker."""

import json
from dataclasses import replace

import pytest

from adapters.clients import feed
from adapters.clients.event_text import details
from adapters.mqtt.connect import client
from adapters.mqtt.messages import EventMessage, Reply, topic
from armg.clients import describe
from tests.support import until
from tests.tui.lanes import busy_state
from tests.tui.pictures import line_with, publish, showing, shows, state, text

pytestmark = pytest.mark.system


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(feed, "SILENT_AFTER_S", 600)


def words(app, marker):
    return " ".join(line_with(app, marker).split())


@pytest.mark.system
async def test_lanes_show_at_both_sizes_and_not_at_all_in_a_block_without_them():
    async with showing(busy_state()) as (site, app, pilot):
        await shows(app, "6 Lanes (5)", "…K-20417", "1 wait 5:00", "land lanes")
        assert words(app, "land lanes") == "land lanes 2● 3:10 4→ 0:25 6← 0:12 8x CLOSED 10·"
        assert words(app, "T2") == "T2 sea 4 sea SC-9 14 0:00 queued"
        await pilot.press("6")
        await shows(app, "holds MSKU9070323", "two vehicles are reported", "[b]T?9")
        assert words(app, "TRUCK-20417") == "land 2 TRUCK-20417 in lane 3:10 for T1"
        assert words(app, "SC-9") == "sea SC-9 waits 5:00 its turn in ANNA-1 has not come"
        assert words(app, "sea 6") == "sea 6 laden holds TGHU1234567 for SC-8"
        assert words(app, "TRUCK-20430") == "land TRUCK-20430 expected for T3"

        await pilot.resize_terminal(130, 40)
        await shows(app, "4→ TRUCK-20421 0:25", "holds MSKU9070323", "1 Queue")
        await pilot.press("slash", *"9070")
        await shows(app, "MSKU9070323 in sea lane 2")

        await pilot.press("escape", "1")
        await publish(site, state(time_s=2000))
        await until(lambda: "TRUCK" not in text(app))
        await pilot.press("6", "w", "question_mark")
        await shows(app, "Keys", "2 Yard")
        assert "lanes" not in text(app).lower() and "report a vehicle" not in text(app)


@pytest.mark.system
async def test_report_that_lets_a_crane_in_is_confirmed_and_the_brake_is_not():
    async with showing(busy_state()) as (site, app, pilot), client(site.mqtt) as twin:
        await twin.subscribe(topic("A01", "control"), 1)
        await publish(site, replace(busy_state(), time_s=1001))
        await until(lambda: app.live.feed.fresh)
        answered = set()

        async def sent(*keys):
            await pilot.press(*keys)
            while (control := json.loads((await anext(twin.messages)).payload))["id"] in answered:
                pass
            answered.add(control["id"])
            reply = Reply(kind="control", id=control["id"], accepted=True)
            await twin.publish(topic("A01", "replies"), reply.model_dump_json(), 1)
            await until(lambda: app.screen is app.live)
            app.clear_notifications()
            return [value for name, value in control.items() if name not in ("id", "by", "expires")]

        assert await sent("w", "3") == ["vehicle_left", "TRUCK-20417"]
        await pilot.press("w", "2")
        await shows(app, "TRUCK-20417 stands in land lane 2?")
        assert await sent("y") == ["vehicle_in_lane", "TRUCK-20417", "land", 2]
        assert await sent("down", "j", "enter", *"-5", "enter") == ["shift_queue", "ANNA-1", -300]
        assert await sent("e", "enter", "enter", "0", "enter") == ["amend", "T2", 0]

        assert await sent("6", "w", "2") == ["vehicle_in_lane", "SC-7", "sea", 2]
        await pilot.press("w", "3")
        await shows(app, "SC-7 has left sea lane 2?")
        assert await sent("y") == ["vehicle_left", "SC-7"]
        in_free_lane = await sent("down", "w", "2", *"X1", "enter", "enter")
        assert in_free_lane == ["vehicle_in_lane", "X1", "sea", 4]
        assert (await sent("x", *["enter"] * 4))[:4] == ["close_area", "area 1", [0, 0], [4, 4]]


def test_status_lists_the_lanes_and_who_waits():
    lines = [" ".join(line.split()) for line in describe(busy_state()).splitlines()]
    assert "land 8 CLOSED two vehicles are reported in it" in lines
    assert "sea SC-9 waits 5:00 its turn in ANNA-1 has not come" in lines
    assert "lanes:" not in describe(state())


@pytest.mark.parametrize(
    ("type", "body", "told"),
    [
        ("lane_assigned", {"vehicle": "V1", "end": "land", "lane": 4}, "V1, land lane 4"),
        ("vehicle_released", {"vehicle": "V1", "end": "sea", "lane": None}, "V1, end sea"),
        ("visit_ended", {"vehicle": "V1", "stay_s": 250}, "V1, at the block for 4:10"),
        ("control", {"queue": "Q", "by_s": -90, "by": "tos"}, "Q, 1:30 earlier, by tos"),
    ],
)
def test_vehicles_events_are_told_in_words(type, body, told):
    event = EventMessage(number=1, type=type, time_s=0, **body)
    assert details(event, busy_state().block) == told
