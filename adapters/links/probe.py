"""Test a site file against a crane's PLC, by reading alone."""

import asyncio
import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from adapters.links.base import LinkError
from adapters.links.gateway import GatewayLink
from adapters.links.session import COUNTS_TO, WHOLE, Identity, Session
from adapters.links.values import codes, from_plc
from adapters.site.settings import Site
from adapters.site.tags import CODES, COUNTERS, Tag
from scheduler.model.block import Block, Side, Span
from twin.contract import Status

READ_S = 0.05
BEATS_PER_S = 4.0
"""The contract asks for five; sampling can miss one."""


@dataclass
class Finding:
    """What was seen of one tag, or of the link. A fault comes with its cure."""

    name: str
    node: str | int | None = None
    kind: str = ""
    access: str = ""
    value: str = ""
    fault: str | None = None


@dataclass
class Report:
    findings: dict[str, Finding] = field(default_factory=dict)
    samples: list[tuple[float, dict[str, Any]]] = field(default_factory=list)
    """Each read's time, and its values in the twin's units."""

    def blame(self, name: str, fault: str) -> None:
        finding = self.findings.setdefault(name, Finding(name))
        finding.fault = finding.fault or fault


async def probe(site: Site, seconds: float) -> dict[Side, list[Finding]]:
    block, reports = site.to_block(), {side: Report({"link": Finding("link")}) for side in Side}
    await asyncio.gather(*(_watch(site, side, reports[side], seconds) for side in Side))
    for side, report in reports.items():
        if report.samples:
            for name, value in report.samples[-1][1].items():
                report.findings.setdefault(name, Finding(name)).value = _shown(value)
            for name, fault in _implausible(block, report.samples):
                report.blame(name, fault)
            _judge_heartbeat(report, site.cranes[side].stale_s)
    _judge_order(block, reports)
    return {side: list(report.findings.values()) for side, report in reports.items()}


def lines(findings: list[Finding]) -> Iterator[str]:
    """The findings as a table. What a PLC sent cannot steer the terminal."""
    for found in findings:
        verdict = "FAULT" if found.fault else "ok"
        yield f"  {verdict:6}{found.name:15}{found.kind:9}{found.access:4}{found.value}".rstrip()
        if found.fault:
            text = found.fault if found.node is None else f"{found.node}: {found.fault}"
            yield " " * 8 + "".join(letter if letter.isprintable() else "?" for letter in text)


async def _watch(site: Site, side: Side, report: Report, seconds: float) -> None:
    settings = site.cranes[side]
    if settings.by_gateway:
        await _watch_gateway(site, side, report, seconds)
        return
    plc = Session(settings, side, Identity(settings))
    try:
        await plc.open()
        _inspect(plc, site, side, report)
        await _watch_plc(plc, site, side, report, seconds)
    except LinkError as error:
        report.blame("link", str(error))
    finally:
        await plc.close()


def _inspect(plc: Session, site: Site, side: Side, report: Report) -> None:
    """Each tag's presence, access and data type."""
    block = site.to_block()
    tags = site.cranes[side].tags.used()
    for name, node in plc.nodes.items():
        tag, command = tags[name], name.startswith("cmd_")
        access = ("" if node.problem else "r") + ("w" if node.writable else "")
        report.findings[name] = Finding(name, tag.node, node.kind, access)
        if node.problem and not (command and node.writable):
            report.blame(name, node.problem)
        elif command and not node.writable:
            report.blame(name, "is read-only; make it writable in the PLC, for this user")
        elif fault := _unfit(name, tag, node.kind, block):
            report.blame(name, fault)
        elif command:
            try:
                for value in _extremes(name, block):
                    plc.variant(name, value)
            except LinkError as error:
                report.blame(name, str(error))


def _unfit(name: str, tag: Tag, kind: str, block: Block) -> str | None:
    if name == "cmd_container":
        return None if kind == "String" else "cannot hold text; make it a string, or leave it out"
    if kind not in COUNTS_TO and not (kind == "String" and tag.values):
        return "is not a single number; map it to one"
    if name in COUNTERS and kind == "Boolean":
        return "cannot count; make it an integer"
    if name.endswith("_m") and kind in WHOLE and abs(tag.scale) / 2 > block.tolerance_m:
        return (
            f"counts in steps of {abs(tag.scale):g} m, too coarse for tolerance_m; "
            "if those are millimetres, add scale = 0.001"
        )
    return None


def _extremes(name: str, block: Block) -> list[Any]:
    """The values that the twin may come to write."""
    extremes: dict[str, list[Any]] = {
        "cmd_action": list(CODES["cmd_action"]),
        "cmd_gantry_m": list(_rail(block)),
        "cmd_trolley_m": [block.row_m, block.rows * block.row_m],
        "cmd_tier": [1, block.tiers],
        "cmd_length_ft": [20, 40],
    }
    return extremes.get(name, [])


