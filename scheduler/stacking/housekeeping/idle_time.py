"""How long each crane can be spared before the drafted tasks need it, and where it may go."""

import math
from typing import NamedTuple

from scheduler.model.block import Side, Span
from scheduler.model.problem import Move
from scheduler.model.work import typical_move_s
from scheduler.stacking.draft import Draft

MARGIN_MOVES = 0.5
"""Kept in hand, in typical moves, for the way back and for what an estimate misses."""


class IdleTime(NamedTuple):
    seconds: float
    span: Span
    """The bays in which it stays out of the other crane's way."""


def idle_times(draft: Draft) -> dict[Side, IdleTime]:
    """The cranes that have time for a move."""
    situation, block = draft.situation, draft.block
    work = {side: [move for move in draft.moves if side in _cranes(draft, move)] for side in Side}
    each_s = typical_move_s(block)
    needed_s = {side: _needed_s(draft, work[side]) - MARGIN_MOVES * each_s for side in Side}
    idle = {}
    for side, crane in situation.cranes.items():
        reach = draft.routes.reach(side, situation.mode)
        free_s = max(situation.now_s, crane.free_s)
        free_s += sum(_work_s(draft, move) for move in work[side] if _is_under_way(move))
        seconds = needed_s[side] - free_s
        if reach and seconds >= 2 * block.handling_s(block.tiers):
            until_s = min(needed_s[side], free_s + 4 * each_s)
            theirs = work[side.other] if needed_s[side.other] < until_s else []
            idle[side] = IdleTime(seconds, _clear_of(draft, side, reach, theirs))
    return idle


def _cranes(draft: Draft, move: Move) -> tuple[Side, ...]:
    """Those that a move is likely to need. Of two that could do it, that is the nearer."""
    if len(move.direct) == 2:
        is_landward = move.origin.bay + move.destination.bay > draft.block.bays
        return (Side.LAND if is_landward else Side.SEA,)
    return move.direct or tuple(Side)


def _is_under_way(move: Move) -> bool:
    return move.aboard is not None and move.housekeeping


def _work_s(draft: Draft, move: Move) -> float:
    block, (origin, destination) = draft.block, (move.origin, move.destination)
    way_s = block.travel_s(origin.bay - destination.bay, origin.row - destination.row)
    return block.handling_s(origin.tier) + block.handling_s(destination.tier) + 2 * way_s


def _needed_s(draft: Draft, moves: list[Move]) -> float:
    """The latest start of a crane's moves that keeps no vehicle and no task waiting."""
    start_s = math.inf
    for move in reversed(moves):
        if _is_under_way(move):
            continue
        work_s = _work_s(draft, move)
        start_s -= work_s
        if move.final and move.drop_from_s:
            lane_s = draft.block.handling_s(1)
            start_s = min(start_s, move.drop_from_s + lane_s - work_s)
        elif move.final or move.aboard or move.housekeeping:
            start_s = min(start_s, move.pick_from_s)
    return start_s


def _clear_of(draft: Draft, side: Side, reach: Span, theirs: list[Move]) -> Span:
    if not theirs:
        return reach
    block, other = draft.block, draft.situation.cranes[side.other]
    bays = [other.bay]
    for move in theirs:
        bays += [block.gantry_bay(slot, move.length_ft) for slot in (move.origin, move.destination)]
    if side is Side.SEA:
        return Span(reach.low, min(reach.high, min(bays) - block.safety_bays))
    return Span(max(reach.low, max(bays) + block.safety_bays), reach.high)
