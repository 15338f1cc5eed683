"""One running twin for all the tests of a module, at rest before each of them."""

import asyncio
import uuid
from contextlib import closing
from functools import partial
from math import inf
from pathlib import Path

import pytest
import pytest_asyncio

from adapters.clients import feed
from adapters.journal.history import History
from adapters.site.cranes import CraneSettings
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.yard import Box, Yard
from tests.live import live_twin
from tests.support import until
from twin.controls.catalogue import Cancel, Resume, SetMode
from twin.controls.requests import Request
from twin.cranes import learning
from twin.view import Run

PATIENCE_S = 120
"""No timeout may pass just because the machine is busy."""


def ask(live, control):
    """A control that goes straight to the core, to set a scene."""
    control = Request(uuid.uuid4().hex, control, "scene")
    return live.twin.control(control, live.station.runtime.now())


def folder(live):
    return Path(live.station.journal.database.execute("PRAGMA database_list").fetchone()[2]).parent


def journalled(live, kind, **fields):
    """The events of a kind that have these fields."""
    with closing(History(folder(live))) as history:
        events = [event.model_dump() for event in history.events(-inf, inf)]
    return [event for event in events if event.items() >= (fields | {"type": kind}).items()]


@pytest_asyncio.fixture(name="shared_twin", scope="module", loop_scope="module")
async def start_twin(tmp_path_factory):
    started, done = asyncio.Future(), asyncio.Event()
    boxes = [Box(f"BOX{row}", Slot(3, row, 1)) for row in range(1, 11)]

    async def keep():
        yard = Yard(Block(), boxes, complete=True)
        async with live_twin(tmp_path_factory.mktemp("twin"), yard=yard) as live:
            started.set_result(live)
            await done.wait()

    timeouts = dict.fromkeys(("stale_s", "watchdog_s", "timeout_s", "session_s"), PATIENCE_S)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("armg.demo_inputs.CraneSettings", partial(CraneSettings, **timeouts))
        patch.setattr(feed, "SILENT_AFTER_S", PATIENCE_S)
        patch.setattr(learning, "DRIFT", (inf, inf))  # A busy machine would raise that alarm.
        task = asyncio.create_task(keep())
        await asyncio.wait([started, task], return_when=asyncio.FIRST_COMPLETED)
        yield task.result() if task.done() else started.result()
        done.set()
        await task


@pytest_asyncio.fixture(name="live", loop_scope="module")
async def twin_at_rest(shared_twin):
    twin = shared_twin.twin
    for task in list(twin.ledger.entries):
        ask(shared_twin, Cancel(task=task))
    ask(shared_twin, SetMode(mode=Mode.HYBRID))
    ask(shared_twin, Resume())
    await until(lambda: twin.run is Run.RUNNING and not twin.ledger.entries)
    return shared_twin
