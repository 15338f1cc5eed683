"""The rules of the rail: reach, drives and the safety distance."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from scheduler.model.block import Mode, Side
from scheduler.model.plan import Operation, Path, Plan
from scheduler.model.situation import Situation
from scheduler.validator.reach import bays_with_people, reach, reaches
from scheduler.validator.wording import EPSILON, named, seconds

Array = NDArray[np.float64]
Work = Sequence[tuple[Operation, float]]
"""One crane's operations, each with the bay at which its gantry stands."""


def crane_faults(situation: Situation, side: Side, work: Work, path: Path) -> Iterator[str]:
    if situation.cranes[side].fixed:
        yield from (f"{named(operation)}: the crane is out of service" for operation, _ in work)
        return
    times, bays = _columns(path)
    yield from _operation_faults(situation, side, work)
    yield from _standing_faults(situation, side, work, times, bays)
    yield from _reach_faults(situation, side, times, bays)
    yield from _people_faults(situation, side, times, bays)
    yield from _drive_faults(situation, side, times, bays)


def gaps(plan: Plan) -> tuple[Array, Array]:
    """The times at which either path bends, and the gap then, in bays. It is least at one."""
    sea, land = _columns(plan.paths[Side.SEA]), _columns(plan.paths[Side.LAND])
    times = np.union1d(sea[0], land[0])
    return times, np.interp(times, *land) - np.interp(times, *sea)


def gap_faults(situation: Situation, plan: Plan) -> Iterator[str]:
    if any(crane.fixed for crane in situation.cranes.values()):
        return  # The other crane's reach already keeps it clear.
    block, (times, gap) = situation.block, gaps(plan)
    sampling = 2 * block.tolerance_m / block.bay_m if block.motion.gantry.mps2 else 0
    # Cranes that were handed over too close may only part.
    needed = np.minimum(block.safety_bays, np.maximum.accumulate(gap))
    close = gap < needed - sampling - EPSILON
    for i in _onsets(close):
        yield (
            f"at {seconds(times[i])} the gap between the cranes is {gap[i] * block.bay_m:.2f} m, "
            f"under the safety distance of {block.safety_m:g} m"
        )


def _columns(path: Path) -> tuple[Array, Array]:
    points = np.array(path, dtype=np.float64)
    return np.maximum.accumulate(points[:, 0]), points[:, 1].copy()


def _onsets(broken: NDArray[np.bool_]) -> list[int]:
    """The first index of each run of broken points: one cause gives one fault."""
    points = broken.nonzero()[0].tolist()
    return [i for i in points if i == 0 or not broken[i - 1]]


def _operation_faults(situation: Situation, side: Side, work: Work) -> Iterator[str]:
    block, crane = situation.block, situation.cranes[side]
    at_bay, at_row, free_s = crane.bay, crane.row, max(crane.free_s, situation.now_s)
    for operation, bay in work:
        slot, mode = operation.slot, situation.started.get(operation.task, situation.mode)
        there_s = free_s + block.travel_s(bay - at_bay, slot.row - at_row) * crane.pace.travel
        if operation.start_s < there_s - EPSILON:
            yield f"{named(operation)}: the crane cannot be there before {seconds(there_s)}"
        handling_s = block.handling_at_s(slot) * crane.pace.handling
        if operation.end_s - operation.start_s < handling_s - EPSILON:
            yield f"{named(operation)}: too fast, as handling takes {seconds(handling_s)}"
        if crane.load and operation.rehandle and slot == crane.load.source:
            mode = Mode.FREE  # A load may always go back to where it came from.
        if block.is_lane(slot) and slot.bay != block.home_bay(side):
            yield f"{named(operation)}: only the {side.other} crane serves bay {slot.bay}"
        elif not any(reaches(situation, side, either, bay) for either in {mode, situation.mode}):
            yield f"{named(operation)}: bay {bay:g} is out of its reach in {mode} mode"
        at_bay, at_row, free_s = bay, slot.row, operation.end_s


