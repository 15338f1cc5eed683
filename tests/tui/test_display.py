"""What the screen shows of states built by hand, sent through a real broker."""

import asyncio
import gc
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
from textual._styles_cache import StylesCache
from textual.events import Key

from adapters.clients import feed
from adapters.clients.remote import EVERY_BLOCK
from adapters.files.plans import CraneRecord
from adapters.mqtt.broker import embedded_broker
from adapters.mqtt.messages import Connection, PlanMessage
from adapters.site.settings import Site
from adapters.system.ports import free_port
from scheduler.model.block import Mode, Side, Span
from tests.support import until
from tests.tui.pictures import (
    LINK_ALARM,
    crane,
    line_with,
    publish,
    retain,
    showing,
    shows,
    state,
    task,
    text,
)
from tui.app import SWEEP_S
from tui.control_room import ControlRoom
from tui.demo import DemoRoom
from tui.dialogs.form import Field, Form
from twin.view import Forecast, Priority, Run, TaskStatus

pytestmark = pytest.mark.system


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """Nothing here sends a state each second."""
    monkeypatch.setattr(feed, "SILENT_AFTER_S", 600)


async def test_small_screen_shows_rail_cranes_queue_and_forecasts():
    cranes = {
        Side.SEA: crane(10, (0, 38), reservation=Span(10, 20), activity="going to pick T1"),
        Side.LAND: crane(30, (13, 51), activity="waiting for the sea crane"),
    }
    queue = (task("T1", late_s=65), task("T2", reason="its truck is not there"))
    plan = PlanMessage(
        mode=Mode.HYBRID,
        makespan_s=700,
        time_s=100,
        cranes={side: CraneRecord(operations=[], path=[(100, 10), (700, 20)]) for side in Side},
        forecasts={Mode.RELAY: Forecast(820, 400, 2), Mode.HYBRID: Forecast(700, 300, 2)},
    )
    async with showing(state(cranes=cranes, gap_m=130, queue=queue)) as (site, app, pilot):
        await retain(site, "A01", "plan", plan.model_dump_json())
        await shows(app, "gap 130.0 m", "safety distance 13 m", "mode hybrid", "buffer")
        await shows(app, "reach 0-38", "reach 13-51", "█▒▒▒", "going to pick T1", "waiting for the")
        await shows(app, "+1:05", "its truck is not there", "relay in 12:00", "hybrid in 10:00")
        await shows(app, "moves/h 31", "turn time 6:52", "conflict wait 1:35", "No alarms")
        await pilot.press("2")
        await shows(app, " 2 ┆·12345·12", "3 height")
        await pilot.press("3")
        await shows(app, "plan →")
        assert any("⠁" <= character <= "⣿" for character in text(app))


async def test_crane_moves_along_the_rail():
    async with showing(state()) as (site, app, _):
        await shows(app, "bay  3.0")
        before = line_with(app, "═").index("█")
        await publish(site, state(cranes={**state().cranes, Side.SEA: crane(20, (0, 38))}))
        await shows(app, "bay 20.0")
        assert line_with(app, "═").index("█") > before + 20


async def test_large_screen_shows_every_pane_and_gives_them_up_when_it_shrinks():
    async with showing(state(alarms=(LINK_ALARM,)), size=(160, 50)) as (_, app, pilot):
        await shows(app, "10 ", "┃", "ETA", "plan →", "acknowledged", "Nothing has happened yet")
        await pilot.resize_terminal(80, 24)
        await until(lambda: "plan →" not in text(app))
        await shows(app, "ETA", "gap")


async def test_alarm_and_stale_crane_are_told_in_words():
    silent = {**state().cranes, Side.SEA: crane(3, (0, 38), stale_s=12)}
    async with showing(state(alarms=(LINK_ALARM,), cranes=silent, run=Run.HALTED)) as (_, app, _):
        await shows(app, "HIGH ALARM: the sea crane is silent", "Check its network")
        await shows(app, "STALE 12 s", "HALTED", "k acknowledge")


