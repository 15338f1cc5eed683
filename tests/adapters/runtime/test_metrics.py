import asyncio
from contextlib import asynccontextmanager
from dataclasses import replace
from http.client import HTTPConnection

import pytest
from prometheus_client.parser import text_string_to_metric_families

from adapters.runtime.metrics import serve_metrics
from adapters.system.ports import free_port
from scheduler.model.block import Mode, Side, Span
from scheduler.model.errors import JobError
from tests.tui.lanes import busy_state
from twin.view import Alarm, BlockView, CraneView, Figures, Priority, Run, State

pytestmark = pytest.mark.system

SEA = CraneView(
    gantry_m=65.0,
    bay=10,
    row=5,
    gantry_mps=0,
    reach=Span(0, 38),
    reservation=None,
    loaded=True,
    container=None,
    task=None,
    activity="idle",
    stale_s=None,
    in_service=True,
    unsettled=False,
    travel_pace=1,
    handling_pace=1.3,
)
STATE = State(
    time_s=0,
    speed=1,
    block=BlockView("A01", 50, 10, 6, (24, 27), 6.5, 13),
    mode=Mode.FREE,
    run=Run.PAUSED,
    cranes={Side.SEA: SEA, Side.LAND: replace(SEA, gantry_m=None, stale_s=0.0)},
    gap_m=None,
    queue=(),
    open_tasks=3,
    alarms=(Alarm("land/link", Priority.HIGH, "silent", "look", 0),),
    figures=Figures(7, 0, 1, 2, 30, 400, 12, {Side.SEA: 5}),
    heights=(),
    inventory=False,
)


@asynccontextmanager
async def served(state=None, health=lambda: None, readiness=lambda: None):
    port = free_port()
    async with serve_metrics("127.0.0.1", port, lambda: state, health, readiness):
        yield port


async def fetch(port, path, method="GET"):
    def ask():
        connection = HTTPConnection("127.0.0.1", port, timeout=30)
        connection.request(method, path)
        with connection.getresponse() as response:
            return response.status, response.read().decode()

    return await asyncio.to_thread(ask)


async def scraped(state):
    async with served(state) as port:
        _, text = await fetch(port, "/metrics")
    return text, {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


async def test_metrics_count_the_lanes_and_the_vehicles_at_each_end():
    _, samples = await scraped(busy_state())
    names = "lanes", "lanes_taken", "lanes_closed", "vehicles_waiting", "longest_lane_wait_seconds"
    assert [samples[f"armg_{name}", "A01", "sea"] for name in names] == [5, 2, 0, 1, 300]
    assert [samples[f"armg_{name}", "A01", "land"] for name in names] == [5, 3, 1, 0, 0]


async def test_metrics_show_the_state_and_leave_out_what_is_unknown():
    text, samples = await scraped(STATE)
    assert "armg_lanes" not in text
    assert "# TYPE armg_tasks_done_total counter" in text
    assert samples["armg_tasks_done_total", "A01"] == 7
    assert samples["armg_crane_gantry_meters", "A01", "sea"] == 65
    assert samples["armg_crane_stale", "A01", "land"] == 1
    assert samples["armg_alarms", "A01", "high"] == 1
    assert [samples["armg_mode", "A01", mode] for mode in ("free", "relay")] == [1, 0]
    assert ("armg_gap_meters", "A01") not in samples
    assert ("armg_crane_gantry_meters", "A01", "land") not in samples


async def test_a_twin_that_is_starting_is_healthy_and_says_why_it_is_not_ready():
    reasons = [None, "no broker"]
    async with served(readiness=reasons.pop) as port:
        assert await fetch(port, "/healthz") == (200, "ok\n")
        assert (await fetch(port, "/metrics"))[0] == 200
        assert await fetch(port, "/readyz") == (503, "no broker\n")
        assert await fetch(port, "/readyz?verbose", "HEAD") == (200, "")


async def test_wrong_and_silent_requests_hold_up_no_other():
    async with served() as port:
        _, silent = await asyncio.open_connection("127.0.0.1", port)
        assert (await fetch(port, "/"))[0] == 404
        assert (await fetch(port, "/healthz", "POST"))[0] == 501
        assert (await fetch(port, "/healthz"))[0] == 200
        silent.close()


async def test_a_port_in_use_is_named():
    async with served() as port:
        with pytest.raises(JobError, match=f"cannot listen on 127.0.0.1:{port}"):
            async with serve_metrics("127.0.0.1", port, lambda: None, str, str):
                pass
