"""The yard's pane and the finder, in the smallest terminal, read as text without any colour."""

from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from adapters.clients import feed
from adapters.mqtt.messages import BayMessage
from scheduler.model.areas import Area, Closure
from scheduler.model.block import Side, Slot
from scheduler.model.facts import Facts
from tests.support import until
from tests.tui.pictures import LINK_ALARM, crane, line_with, showing, shows, state, text
from tui.widgets.yard.caption import LEGEND
from twin.view import BoxTask, BoxView

pytestmark = pytest.mark.system

COLD = Facts(reefer=True, leaves_by=Side.SEA, leaves_s=100 + 3 * 3600, group="V1")
BOXES = (
    BoxView("ZZTU1000010", Slot(16, 2, 1), 40, COLD, (BoxTask("T900", Slot(0, 3, 1)),)),
    BoxView("ZZTU2000020", Slot(16, 2, 2), 40),
)
ALOFT = BoxView("MSKU7770001", Slot(5, 5, 1))


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    monkeypatch.setattr(feed, "SILENT_AFTER_S", 600)


@asynccontextmanager
async def yard(size=(80, 24), **changes):
    plain = state(queue=(), **changes)
    heights = [[0] * plain.block.bays for _ in range(plain.block.rows)]
    heights[1][15:17] = 2, 2
    picture = replace(
        plain,
        block=replace(plain.block, areas=(Area("racks", (7, 14), rows=(1, 2)),)),
        cranes={**plain.cranes, Side.SEA: crane(3, (0, 38), loaded=True, load=ALOFT)},
        heights=tuple(map(tuple, heights)),
        closures=(
            Closure("paving", (30, 32), is_clear=True),
            Closure("lamp", (40, 40), None, True),
        ),
        yard_checksum=3,
    )
    now = datetime.now(UTC)
    bays = BayMessage(16, BOXES, (2,), 1, now), BayMessage(17, (), (2,), 2, now)
    async with showing(picture, size=size, bays=bays) as (_, app, pilot):
        await until(lambda: app.live and app.live.feed.yard.agrees_with(picture))
        await pilot.press("2")
        yield app, pilot


def position_of(app, words):
    lines = text(app).splitlines()
    y = next(y for y, line in enumerate(lines) if words in line)
    return lines[y].index(words), y


async def test_map_shows_long_boxes_areas_closures_and_digging_and_the_cursor_follows():
    async with yard() as (app, pilot):
        await shows(app, "┌racks─┐", "CLOSING, KEEP OUT: lamp (bay 40); CLOSED: paving (bays 30")
        assert "::::::::·!=············xxx·······/··" in line_with(app, " 2 ┆")
        x, y = position_of(app, "!=")
        await pilot.click(offset=(x + 1, y))
        await shows(app, "17-2-2  ZZTU2000020, 40 ft", "bays 16 and 17", "needs digging soon")
        await pilot.press("pagedown")
        await shows(app, "17-2-1  ZZTU1000010, 40 ft, reefer, leaves by sea in 3 h, group V1")
        await shows(app, "bay 17, by row", "task T900", "1 on top: ZZTU2000020", "1▸· =▲")
        x, y = position_of(app, "1▸· =▲")
        await pilot.click(offset=(x + 4, y - 1))
        await shows(app, "17-2-2  ZZTU2000020")
        await pilot.press("left", "enter")
        await shows(app, "bay 16, row 2, from the top", " 2  ZZTU2000020", "task T900 to sea 3")
        await pilot.press("escape", "i")
        await shows(app, "Correct the inventory", "16-2-2")


async def test_legend_stays_at_every_size_and_the_cursor_reaches_a_large_blocks_far_corner():
    async with yard(bays=120, rows=30, alarms=(LINK_ALARM,)) as (app, pilot):
        app.live.yard.go_to(119, 29)
        await pilot.press("shift+right", "down", "down")
        for size in ((130, 40), (80, 24)):
            await pilot.resize_terminal(*size)
            await shows(app, "120-30-1  empty", "30▸", "↑", "bay 120, by row")
            await shows(app, *(f"{mark} {meaning}" for mark, meaning in LEGEND.items()))


async def test_finder_takes_part_of_a_number_in_any_case_also_for_a_box_on_a_crane():
    async with yard() as (app, pilot):
        await pilot.press("1", "slash", "k", "u")
        await shows(app, "MSKU7770001 on the sea crane")
        await pilot.press("ctrl+u", *"tu 1")
        await shows(app, "ZZTU1000010 at 16-2-1 (bays 16 and 17)", "40 ft, reefer")
        await shows(app, "on top: ZZTU2000020", "task T900 to sea 3")
        await pilot.press("enter")
        await shows(app, "16-2-1  ZZTU1000010")
        assert "Find a container" not in text(app)


async def test_twin_of_the_first_release_shows_its_heights_and_what_is_missing():
    async with showing(state()) as (_, app, pilot):
        await pilot.press("2")
        await shows(app, "Heights only: this twin's release does not tell", "345·12345·12")
