"""States built by hand, a broker to publish them on, and the text of a screen."""

import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace
from datetime import UTC, datetime

from adapters.mqtt.broker import embedded_broker
from adapters.mqtt.connect import client
from adapters.mqtt.messages import BAY, STATE, StateMessage, topic
from adapters.site.settings import Site
from adapters.system.ports import free_port
from scheduler.model.block import Mode, Side, Slot, Span
from tests.support import until
from tui.control_room import ControlRoom
from twin.view import (
    Alarm,
    BlockView,
    CraneView,
    Figures,
    Priority,
    Run,
    TaskStatus,
    TaskView,
)

LINK_ALARM = Alarm("sea/link", Priority.HIGH, "the sea crane is silent", "Check its network.", 90)


def crane(bay, reach, **changes):
    plain = CraneView(
        *(bay * 6.5, bay, 5, 0, Span(*reach), Span(bay, bay)),
        *(False, None, None, "idle", None, True, False, 1, 1),
    )
    return replace(plain, **changes)


def task(name, **changes):
    ends = Slot(0, 4, 1), Slot(12, 3, 2)
    plain = TaskView(name, None, *ends, TaskStatus.WAITING, "queued", 1, 0, None, 400, 0)
    return replace(plain, **changes)


def state(name="A01", bays=50, rows=10, **changes):
    plain = StateMessage(
        time_s=100,
        speed=1,
        block=BlockView(name, bays, rows, 6, (bays // 2 - 1, bays // 2 + 2), 6.5, 13),
        mode=Mode.HYBRID,
        run=Run.RUNNING,
        cranes={Side.SEA: crane(3, (0, bays * 0.76)), Side.LAND: crane(bays, (2, bays + 1))},
        gap_m=(bays - 3) * 6.5,
        queue=(task("T1"), task("T2")),
        open_tasks=2,
        alarms=(),
        figures=Figures(7, 0, 1, 0, 31, 412, 95, {}),
        heights=tuple(tuple((bay * row) % 6 for bay in range(bays)) for row in range(rows)),
        inventory=True,
        timestamp=datetime.now(UTC),
    )
    return replace(plain, **changes)


@asynccontextmanager
async def bare_broker():
    """A site whose broker runs, with no twin."""
    port = free_port()
    async with embedded_broker(port):
        yield Site.model_validate({"mqtt": {"url": f"mqtt://127.0.0.1:{port}"}})


async def retain(site, block, name, payload):
    async with client(site.mqtt) as connection:
        await connection.publish(topic(block, name), payload, qos=1, retain=True)


async def publish(site, picture):
    await retain(site, picture.block.name, "state", STATE.dump_json(picture))


def text(app):
    """What the terminal shows."""
    return "\n".join(line.text for line in app.screen._compositor.render_strips())


async def shows(app, *words):
    try:
        async with asyncio.timeout(60):
            while not all(map(text(app).__contains__, words)):  # noqa: ASYNC110
                await asyncio.sleep(0.05)
    except TimeoutError:
        raise AssertionError(f"{words} never showed in:\n{text(app)}") from None


@asynccontextmanager
async def showing(*pictures, size=(80, 24), block="A01", bays=()):
    async with bare_broker() as site:
        for bay in bays:
            await retain(site, block, f"yard/{bay.bay}", BAY.dump_json(bay))
        for picture in pictures:
            await publish(site, picture)
        app = ControlRoom(site, block, "tester")
        async with app.run_test(size=size, notifications=True) as pilot:
            await until(lambda: any(f.state for f in app.desk.remote.feeds.values()))
            yield site, app, pilot


def line_with(app, words):
    return next(line for line in text(app).splitlines() if words in line)