def _standing_faults(
    situation: Situation, side: Side, work: Work, times: Array, bays: Array
) -> Iterator[str]:
    """The path stands still where the crane starts, and at each operation."""
    crane = situation.cranes[side]
    free_s = max(crane.free_s, situation.now_s)
    stands = [(crane.bay, times[0], free_s), *((bay, o.start_s, o.end_s) for o, bay in work)]
    wanted, from_s, to_s = np.array(stands, dtype=np.float64).T
    off = np.maximum(*(np.abs(np.interp(end, times, bays) - wanted) for end in (from_s, to_s)))
    firsts, lasts = times.searchsorted(from_s, "right"), times.searchsorted(to_s)
    for i in np.flatnonzero(lasts > firsts):
        off[i] = max(off[i], np.abs(bays[firsts[i] : lasts[i]] - wanted[i]).max())
    if times[0] > free_s + EPSILON or off[0] > EPSILON:
        yield f"{side} crane: its path does not start from bay {crane.bay:g} at {seconds(free_s)}"
    for index in np.flatnonzero(off[1:] > EPSILON).tolist():
        operation, bay = work[index]
        yield f"{named(operation)}: the crane's path does not stand at bay {bay:g}"


def _reach_faults(situation: Situation, side: Side, times: Array, bays: Array) -> Iterator[str]:
    """A crane may start outside its reach, and finish a task under the mode that it began in."""
    modes = {situation.mode, *situation.started.values()}
    ends = [end for mode in modes for end in reach(situation, side, mode) or ()]
    block, crane = situation.block, situation.cranes[side]
    ends += [crane.bay, block.home_bay(side)]
    if crane.load:
        ends.append(block.gantry_bay(crane.load.source, crane.load.length_ft))
    for i in _onsets((bays < min(ends) - EPSILON) | (bays > max(ends) + EPSILON)):
        yield f"{side} crane: its path is out of reach, at bay {bays[i]:g}, at {seconds(times[i])}"


def _people_faults(situation: Situation, side: Side, times: Array, bays: Array) -> Iterator[str]:
    """A crane that starts too near to people, or beyond them, may only go towards its own end."""
    inwards = bays * side.inward
    for span in bays_with_people(situation):
        edge = span.low if side is Side.SEA else span.high
        limit = edge * side.inward - situation.block.safety_bays
        allowed = np.maximum(limit, np.minimum.accumulate(inwards))
        for i in _onsets(inwards > allowed + EPSILON):
            yield (
                f"{side} crane: its path comes too near to the people in bays "
                f"{span.low:g}-{span.high:g}, at {seconds(times[i])}"
            )


def _drive_faults(situation: Situation, side: Side, times: Array, bays: Array) -> Iterator[str]:
    block, pace = situation.block, situation.cranes[side].pace.travel
    gantry, metres = block.motion.gantry, bays * block.bay_m
    mps = gantry.mps / pace
    for i in _onsets(np.abs(np.diff(metres)) / mps > np.diff(times) + EPSILON):
        yield f"{side} crane: its path is faster than the gantry after {seconds(times[i])}"
    if gantry.mps2 is None:
        return
    # Any motion within the limit has a second difference of at most mps2 * step ** 2, and each of
    # the four positions in that sum may be off by the tolerance.
    mps2 = gantry.mps2 / pace**2
    abrupt = np.zeros(len(times), dtype=bool)
    for step_s in (mps / mps2 / 2, mps / mps2 / 8):
        around = np.interp(times - step_s, times, metres) + np.interp(times + step_s, times, metres)
        abrupt |= np.abs(around - 2 * metres) > mps2 * step_s**2 + 4 * block.tolerance_m + EPSILON
    for i in _onsets(abrupt):
        yield f"{side} crane: its path accelerates faster than the gantry at {seconds(times[i])}"
