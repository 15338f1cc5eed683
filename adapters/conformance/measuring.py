"""From recorded moves to speeds and ramps, and the `[motion]` table that fits them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import mean, median

import numpy as np
from numpy.typing import NDArray

from adapters.conformance.permit import Permit
from adapters.conformance.watch import Sample
from scheduler.model.motion import Drive
from twin.contract import Verb

Array = NDArray[np.float64]
LEAST_READS = 10
"""Fewer reads of a move say nothing about time."""


@dataclass
class Recordings:
    """What the trials leave to be measured. Each is empty if its trial was not reached."""

    gantry: Sequence[Sample] = ()
    """One move across the span, from rest to rest."""
    trolley: Sequence[Sample] = ()
    braking: Sequence[Sample] = ()
    """From a stop at full speed until the gantry stood."""
    watchdog_s: float | None = None
    handling_s: dict[Verb, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Fit:
    """One axis. A ramp that is too short to show between two reads is None."""

    mps: float
    is_top_speed: bool
    """False if the move was too short to reach that."""
    speeding_up_mps2: float | None
    braking_mps2: float | None


@dataclass(frozen=True)
class Measures:
    figures: dict[str, float]
    """By names that end in their units."""
    motion_table: str


def measure(permit: Permit, recordings: Recordings) -> Measures:
    gantry = fit_gantry(recordings)
    trolley = _fit_trolley(recordings.trolley, permit.speed)
    figures = {
        "watchdog_s": recordings.watchdog_s,
        "gantry_speed_mps": gantry and gantry.mps,
        "gantry_acceleration_mps2": gantry and gantry.speeding_up_mps2,
        "gantry_braking_mps2": gantry and gantry.braking_mps2,
        "braking_distance_m": gantry
        and Drive(gantry.mps, gantry.braking_mps2).braking_m(gantry.mps),
        **_stopping_figures(recordings.braking),
        "trolley_speed_mps": trolley and trolley.mps,
        "trolley_acceleration_mps2": trolley and trolley.speeding_up_mps2,
        "pick_s": recordings.handling_s.get(Verb.PICK),
        "drop_s": recordings.handling_s.get(Verb.DROP),
    }
    motion = permit.block.motion
    lines = [
        "[motion]",
        *_drive_lines("gantry", gantry, motion.gantry),
        *_drive_lines("trolley", trolley, motion.trolley),
        *_handling_lines(permit, recordings),
    ]
    return Measures(
        {name: round(value, 2) for name, value in figures.items() if isinstance(value, float)},
        "\n".join(lines) if gantry else "",
    )


def speed_ratio(trace: Sequence[Sample], speed: float) -> float | None:
    """`gantry_mps`, as a multiple of the speed by `gantry_m` and the clock."""
    moving = [sample for sample in trace if sample.status.gantry_mps]
    if len(moving) < LEAST_READS:
        return None
    claimed_m = sum(
        (first.status.gantry_mps + second.status.gantry_mps) / 2 * (second.time_s - first.time_s)
        for first, second in pairwise(moving)
    )
    return claimed_m * speed / (moving[-1].status.gantry_m - moving[0].status.gantry_m)


def fit_gantry(recordings: Recordings) -> Fit | None:
    """From speed and position alone, so that no delay on the link can spoil it."""
    trace, braking = recordings.gantry, recordings.braking
    speeds_mps = [abs(sample.status.gantry_mps) for sample in trace]
    if not any(speeds_mps):
        return None
    peak_mps = max(speeds_mps)
    cruise = [index for index, mps in enumerate(speeds_mps) if mps >= 0.97 * peak_mps]
    cruise_m = abs(trace[cruise[-1]].status.gantry_m - trace[cruise[0]].status.gantry_m)
    start_m, end_m = trace[0].status.gantry_m, trace[-1].status.gantry_m
    speeding_up = _ramp_mps2(trace[: cruise[0]], start_m, peak_mps)
    slowings = [_ramp_mps2(trace[cruise[-1] :], end_m, peak_mps)]
    if braking:
        slowings.append(_ramp_mps2(braking[1:], braking[-1].status.gantry_m, peak_mps))
    return Fit(
        median(speeds_mps[index] for index in cruise),
        is_top_speed=speeding_up is None or cruise_m > 0.1 * abs(end_m - start_m),
        speeding_up_mps2=speeding_up,
        braking_mps2=min(filter(None, slowings), default=None),
    )


def _ramp_mps2(trace: Sequence[Sample], rest_m: float, peak_mps: float) -> float | None:
    """At a distance d from where it rests, a drive with the ramp a has v * v = 2 * a * d."""
    ramps_mps2 = [
        status.gantry_mps**2 / (2 * abs(status.gantry_m - rest_m))
        for _, status in trace
        if 0.2 * peak_mps < abs(status.gantry_mps) < 0.9 * peak_mps and status.gantry_m != rest_m
    ]
    return median(ramps_mps2) if ramps_mps2 else None


def _stopping_figures(trace: Sequence[Sample]) -> dict[str, float]:
    """From the last read before the stop, so the delays of the link and the PLC are included."""
    if not trace:
        return {}
    first, last = trace[0].status, trace[-1].status
    return {
        "stopping_distance_m": abs(last.gantry_m - first.gantry_m),
        "stopped_from_mps": abs(first.gantry_mps),
    }


def _fit_trolley(trace: Sequence[Sample], speed: float) -> Fit | None:
    """The trolley has no tag for its speed, so a move with equal ramps is fitted to its path."""
    from scipy.optimize import least_squares

    if len(trace) < LEAST_READS:
        return None
    times_s = np.array([sample.time_s - trace[0].time_s for sample in trace]) * speed
    covered_m = np.abs([sample.status.trolley_m - trace[0].status.trolley_m for sample in trace])
    length_m, whole_s = float(covered_m[-1]), float(times_s[-1])
    read_s = whole_s / len(trace)

    def misfit(guess: Array) -> Array:
        start_s, ramp_s, cruise_s = guess
        mps = length_m / (ramp_s + cruise_s)
        driven = _after_ramp_s(times_s - start_s, ramp_s)
        braked = _after_ramp_s(times_s - start_s - ramp_s - cruise_s, ramp_s)
        return np.asarray(mps * (driven - braked) - covered_m)

    def best(longest_ramp_s: float) -> tuple[float, float, float]:
        """The ramp's time, the time at top speed, and how badly they fit."""
        first_guess = np.array([0.0, longest_ramp_s / 4, whole_s / 2])
        bounds = ([-whole_s, read_s / 1000, 0.0], [whole_s, longest_ramp_s, whole_s])
        fitted = least_squares(misfit, first_guess, bounds=bounds, loss="soft_l1", f_scale=0.05)
        return float(fitted.x[1]), float(fitted.x[2]), float(fitted.cost)

    ramp_s, cruise_s, cost = best(whole_s)
    _, steady_s, cost_without_ramp = best(read_s / 100)
    if ramp_s < read_s or cost > 0.6 * cost_without_ramp:  # The ramp only fits the link's jitter.
        return Fit(length_m / steady_s, True, None, None)
    mps = length_m / (ramp_s + cruise_s)
    return Fit(mps, cruise_s > 0.2 * ramp_s, mps / ramp_s, mps / ramp_s)


