"""Prometheus metrics, health and readiness over HTTP.

The twin's own event loop answers, so a twin that hangs fails its health check.
"""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from contextlib import asynccontextmanager, suppress
from http import HTTPStatus
from operator import attrgetter
from typing import NamedTuple

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from scheduler.model.block import Mode, Side
from scheduler.model.errors import JobError
from twin.view import CraneView, LaneView, Priority, Run, State, VehicleView

Check = Callable[[], str | None]
"""None when all is well, or else the reason."""

REQUEST_S = 5

_BLOCK = {
    "gap_meters": ("gap_m", "The distance between the cranes"),
    "safety_meters": ("block.safety_m", "The least distance allowed"),
    "open_tasks": ("open_tasks", "Tasks accepted and not yet done"),
    "moves_per_hour": ("figures.moves_per_hour", "The pace of the last hour"),
    "mean_turn_seconds": ("figures.mean_turn_s", "The mean time from release to finish"),
    "tasks_done_total": ("figures.done", "Tasks done"),
    "tasks_cancelled_total": ("figures.cancelled", "Tasks cancelled"),
    "tasks_late_total": ("figures.late", "Tasks done after their due time"),
    "rehandles_total": ("figures.rehandles", "Boxes moved out of the way"),
    "conflict_wait_seconds_total": ("figures.conflict_wait_s", "Time lost to the other crane"),
}
_CRANE: dict[str, tuple[Callable[[CraneView], float | None], str]] = {
    "gantry_meters": (lambda crane: crane.gantry_m, "The position along the rail"),
    "loaded": (lambda crane: crane.loaded, "1 with a box aboard"),
    "stale": (lambda crane: crane.stale_s is not None, "1 while its data is too old to act on"),
    "in_service": (lambda crane: crane.in_service, "0 once it is taken out of service"),
    "travel_pace": (lambda crane: crane.travel_pace, "Observed over set travel time"),
    "handling_pace": (lambda crane: crane.handling_pace, "Observed over set handling time"),
}


class _End(NamedTuple):
    """One that has lanes."""

    lanes: list[LaneView]
    vehicles: list[VehicleView]
    now_s: float

    @property
    def waits_s(self) -> list[float]:
        return [self.now_s - vehicle.since_s for vehicle in self.vehicles if vehicle.lane is None]

    @property
    def taken(self) -> int:
        claimed = {vehicle.lane for vehicle in self.vehicles}
        return sum(bool(lane.boxes) or lane.lane in claimed for lane in self.lanes)


_END: dict[str, tuple[Callable[[_End], float], str]] = {
    "lanes": (lambda end: len(end.lanes), "The lanes that exist"),
    "lanes_taken": (lambda end: end.taken, "Those given to a vehicle, or holding a box"),
    "lanes_closed": (lambda end: sum(bool(it.closed) for it in end.lanes), "Those not in use"),
    "vehicles_waiting": (lambda end: len(end.waits_s), "Vehicles at the block without a lane"),
    "longest_lane_wait_seconds": (lambda end: max(end.waits_s, default=0), "Their longest wait"),
}


@asynccontextmanager
async def serve_metrics(
    host: str, port: int, state: Callable[[], State | None], health: Check, readiness: Check
) -> AsyncIterator[None]:
    """Serve /metrics, /healthz and /readyz."""
    registry = CollectorRegistry()
    registry.register(_TwinCollector(state))
    ProcessCollector(registry=registry)
    checks = {"/healthz": health, "/readyz": readiness}

    def page(path: str) -> tuple[HTTPStatus, str]:
        if path == "/metrics":
            return HTTPStatus.OK, generate_latest(registry).decode()
        if path not in checks:
            return HTTPStatus.NOT_FOUND, "the pages are /metrics, /healthz and /readyz\n"
        if reason := checks[path]():
            return HTTPStatus.SERVICE_UNAVAILABLE, f"{reason}\n"
        return HTTPStatus.OK, "ok\n"

    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        try:
            # Python 3.11 logs a traceback for a handler that ends as cancelled.
            with suppress(OSError, EOFError, asyncio.LimitOverrunError, asyncio.CancelledError):
                async with asyncio.timeout(REQUEST_S):
                    writer.write(_response(await reader.readuntil(b"\r\n\r\n"), page))
                    await writer.drain()
        finally:
            writer.close()

    try:
        server = await asyncio.start_server(answer, host, port)
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", error)
        raise JobError(f"metrics: cannot listen on {host}:{port} ({cause}); try another") from None
    try:
        yield
    finally:
        server.close()


def _response(request: bytes, page: Callable[[str], tuple[HTTPStatus, str]]) -> bytes:
    match request.decode("latin-1").split(" ", 2):
        case ["GET" | "HEAD", target, _]:
            status, text = page(target.partition("?")[0])
        case _:
            status, text = HTTPStatus.NOT_IMPLEMENTED, "only GET and HEAD are served\n"
    body = text.encode(errors="replace")
    head = (
        f"HTTP/1.1 {status.value} {status.phrase}\r\n"
        "Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
        f"Content-Length: {len(body)}\r\n"
        "Connection: close\r\n\r\n"
    )
    return head.encode() + (b"" if request.startswith(b"HEAD ") else body)


class _TwinCollector(Collector):
    def __init__(self, state: Callable[[], State | None]) -> None:
        self.state = state

    def collect(self) -> Iterator[Metric]:
        if state := self.state():
            yield from _metrics(state)


def _end(side: Side, state: State) -> _End:
    lanes = [lane for lane in state.lanes if lane.end is side]
    return _End(lanes, [vehicle for vehicle in state.vehicles if vehicle.end is side], state.time_s)


def _metrics(state: State) -> Iterator[Metric]:
    def metric(name: str, text: str, label: str, values: Mapping[str, float | None]) -> Metric:
        kind = "counter" if name.endswith("_total") else "gauge"
        family = Metric(f"armg_{name}".removesuffix("_total"), text, kind)
        for key, value in values.items():
            if value is not None:
                labels = {"block": state.block.name} | ({label: key} if label else {})
                family.add_sample(f"armg_{name}", labels, value)
        return family

    for name, (path, text) in _BLOCK.items():
        yield metric(name, text, "", {"": attrgetter(path)(state)})
    for name, (read, text) in _CRANE.items():
        yield metric(f"crane_{name}", text, "crane", {s: read(c) for s, c in state.cranes.items()})
    waits = {side.value: wait for side, wait in state.figures.vehicle_wait_s.items()}
    yield metric("vehicle_wait_seconds", "The mean wait of vehicles", "end", waits)
    ends = {side: _end(side, state) for side in Side if state.block.lanes(side)}
    for name, (measure, text) in _END.items() if ends else ():
        yield metric(name, text, "end", {side: measure(end) for side, end in ends.items()})
    yield metric("mode", "1 for the mode in force", "mode", {m: m is state.mode for m in Mode})
    yield metric("run", "1 for what the twin is doing", "run", {r: r is state.run for r in Run})
    raised = [alarm.priority for alarm in state.alarms]
    yield metric("alarms", "Alarms in force", "priority", {p: raised.count(p) for p in Priority})