async def test_new_alarm_comes_before_a_worse_one_that_is_acknowledged():
    alarms = (
        replace(LINK_ALARM, acknowledged_by="night shift"),
        replace(LINK_ALARM, id="task/T1", priority=Priority.LOW, text="T1 is late"),
    )
    async with showing(state(alarms=alarms)) as (_, app, pilot):
        await shows(app, "LOW ALARM (1 of 2): T1 is late")
        await pilot.press("4")
        await shows(app, "night shift")


@pytest.mark.parametrize(
    ("status", "title"), [("offline", "TWIN OFFLINE"), ("broken", "TWIN LOST")]
)
async def test_twin_that_has_gone_is_unmistakable(status, title):
    async with showing(state()) as (site, app, _):
        await retain(site, "A01", "connection", Connection(status=status).model_dump_json())
        await shows(app, title, " s old")
        assert "running" not in line_with(app, "Block A01")


async def test_state_left_at_the_broker_is_shown_with_its_age():
    async with showing(state(timestamp=datetime.now(UTC) - timedelta(hours=3))) as (_, app, _):
        await shows(app, "TWIN SILENT", "data 3 h old")


async def test_screen_waits_for_its_broker_and_says_when_it_goes():
    port = free_port()
    site = Site.model_validate({"mqtt": {"url": f"mqtt://127.0.0.1:{port}"}})
    app = ControlRoom(site, "A01", "tester")
    async with app.run_test():
        await shows(app, "NO BROKER", str(port))
        async with embedded_broker(port):
            await publish(site, state())
            await shows(app, "running", "gap")
        await shows(app, "NO BROKER", " s old", "gap")


async def test_text_from_outside_stays_text():
    name = "[/b]\x1b[2J箱"
    picture = state(
        queue=(task(name, reason="[red]why"),), alarms=(replace(LINK_ALARM, text=name),)
    )
    async with showing(picture) as (site, app, pilot):
        await retain(site, "A01", "plan", b"{not json")
        await shows(app, "ALARM: [/b]?[2J箱", "[red]why")
        await pilot.press("c")
        await shows(app, "Cancel [/b]?[2J箱?")
        assert "\x1b" not in text(app)


async def test_search_narrows_the_queue_and_typing_stops_no_crane():
    queue = (task("T1"), task("T2", container="SQU123"), task("T3", status=TaskStatus.HELD))
    async with showing(state(queue=queue)) as (_, app, pilot):
        await pilot.press("slash", "s", "q")
        await shows(app, "SQU123 to be picked at sea 4")
        await pilot.press("enter")
        await shows(app, "1 found", "▸T2")
        assert "T1" not in text(app)
        assert [worker.node for worker in app.workers].count(app) == 1  # The connection only.
        await pilot.press("escape")
        await shows(app, "T1", "HELD")


async def test_cursor_stays_on_its_task_when_the_queue_is_reordered():
    tasks = [task(f"T{number}") for number in range(40)]
    async with showing(state(queue=tuple(tasks))) as (site, app, pilot):
        await shows(app, "▸T0")
        await pilot.press("down", "down")
        await publish(site, state(queue=tuple(reversed(tasks))))
        await shows(app, "▸T2 ", "T7")


@pytest.mark.parametrize(
    ("bays", "rows", "size"), [(4, 1, (80, 24)), (300, 40, (160, 50)), (50, 10, (20, 6))]
)
async def test_every_pane_draws_at_any_size_before_the_cranes_are_heard(bays, rows, size):
    unheard = replace(crane(0, (0, bays)), gantry_m=None, bay=None, row=None, reservation=None)
    picture = state(bays=bays, rows=rows, cranes=dict.fromkeys(Side, unheard), gap_m=None)
    async with showing(picture, size=size) as (_, app, pilot):
        for key in "2345":
            await pilot.press(key)
            assert "gap unknown" in text(app)


