"""Every action of an operator, by its keys, against a running twin."""

import asyncio
from contextlib import asynccontextmanager

import pytest

from scheduler.model.block import Mode, Side, Slot, Span
from tests.support import until
from tests.tui.pictures import line_with, shows, text
from tests.tui.twins import PATIENCE_S, ask, journalled, start_twin, twin_at_rest  # noqa: F401
from tui import desk
from tui.control_room import ControlRoom
from twin.alarm_kinds import Cause
from twin.contract import CraneMode, Phase, Result
from twin.controls.catalogue import Acknowledge, Pause, SetMode
from twin.view import Priority, Run

pytestmark = [pytest.mark.system, pytest.mark.asyncio(loop_scope="module")]
KEEP = None
"""For a field whose text is left as it is."""


class Operator:
    def __init__(self, app, pilot):
        self.app, self.pilot = app, pilot

    async def sees(self, *words):
        await shows(self.app, *words)

    async def press(self, key, *words):
        """Press a key, and wait for what it brings up."""
        self.app.clear_notifications()
        await until(lambda: not self.app.screen.query("Toast"))
        await self.pilot.press(key)
        await self.sees(*words)

    async def fill(self, *texts):
        """Complete the open form."""
        fields = list(self.app.screen.query("Input"))
        fields[0].focus()
        for field, words in zip(fields, texts, strict=True):
            await until(lambda field=field: field.has_focus)
            if words is not KEEP:
                field.value = words
            await self.pilot.press("enter")

    @property
    def typed(self):
        return [field.value for field in self.app.screen.query("Input")]

    async def is_back(self):
        """No dialog is open."""
        await until(lambda: self.app.screen is self.app.live)

    async def add(self, name, origin, destination, container=""):
        await self.press("a", "Add a task")
        await self.fill(origin, destination, container, "", "", "", "", name)
        await self.sees(f"Add {name} accepted")
        await self.is_back()


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """After a key, Textual waits for the process to fall idle, which a twin never lets it."""
    for module in ("app", "pilot"):
        monkeypatch.setattr(f"textual.{module}.wait_for_idle", lambda *_: asyncio.sleep(0))
    for name in ("TIMEOUT_S", "NEWS_S", "TROUBLE_S"):
        monkeypatch.setattr(desk, name, PATIENCE_S)


@asynccontextmanager
async def seated(live, by="day shift", **options):
    app = ControlRoom(live.site, "A01", by, **options)
    async with app.run_test(notifications=True) as pilot:
        await until(lambda: app.live and app.live.feed.fresh)
        await shows(app, "gap")
        yield Operator(app, pilot)


async def arrives(live, container, slot):
    await until(lambda: live.world.boxes().get(container) == (slot, 20))
    await until(lambda: not live.twin.ledger.entries)


async def test_added_task_waits_while_paused_and_is_done_on_resume(live):
    async with seated(live) as operator:
        await operator.press("p", "Pause accepted", "PAUSED")
        await operator.add("N1", "sea 2", "5-2", "NEW")
        await operator.sees("▸N1", "the block is paused")
        await operator.press("r", "Resume accepted", "running")
        await arrives(live, "NEW", Slot(5, 2, 1))
        await operator.press("5", "task done", "N1, NEW, at 5-2-1")
    assert journalled(live, "control", action="pause", by="day shift", accepted=True)
    assert journalled(live, "task_accepted", task="N1", by="day shift")


async def test_stop_brakes_without_a_question_and_resume_asks(live):
    plc = live.world.plcs[Side.SEA]

    def is_moving():
        return plc.status().phase is Phase.TRAVELLING

    async with seated(live) as operator:
        plc.slowdown = 10_000
        await operator.add("S1", "", "4-1", "BOX1")
        await until(lambda: live.twin.ledger.cranes[Side.SEA].intent and is_moving())
        await operator.press("s", "Stop accepted", "STOPPED")
        await until(lambda: not is_moving())
        plc.slowdown = 1
        await operator.press("r", "Resume work?")
        await operator.press("n")
        await until(lambda: operator.app.screen is operator.app.live)
        assert (live.twin.run, live.world.boxes()["BOX1"][0]) == (Run.STOPPED, (3, 1, 1))
        await operator.press("r", "Resume work?")
        await operator.press("y", "Resume accepted")
        await arrives(live, "BOX1", Slot(4, 1, 1))


async def test_mode_is_chosen_from_a_list(live):
    async with seated(live) as operator:
        await operator.press("m", "Change the mode")
        await operator.press("1", "Set mode relay accepted", "mode relay", "reach 0-27")
    assert live.twin.ledger.mode is Mode.RELAY