async def _watch_plc(plc: Session, site: Site, side: Side, report: Report, seconds: float) -> None:
    settings, trips = site.cranes[side], []
    tags = settings.tags.used()
    names = [n for n in plc.nodes if not n.startswith("cmd_") and not report.findings[n].fault]
    request, end = plc.request(names), time.monotonic() + seconds
    while names and (began := time.monotonic()) < end:
        raw = await plc.read(names, request)
        trips.append(time.monotonic() - began)
        report.samples.append((began, {n: from_plc(n, tags[n], raw[n]) for n in names}))
        for name in raw.keys() & CODES.keys():
            # Before the first command there is no result, and any code may stand there.
            if raw[name] not in codes(name, tags[name]) and (
                name != "result" or raw.get("done_seq")
            ):
                report.blame(name, f"reads {raw[name]!r}, an unknown code; list it in values")
        await asyncio.sleep(READ_S)
    if trips:
        report.findings["link"].value = f"round trip {statistics.median(trips) * 1000:.1f} ms"
        if max(trips) + settings.poll_s > settings.stale_s:
            report.blame("link", f"a read took {max(trips):.1f} s; mend that, or raise stale_s")


@dataclass
class _Ear:
    """A listener that takes notes."""

    report: Report

    def status(self, status: Status) -> None:
        fields = {n: v for n, v in status._asdict().items() if v is not None and n != "rival"}
        self.report.samples.append((time.monotonic(), fields))

    def lost(self, reason: str) -> None:
        self.report.blame("link", reason)

    def connected(self, seq_max: int) -> None:
        self.report.findings["link"].value = "gateway heard"

    def written(self, seq: int) -> None: ...

    def drained(self) -> None: ...

    def beating(self) -> bool:
        return False


async def _watch_gateway(site: Site, side: Side, report: Report, seconds: float) -> None:
    link = report.findings["link"]
    run = asyncio.create_task(GatewayLink(site, side, shadow=True).run(_Ear(report)))
    while not (run.done() or link.value or link.fault):
        await asyncio.wait([run], timeout=READ_S)
    await asyncio.wait([run], timeout=0 if link.fault else seconds)
    if not run.cancel():
        run.result()
    await asyncio.wait([run])


def _implausible(
    block: Block, samples: list[tuple[float, dict[str, Any]]]
) -> Iterator[tuple[str, str]]:
    rail, top_mps = _rail(block), block.motion.gantry.mps
    ranges = {
        "gantry_m": (rail, block.bay_m),
        "target_m": (rail, block.bay_m),
        "trolley_m": (Span(0, (block.rows + 1) * block.row_m), block.row_m),
        "gantry_mps": (Span(-top_mps, top_mps), top_mps / 2),
    }
    for _, values in samples:
        for name, (span, margin) in ranges.items():
            if name in values and not span.holds(values[name], margin):
                limits = f"{span.low:g} to {span.high:g}"
                yield name, f"reads {values[name]:g}, outside {limits}; check scale and offset"
    series = {name: [values[name] for _, values in samples] for name in samples[0][1]}
    if {"gantry_m", "gantry_mps", "target_m", "phase"} <= series.keys():
        moved_m = series["gantry_m"][-1] - series["gantry_m"][0]
        if abs(moved_m) > block.tolerance_m and all(v * moved_m < 0 for v in series["gantry_mps"]):
            yield "gantry_mps", "has the wrong sign; negate its scale"
        idle = not any(series["phase"]) and not any(series["gantry_mps"])
        if idle and abs(series["target_m"][-1] - series["gantry_m"][-1]) > block.bay_m / 2:
            yield "target_m", "is not where the idle crane stands; scale it like gantry_m"


def _judge_heartbeat(report: Report, stale_s: float) -> None:
    beats = [(at, values["heartbeat"]) for at, values in report.samples if "heartbeat" in values]
    if len(beats) < 2:
        return
    steps = [(at, new - old) for (_, old), (at, new) in pairwise(beats) if new != old]
    times = [beats[0][0], *(at for at, _ in steps), beats[-1][0]]
    per_s = len(steps) / (times[-1] - times[0])
    report.findings["heartbeat"].value = f"{per_s:.0f} changes a second"
    if not steps:
        report.blame("heartbeat", "stands still; put the PLC in RUN, and let its program count")
    elif sum(step < 0 for _, step in steps) > max(1, len(steps) / 3):
        report.blame("heartbeat", "does not count upwards; add 1 in each cycle")
    elif per_s < BEATS_PER_S or max(b - a for a, b in pairwise(times)) > stale_s:
        report.blame("heartbeat", "is too slow; count, and publish, five times a second or more")


def _judge_order(block: Block, reports: dict[Side, Report]) -> None:
    sea, land = (r.samples[-1][1].get("gantry_m") if r.samples else None for r in reports.values())
    if sea is not None and land is not None and land - sea < block.safety_m - 2 * block.tolerance_m:
        reports[Side.LAND].blame(
            "gantry_m",
            f"is {land - sea:g} m from the sea crane, under safety_m; check that the cranes are "
            "not swapped, and give one that measures from the land end a negative scale",
        )


def _rail(block: Block) -> Span:
    return Span(0, (block.bays + 1) * block.bay_m)


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.3f}"
    return str(getattr(value, "name", value)).lower()
