"""Where a gantry is between its operations.

It retreats towards its own end as early as it can, as far as the other crane needs, and advances
as late as it can. Two such paths keep the safety distance whenever conflicting operations are
apart by the time that the slower gantry takes for their overlap, from rest to rest.
"""

import math
from collections.abc import Iterator, Sequence

from scheduler.model.block import Block, Side
from scheduler.model.plan import Operation, Path
from scheduler.model.situation import Situation


def gantry_path(situation: Situation, side: Side, operations: Sequence[Operation]) -> Path:
    """`operations` are those of both cranes, in start order."""
    block, crane = situation.block, situation.cranes[side]
    if crane.fixed:
        return ((float(situation.now_s), float(crane.bay)),)
    points = [(situation.now_s, crane.bay)]

    def travel(from_bay: float, to_bay: float, from_s: float) -> None:
        if from_bay != to_bay:
            for after_s, bays in _journey(block, abs(to_bay - from_bay)):
                bay = from_bay + math.copysign(bays, to_bay - from_bay)
                points.append((from_s + after_s * crane.pace.travel, bay))

    outermost = min if side is Side.SEA else max
    bay = crane.bay
    refuge = bay  # Where it waits before its next operation, clear of the other crane's work.
    free_s = max(crane.free_s, situation.now_s)
    for operation in operations:
        at_bay = block.gantry_bay(operation.slot, operation.length_ft)
        if operation.side is not side:
            refuge = outermost(refuge, at_bay - side.inward * block.safety_bays)
            continue
        refuge = outermost(refuge, at_bay)
        travel(bay, refuge, free_s)
        advance_s = block.travel_s(at_bay - refuge) * crane.pace.travel
        travel(refuge, at_bay, operation.start_s - advance_s)
        bay = refuge = at_bay
        free_s = operation.end_s
    travel(bay, refuge, free_s)
    points.append((free_s, points[-1][1]))
    return tuple(_without_repeats(points))


def _journey(block: Block, bays: float) -> Iterator[tuple[float, float]]:
    """Seconds and bays covered, from rest to rest.

    The curves of speeding up and braking are drawn as straight chords, well within the tolerance.
    """
    drive, total_s = block.motion.gantry, block.travel_s(bays)
    ramp = [(0.0, 0.0)]
    if drive.mps2:
        ramp_s = min(drive.mps / drive.mps2, total_s / 2)
        chords = math.ceil(ramp_s / math.sqrt(4 * block.tolerance_m / drive.mps2))
        times = (ramp_s * chord / chords for chord in range(1, chords + 1))
        ramp += [(time_s, drive.mps2 * time_s**2 / 2 / block.bay_m) for time_s in times]
    yield from ramp
    yield from ((total_s - time_s, bays - covered) for time_s, covered in reversed(ramp))


def _without_repeats(points: list[tuple[float, float]]) -> Iterator[tuple[float, float]]:
    """The points, without those that repeat a time."""
    last_s = -math.inf
    for time_s, bay in points:
        if time_s > last_s + 1e-7:
            last_s = time_s
            yield float(time_s), float(bay)