async def test_task_gets_a_priority_and_a_vehicle_time_and_is_cancelled(live):
    ledger = live.twin.ledger
    ask(live, Pause())
    async with seated(live) as operator:
        await operator.add("Q1", "", "sea 3", "BOX2")
        await operator.sees("▸Q1")
        await operator.press("u", "Priority of Q1")
        await operator.fill("0")
        await operator.sees("must be above 0")
        await operator.fill("2,5")
        await operator.sees("Set priority Q1 accepted")
        assert ledger.entries["Q1"].task.priority == 2.5
        await operator.press("v", "vehicle for Q1")
        await operator.fill("6000")
        await operator.sees("Set ready Q1 accepted", "its vehicle is not there")
        await operator.press("t", "Retry Q1 REFUSED: task Q1 is not held")
        await operator.press("c", "Cancel Q1?")
        await operator.press("enter", "Cancel Q1?")
        await operator.press("y", "Cancel Q1 accepted", "No open tasks")
    assert journalled(live, "task_cancelled", task="Q1", left_at=[3, 2, 1])


async def test_refused_form_stays_open_with_its_input_until_it_is_accepted(live):
    ask(live, Pause())
    async with seated(live) as operator:
        await operator.press("a", "Add a task")
        typed = ["sea 1", "99-1", "LATER", "40", "", "", "5", "R1"]
        await operator.fill(*typed)
        await operator.sees("Add R1 REFUSED", "99")
        assert (operator.typed, live.twin.ledger.entries) == (typed, {})
        await operator.fill(KEEP, "9-1", *[KEEP] * 6)
        await operator.sees("Add R1 accepted")
        await operator.is_back()
    assert live.twin.ledger.entries["R1"].task.length_ft == 40


async def test_injected_fault_is_acknowledged_for_every_screen_and_the_task_retried(live):
    async with seated(live) as first, seated(live, "night shift") as second:
        await first.press("f", "a fault")
        await first.press("4", "Which crane?")
        await first.press("1", "Inject sea cannot_lift accepted")
        await first.add("H1", "", "4-3", "BOX3")
        for operator in (first, second):
            await operator.sees("MEDIUM ALARM", "Task H1 is held", "HELD: cannot be lifted")
        await second.press("k", "Acknowledge task/H1 accepted")
        await first.press("4", "ALARM", "night shift")
        await first.press("1", "▸H1")
        await first.press("t", "Retry H1 accepted")
        await arrives(live, "BOX3", Slot(4, 3, 1))
        await until(lambda: "is held" not in text(second.app))


async def test_crane_goes_out_of_service_and_comes_back(live):
    ledger = live.twin.ledger
    async with seated(live) as operator:
        await operator.press("o", "Which crane?")
        await operator.press("2", "Where does the land crane stay?")
        await operator.fill("")
        await operator.sees("Take the land crane out of service?", "within its reservation")
        await operator.press("n", "Nothing was sent")
        assert ledger.cranes[Side.LAND].out_of_service is None
        await operator.fill("0-1")
        await operator.sees("within bays 0-1")
        await operator.press("y", "Out of service land REFUSED", "the land crane is at bay")
        await operator.fill("20-51")
        await operator.sees("within bays 20-51")
        await operator.press("y", "Out of service land accepted", "OUT OF SERVICE")
        assert ledger.cranes[Side.LAND].out_of_service == Span(20 * 6.5, 51 * 6.5)
        await operator.press("o", "land crane: put it back in service")
        await operator.press("2", "back in service?")
        await operator.press("y", "In service land accepted")
        await until(lambda: "OUT OF SERVICE" not in text(operator.app))
    assert ledger.cranes[Side.LAND].out_of_service is None


async def test_box_lifted_by_hand_is_settled_and_set_down(live):
    plc = live.world.plcs[Side.SEA]
    async with seated(live) as operator:
        await operator.press("b", "no question about what the cranes carry")
        assert plc.load_by_hand(Slot(3, 4, 1))
        plc.set_mode(CraneMode.AUTO)
        await operator.sees("BOX UNKNOWN", "does not know", "b settle box")
        await operator.press("b", "The sea crane is loaded. What is true?")
        await operator.press("2", "Container")
        await operator.fill("BOX4")
        await operator.sees("carries container BOX4?")
        await operator.press("y", "Settle sea BOX4 accepted")
        box = await until(lambda: live.twin.ledger.yard.find("BOX4"))
        assert live.world.boxes()["BOX4"] == (box.slot, 20)


async def test_inventory_is_corrected(live):
    async with seated(live) as operator:
        await operator.press("i", "Correct the inventory")
        await operator.fill("FOUND", "40-9-1", "40", "", "", "")
        await operator.sees("Set box FOUND accepted")
        assert live.twin.ledger.yard.find("FOUND")[:3] == ("FOUND", (40, 9, 1), 40)
        await operator.press("i", "Correct the inventory")
        await operator.fill("FOUND", "", "", "", "", "")
        await operator.sees("Strike FOUND off?")
        await operator.press("y", "Remove box FOUND accepted")
    assert live.twin.ledger.yard.find("FOUND") is None


