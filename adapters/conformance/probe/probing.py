"""Test a site file against a crane's PLC, by reading alone."""

import asyncio
import statistics
import time
from dataclasses import dataclass
from typing import Any

from adapters.conformance.probe import plausibility
from adapters.conformance.probe.findings import Finding, Report
from adapters.links import trust
from adapters.links.base import LinkError
from adapters.links.broker_certificates import broker_certificates
from adapters.links.gateway import GatewayLink
from adapters.links.opcua.causes import clock_text
from adapters.links.opcua.channel import Channel
from adapters.links.opcua.identity import Identity
from adapters.links.opcua.session import COUNTS_TO, MAY_BE_ABSENT, WHOLE, Session
from adapters.links.values import codes, from_plc
from adapters.site.settings import Site
from adapters.site.tags import CODES, COUNTERS, Tag, Tags
from scheduler.model.block import Block, Side
from twin.contract import Status

READ_S = 0.05
SKEW_S = 5.0
"""A smaller difference between two clocks may be the time that an answer took."""


async def probe(site: Site, seconds: float) -> dict[Side, list[Finding]]:
    block, reports = site.to_block(), {side: Report({"link": Finding("link")}) for side in Side}
    await asyncio.gather(*(_watch(site, side, reports[side], seconds) for side in Side))
    for side, report in reports.items():
        if report.samples:
            for name, value in report.samples[-1][1].items():
                report.findings.setdefault(name, Finding(name)).value = _shown(value)
            for name, fault in plausibility.implausible(block, report.samples):
                report.blame(name, fault)
            plausibility.judge_heartbeat(report, site.cranes[side])
    plausibility.judge_order(block, reports)
    return {side: list(report.findings.values()) for side, report in reports.items()}


async def _watch(site: Site, side: Side, report: Report, seconds: float) -> None:
    settings = site.cranes[side]
    if settings.by_gateway:
        _note_certificates(report, "TLS", await broker_certificates(site.mqtt))
        await _watch_gateway(site, side, report, seconds)
        return
    identity = Identity(settings)
    plc = Session(settings, side, identity)
    try:
        try:
            await plc.open()
        finally:
            _inspect_channel(plc.channel, identity, report)
        _inspect(plc, site, side, report)
        await _watch_plc(plc, site, side, report, seconds)
    except LinkError as error:
        report.blame("link", str(error))
    finally:
        await plc.channel.close()


def _inspect_channel(channel: Channel, identity: Identity, report: Report) -> None:
    """As much as is known of the PLC's clock and the certificates, even if it did not open."""
    ahead_s = channel.clock_ahead_s
    if ahead_s is not None:
        clock = report.findings["clock"] = Finding("clock", value="agrees with this machine's")
        if abs(ahead_s) > SKEW_S:
            clock.value = clock_text(ahead_s)
            clock.warning = "the twin works all the same, but the PLC judges certificates by it"
    if channel.policy and identity.certificate:
        _note_certificates(report, channel.policy, [identity.certificate, *channel.chain])


def _note_certificates(report: Report, security: str, certificates: trust.Chain) -> None:
    if certificates:
        until = min(certificate.not_valid_after_utc for certificate in certificates)
        found = Finding("security", value=f"{security}, certified until {until:%Y-%m-%d}")
        warning = trust.expiry_warning(certificates)
        found.warning = warning and f"{warning}; renew it"
        report.findings["security"] = found


def _inspect(plc: Session, site: Site, side: Side, report: Report) -> None:
    """Each tag's presence, access and data type."""
    block = site.to_block()
    tags = site.cranes[side].tags.used()
    has_no_offset = any(it and not it.offset_m for it in map(block.lanes, Side))
    if has_no_offset and "cmd_on_vehicle" not in plc.nodes:
        absent = report.findings["cmd_on_vehicle"] = Finding("cmd_on_vehicle", value="not used")
        absent.warning = "without it or an offset_m, the crane cannot tell fore from aft"
    for name, node in plc.nodes.items():
        tag, command = tags[name], name.startswith("cmd_")
        access = ("" if node.problem else "r") + ("w" if node.writable else "")
        report.findings[name] = Finding(name, tag.node, node.kind, access)
        if name in MAY_BE_ABSENT and not command and (node.problem or "").startswith("Uncertain"):
            report.findings[name].warning = f"{node.problem}. The twin does without it"
        elif node.problem and not (command and node.writable):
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
        "cmd_gantry_m": list(block.rail_m),
        "cmd_trolley_m": [block.row_m, block.rows * block.row_m],
        "cmd_tier": [1, block.tiers],
        "cmd_length_ft": [20, 40],
        "cmd_on_vehicle": list(CODES["cmd_on_vehicle"]),
    }
    return extremes.get(name, [])


async def _watch_plc(plc: Session, site: Site, side: Side, report: Report, seconds: float) -> None:
    settings, trips = site.cranes[side], []
    tags = settings.tags.used()
    names = [n for n in plc.nodes if not n.startswith("cmd_") and not report.findings[n].fault]
    poll, end = plc.poll(names), time.monotonic() + seconds
    while names and time.monotonic() < end:
        began = time.monotonic()
        raw = await plc.read(poll)
        if not plc.channel.is_renewing:
            trips.append(time.monotonic() - began)
        plc.channel.check_renewal()
        if plc.channel.is_renewal_due(is_quiet=True):
            plc.channel.renew()
        report.samples.append((began, {n: from_plc(n, tags[n], raw[n]) for n in raw}))
        for name in raw.keys() & CODES.keys():
            # Before the first command there is no result, and any code may stand there.
            if raw[name] not in codes(name, tags[name]) and (
                name != "result" or raw.get("done_seq")
            ):
                report.blame(name, f"reads {raw[name]!r}, an unknown code; list it in values")
        await asyncio.sleep(READ_S)
    if trips:
        report.findings["link"].value = f"round trip {statistics.median(trips) * 1000:.1f} ms"
        if len(poll.requests) > 1:
            report.findings["link"].value += f", at {plc.nodes_per_read} nodes a Read"
        if max(trips) + settings.poll_s > settings.stale_s:
            report.blame("link", f"a read took {max(trips):.1f} s; mend that, or raise stale_s")


@dataclass
class _Ear:
    """A listener that takes notes."""

    report: Report

    def status(self, status: Status) -> None:
        tags = Tags.model_fields
        fields = {n: v for n, v in status._asdict().items() if v is not None and n in tags}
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


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.3f}"
    return str(getattr(value, "name", value)).lower()