async def test_overview_puts_the_worst_block_first_and_opens_it():
    pictures = state("A01"), state("B02", run=Run.PAUSED), state("C03", alarms=(LINK_ALARM,))
    async with showing(*pictures, block=EVERY_BLOCK) as (_, app, pilot):
        await shows(app, "A01", "B02", "▸C03")
        assert [line[1:4] for line in text(app).splitlines()[2:5]] == ["C03", "B02", "A01"]
        await pilot.press("down", "enter")
        await shows(app, "Block B02", "PAUSED")
        await pilot.press("g")
        await shows(app, "All blocks")


async def test_one_block_leads_to_all_of_them():
    async with showing(state("A01"), state("B02")) as (_, app, pilot):
        await pilot.press("g")
        await shows(app, "All blocks", "A01", "B02")


async def test_help_fits_a_small_screen_and_q_quits_from_it():
    async with showing(state()) as (_, app, pilot):
        await pilot.press("d", "question_mark")
        await shows(app, "stop both cranes", "settle an unknown box", "lose to each other")
        assert not app.current_theme.dark
        await pilot.press("q")
        await asyncio.sleep(0)
    assert app.return_code == 0


async def test_demo_starts_calmly_and_ends_with_its_twin():
    site, status = Site.model_validate({"mqtt": {"url": f"mqtt://127.0.0.1:{free_port()}"}}), []
    app = DemoRoom(site, lambda: next(iter(status), None))
    async with app.run_test():
        await until(lambda: app.live and app.desk.remote.outage.title == "NO BROKER")
        app.live.redraw()
        await shows(app, "STARTING", "on their way")
        assert "NO BROKER" not in text(app)
        status.append(2)
        await until(lambda: app.return_code == 2)


async def test_alarm_that_cleared_unseen_shows_beside_one_in_force_and_never_as_one():
    cleared = replace(LINK_ALARM, id="land/fault", text="the land crane faulted", cleared_s=95)
    async with showing(state(cleared_alarms=(cleared,))) as (site, app, pilot):
        await shows(app, "CLEARED, not acknowledged: HIGH: the land crane faulted", "k acknowledge")
        assert "HIGH ALARM" not in text(app)
        seen = replace(LINK_ALARM, acknowledged_by="night shift")
        await publish(site, state(alarms=(seen,), cleared_alarms=(cleared,)))
        await pilot.press("4")
        await shows(app, "HIGH ALARM, acknowledged", "CLEARED, not acknowledged", "IN FORCE")


async def test_waits_holds_and_the_twins_reasons_are_told():
    cranes = {
        Side.SEA: crane(3, (0, 38), activity="waits for the vehicle of T1", until_s=345, held=True),
        Side.LAND: crane(40, (13, 51), housekeeping=True, why="it covers a box for tonight"),
    }
    queue = (task("T1", twin_chooses=True, why="its group stands there"),)
    async with showing(state(cranes=cranes, queue=queue)) as (_, app, pilot):
        await shows(app, "HELD", "vehicle of T1; 4:05 to go", "why, land: it covers a box for")
        await shows(app, "12-3-2*", "* the twin's choice: its group stands there")
        await pilot.press("enter")
        await shows(app, "T1, from sea 4 to 12-3-2*")


async def test_closed_dialogs_are_not_kept():
    def kept():
        gc.collect()
        return sum(isinstance(thing, StylesCache) for thing in gc.get_objects())

    async with showing(state()) as (_, app, pilot):
        await shows(app, "gap")
        before = kept()
        for _ in range(6):
            await pilot.press("question_mark", "escape")
        await asyncio.sleep(SWEEP_S)
        await until(lambda: kept() <= before + 15)  # Each dialog has five, and the last may linger.


async def test_keys_typed_ahead_go_into_the_fields_that_they_were_meant_for():
    async with showing(state()) as (_, app, _):
        answers = []
        form = Form("Test", [Field("A", value="kept"), Field("B"), Field("C")], lambda *t: t)
        app.push_screen(form, answers.append)
        await until(lambda: form.focused)
        for key in ("enter", "1", "2", "enter", "3", "4", "enter"):
            app.post_message(Key(key, key if len(key) == 1 else None))
        await until(lambda: answers)
    assert answers == [("kept", "12", "34")]