async def test_acknowledging_reopens_a_stack_that_took_no_box(live):
    ledger = live.twin.ledger
    ask(live, SetMode(mode=Mode.RELAY))
    live.world.plcs[Side.SEA].fail_next(Result.CANNOT_SET_DOWN)
    async with seated(live) as operator:
        await operator.add("B1", "", "30-5", "BOX5")
        await operator.sees("would not take a box")
        assert ledger.record.closed
        await operator.press("k", "Acknowledge stack/", "accepted")
        assert not ledger.record.closed
        await arrives(live, "BOX5", Slot(30, 5, 1))


async def test_read_only_screen_sends_nothing_and_reaches_the_overview(live):
    async with seated(live, "visitor", read_only=True) as operator:
        for key in "sprmkacutvobifehxl":
            await operator.press(key, "This screen is read-only.")
        await operator.press("g", "All blocks", "▸A01", "running", "hybrid")
        await operator.press("enter", "Block A01", "gap", "read-only")
    assert live.twin.run is Run.RUNNING
    assert not journalled(live, "control", by="visitor")


async def test_alarm_that_clears_unseen_stays_and_a_later_screen_has_its_history(live):
    for id in list(live.twin.alarms.cleared):
        ask(live, Acknowledge(alarm=id))
    live.twin.report(Cause("books", Priority.HIGH, "It came and went", "Nothing."))
    await until(lambda: "books" in live.twin.alarms.raised)
    live.twin.withdraw("books")
    await until(lambda: "books" in live.twin.alarms.cleared)
    async with seated(live, "night shift") as operator:
        await operator.sees("CLEARED, not acknowledged: HIGH: It came and went")
        await operator.press("k", "Acknowledge books accepted", "No alarms")
        await operator.press("4", "night shift  It came and went")
        assert "HIGH     past" in line_with(operator.app, "night shift  It came")
        await operator.press("5", "alarm raised")
        await operator.press("end")
        events = operator.app.live.feed.events
        await until(lambda: events[0].type == "twin_started")
        assert events.newest_missing() == 0


async def test_box_is_found_and_from_the_cursor_corrected_delayed_sent_away_and_amended(live):
    ledger = live.twin.ledger
    ask(live, Pause())
    async with seated(live) as operator:
        await until(lambda: operator.app.live.feed.yard.stack(3, 9))
        await operator.press("slash", "Find a container")
        await operator.pilot.press(*"ox9", "enter")
        await operator.sees("3-9-1  BOX9, 20 ft")
        await operator.press("i", "Correct the inventory")
        await operator.fill(KEEP, KEEP, "", "perhaps", "3", "V7")
        await operator.sees("reefer:")
        await operator.fill(KEEP, KEEP, KEEP, "no", KEEP, KEEP)
        await operator.is_back()
        await operator.sees("BOX9, 20 ft, IMDG 3, group V7")
        await operator.press("l", "delayed")
        await operator.fill(KEEP, KEEP, "4000")
        await operator.sees("Set leaves V7 accepted", " days, group V7")
        await operator.is_back()
        await operator.press("a", "Add a task")
        await operator.fill(KEEP, "land 2", *[KEEP] * 5, "Y1")
        await operator.sees("Add Y1 accepted", "task Y1")
        await operator.is_back()
        await operator.press("e", "▸Y1", "press the key again")
        await operator.press("e", "Amend Y1")
        await operator.fill("land 5", "")
        await operator.sees("Amend Y1 accepted")
    task = ledger.entries["Y1"].task
    assert (task.container, task.destination) == ("BOX9", Slot(51, 5, 1))


async def test_area_is_closed_from_the_cursor_and_a_crane_held_and_each_undone_if_sure(live):
    ledger = live.twin.ledger
    async with seated(live) as operator:
        await operator.press("2", "bay 1, by row")
        operator.app.live.yard.go_to(22, 4)
        await operator.press("x", "Close an area")
        await operator.fill(KEEP, KEEP, KEEP, KEEP)
        await operator.sees("CLOSED, cranes keep away: area 1 (bay 22)")
        await operator.is_back()
        assert journalled(live, "area_closed", bays=[22, 22], people=True)
        await operator.press("h", "land crane: hold it")
        await operator.press("2", "Hold crane land accepted", "HELD")
        assert ledger.cranes[Side.LAND].held
        for key, question in (("x", "Open area 1?"), ("h", "Release the land crane?")):
            await operator.press(key, "2  ")
            await until(lambda: operator.app.screen.query("OptionList"))
            await operator.press("2", question)
            await operator.press("y", "accepted")
    assert (ledger.record.closures, ledger.cranes[Side.LAND].held) == ((), False)