def _after_ramp_s(since_s: Array, ramp_s: float) -> Array:
    """How far a drive has come since it started from rest, in seconds at its top speed."""
    ramping_s = np.clip(since_s, 0, ramp_s)
    return np.asarray(ramping_s**2 / (2 * ramp_s) + np.maximum(since_s - ramp_s, 0))


def _drive_lines(name: str, fit: Fit | None, configured: Drive) -> Iterator[str]:
    if fit is None:
        yield from _unmeasured({f"{name}_mps": configured.mps, f"{name}_mps2": configured.mps2})
        return
    if fit.is_top_speed:
        yield f"{name}_mps = {fit.mps:.3g}"
    else:
        note = f"the move was too short for top speed; it reached {fit.mps:.3g}"
        yield f"{name}_mps = {max(fit.mps, configured.mps):.3g}  # {note}"
    weaker_mps2 = min(filter(None, (fit.speeding_up_mps2, fit.braking_mps2)), default=None)
    if weaker_mps2 is None:
        yield f"# no {name}_mps2: it starts and stops between two reads"
    else:
        yield f"{name}_mps2 = {weaker_mps2:.3g}"


def _handling_lines(permit: Permit, recordings: Recordings) -> Iterator[str]:
    """With a hoist in the site file, `handling_s` is what its strokes leave over.

    A lane's `landing_s` is left out too. The wait for a remote desk cannot be, so it is not timed.
    """
    block, motion = permit.block, permit.block.motion
    if permit.box and recordings.handling_s and not block.is_remote(permit.box):
        strokes_s = block.handling_at_s(permit.box) - motion.handling_s
        rest_s = mean(recordings.handling_s.values()) - strokes_s
        if rest_s > 0:
            yield f"handling_s = {rest_s:.3g}"
        else:
            yield f"handling_s = {motion.handling_s:g}  # the hoist is faster than its figures here"
    else:
        yield from _unmeasured({"handling_s": motion.handling_s})
    if motion.hoist_loaded and motion.hoist_empty:
        yield from _unmeasured(
            {
                "hoist_loaded_mps": motion.hoist_loaded.mps,
                "hoist_empty_mps": motion.hoist_empty.mps,
                "hoist_mps2": motion.hoist_loaded.mps2,
            }
        )


def _unmeasured(values: dict[str, float | None]) -> Iterator[str]:
    for key, value in values.items():
        if value is not None:
            yield f"{key} = {value:g}  # not measured: as in the site file"
