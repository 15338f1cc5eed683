"""Whether what a probe has read can be true of a crane that keeps the contract."""

import statistics
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from adapters.conformance.probe.findings import Report
from adapters.site.cranes import CraneSettings
from scheduler.model.block import Block, Side, Span
from twin.contract import HANDLING, CraneMode
from twin.cranes.heartbeat import LEAST_TOP

BEATS_PER_S = 4.0
"""The contract asks for five; sampling can miss one."""
POLLS_PER_WRAP = 2.25
"""The twin follows a counter that goes less than half way round from one read to the next."""
GATEWAY_WRAP_S = 60.0
"""A gateway knows a late command by the heartbeat that it echoes, so that must not recur soon."""


def implausible(
    block: Block, samples: list[tuple[float, dict[str, Any]]]
) -> Iterator[tuple[str, str]]:
    top_mps = block.motion.gantry.mps
    ranges = {
        "gantry_m": (block.rail_m, block.bay_m),
        "target_m": (block.rail_m, block.bay_m),
        "trolley_m": (Span(0, (block.rows + 1) * block.row_m), block.row_m),
        "gantry_mps": (Span(-top_mps, top_mps), top_mps / 2),
    }
    for _, values in samples:
        for name, (span, margin) in ranges.items():
            if name in values and not span.holds(values[name], margin):
                limits = f"{span.low:g} to {span.high:g}"
                yield name, f"reads {values[name]:g}, outside {limits}; check scale and offset"
    if all(_is_falsely_remote(block, values) for _, values in samples):
        yield (
            "mode",
            "reads remote outside a pick or drop in a lane with remote = true, where it counts as "
            "manual; switch to auto, or give the code its true name in values",
        )
    motion = {"gantry_m", "gantry_mps", "target_m", "phase"}
    if motion <= samples[0][1].keys():
        series = {name: [values[name] for _, values in samples] for name in motion}
        moved_m = series["gantry_m"][-1] - series["gantry_m"][0]
        if abs(moved_m) > block.tolerance_m and all(v * moved_m < 0 for v in series["gantry_mps"]):
            yield "gantry_mps", "has the wrong sign; negate its scale"
        idle = not any(series["phase"]) and not any(series["gantry_mps"])
        if idle and abs(series["target_m"][-1] - series["gantry_m"][-1]) > block.bay_m / 2:
            yield "target_m", "is not where the idle crane stands; scale it like gantry_m"


def _is_falsely_remote(block: Block, values: dict[str, Any]) -> bool:
    if values.get("mode") is not CraneMode.REMOTE:
        return False
    end = Side.SEA if values.get("gantry_m", 0) < block.rail_m.high / 2 else Side.LAND
    return not (values.get("phase") in HANDLING and block.is_remote(block.lane_slot(end, 1)))


def judge_heartbeat(report: Report, settings: CraneSettings) -> None:
    beats = [(at, values["heartbeat"]) for at, values in report.samples if "heartbeat" in values]
    if len(beats) < 2:
        return
    changes = [at for (_, old), (at, new) in pairwise(beats) if new != old]
    times = [beats[0][0], *changes, beats[-1][0]]
    per_s = len(changes) / (times[-1] - times[0])
    longest_s = max(later - earlier for earlier, later in pairwise(times))
    report.findings["heartbeat"].value = f"{per_s:.0f} changes a second"
    fault = _miscount(beats, settings)
    if not changes:
        report.blame("heartbeat", "stands still; put the PLC in RUN, and let its program count")
    elif fault:
        report.blame("heartbeat", fault)
    elif per_s < BEATS_PER_S or longest_s > settings.stale_s:
        report.blame("heartbeat", "is too slow; count, and publish, five times a second or more")


def _miscount(beats: list[tuple[float, int]], settings: CraneSettings) -> str | None:
    """Why the twin could not follow a counter that has been seen to fall."""
    cure = "add 1 in each cycle to an integer of 16 bits or more"
    rates = [(new - old) / (at - then) for (then, old), (at, new) in pairwise(beats) if at > then]
    rises, falls = sum(rate > 0 for rate in rates), sum(rate < 0 for rate in rates)
    if not falls:
        return None
    if falls > max(1, rises / 2):
        return f"does not count upwards, or wraps too fast to follow; {cure}"
    values = [value for _, value in beats]
    width = max(values) - min(*values, 0)
    if width <= LEAST_TOP / 2:
        return f"starts again after only {max(values)}; {cure}"
    per_s = statistics.mean([rate for rate in rates if rate >= 0] or [0])
    least_s = GATEWAY_WRAP_S if settings.by_gateway else POLLS_PER_WRAP * settings.poll_s
    if per_s * least_s > width:
        return f"wraps every {width / per_s:.2g} s, too fast for this link; {cure}"
    return None


def judge_order(block: Block, reports: dict[Side, Report]) -> None:
    sea, land = (r.samples[-1][1].get("gantry_m") if r.samples else None for r in reports.values())
    if sea is not None and land is not None and land - sea < block.safety_m - 2 * block.tolerance_m:
        reports[Side.LAND].blame(
            "gantry_m",
            f"is {land - sea:g} m from the sea crane, under safety_m; check that the cranes are "
            "not swapped, and give one that measures from the land end a negative scale",
        )
