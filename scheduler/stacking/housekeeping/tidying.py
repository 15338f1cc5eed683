"""Is a move worth making now that no task asks for?

Only for a clear gain in the score, and in time that no vehicle needs. Each such move lowers the
sum of all the boxes' scores, so no box goes back and forth, and the tidying comes to an end.
"""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from scheduler.model.block import Side
from scheduler.model.ground import ground_of
from scheduler.placement import score
from scheduler.placement.placement import SlotRequest
from scheduler.rules import needs_area
from scheduler.stacking.draft import Draft
from scheduler.stacking.housekeeping.gains import ASTRAY_S, Gains
from scheduler.stacking.housekeeping.idle_time import IdleTime, idle_times
from scheduler.stacking.parking import park, send_on
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder

IDLE_PRICE = 0.6
"""What a second of a crane's idle time costs, beside one in which a vehicle may need it."""
CLEAR_GAIN_SHARE = 0.3
"""The least gain, as a share of a rehandle."""
MOVES_AT_ONCE = 3
"""For each crane, in one plan."""
REVIEW_S = 1800.0
"""Gains change as departures draw near, so an idle twin looks again this often."""


class _Option(NamedTuple):
    gain_s: float
    work_s: float
    source: int
    target: int
    side: Side


def tidy(draft: Draft, finder: SlotFinder) -> None:
    """Add the moves that are worth making now."""
    idle = idle_times(draft)
    if not idle:
        return
    gains, count = Gains(draft), len(draft.moves)
    options = [option for ft in (20, 40) for option in _options(draft, gains, idle, ft)]
    left_s = {side: time.seconds for side, time in idle.items()}
    moves_left = dict.fromkeys(idle, MOVES_AT_ONCE)
    for option in sorted(options, key=lambda option: -option.gain_s):
        has_time = moves_left[option.side] and option.work_s <= left_s[option.side]
        if has_time and _try_to_add(draft, gains, option):
            moves_left[option.side] -= 1
            left_s[option.side] -= option.work_s
    are_both_free = [time.seconds for time in idle.values()] == [math.inf, math.inf]
    if len(draft.moves) == count and are_both_free:
        _hand_over(draft, finder, gains)


def _options(
    draft: Draft, gains: Gains, idle: Mapping[Side, IdleTime], length_ft: int
) -> Iterator[_Option]:
    """For each crane and each box of one length: its best move, if that gains clearly."""
    ground, heights = ground_of(draft.block), draft.placement.survey.beneath.height
    least_s = CLEAR_GAIN_SHARE * score.rehandle_s(ground)
    sources, targets, gain_s = gains.table(length_ft, least_s)
    if not gain_s.size:
        return
    bays, rows = ground.gantry_bay(length_ft)[sources, None], ground.row[sources, None]
    carry_s = ground.travel_s(bays, rows, length_ft, targets)
    carry_s += ground.handling_s[heights[sources], None] + ground.handling_s[heights[targets] + 1]
    for side, time in idle.items():
        crane, in_span = draft.situation.cranes[side], ground.within(time.span, length_ft)
        work_s = carry_s + ground.travel_s(crane.bay, crane.row, length_ft, sources)[:, None]
        is_possible = in_span[sources, None] & in_span[targets] & (work_s <= time.seconds)
        net_s = np.where(is_possible, gain_s - IDLE_PRICE * work_s, -np.inf)
        best = net_s.argmax(axis=1)
        for row in np.flatnonzero(net_s.max(axis=1) > least_s).tolist():
            cell = row, best[row]
            yield _Option(net_s[cell], work_s[cell], sources[row], targets[best[row]], side)


def _try_to_add(draft: Draft, gains: Gains, option: _Option) -> bool:
    """It fails if another move of this plan has come to use either stack."""
    box, placement = gains.top(option.source), draft.placement
    if not placement.busy.isdisjoint(draft.block.stacks(box.slot, box.length_ft)):
        return False
    request = SlotRequest(box, draft.departures.of(box), None, avoid=placement.busy)
    slot = placement.permitted(request, option.target)
    if slot is None:
        return False
    there = placement.why(box._replace(slot=slot), request.departure)
    why = f"{gains.reason(option.source)}; new place: {there}"
    return not draft.add(Proposal(box, slot, Purpose.HOUSEKEEPING, why=why, crane=option.side))


def _hand_over(draft: Draft, finder: SlotFinder, gains: Gains) -> None:
    """A box whose area only the other crane reaches goes there by way of the buffer."""
    block = draft.block
    for index in np.flatnonzero(gains.urge_s == ASTRAY_S).tolist():
        box = draft.yard.stack(ground_of(block).stacks[index])[-1]
        if block.in_buffer(box.slot.bay) or not needs_area(block, box.profile):
            continue
        if (
            not gains.is_usable(box.length_ft)[index]
            or not draft.placement.survey.fits(box.profile).any()
        ):
            continue
        count = len(draft.moves)
        if not park(draft, box, Purpose.HOUSEKEEPING, why=gains.reason(index)):
            if not send_on(draft, finder, [box._replace(slot=draft.moves[-1].destination)]):
                return
            draft.take_back(count)
