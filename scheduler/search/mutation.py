"""Random small changes to a plan, written down as cuts in the cranes' orders."""

from typing import NamedTuple

import numpy as np

from scheduler.search.compiler import helper, wide
from scheduler.search.genome import URGENT, Genome
from scheduler.search.tables import FIRST, NONE, SECOND, WHOLE, Array, Tables, record

CUT = record("first last start size")
"""A crane's legs `first:last` give way to `Change.legs[start : start + size]`."""
NOTE = record("used move stack op urge")
"""How many of `Change.legs` are used, and the stack and urge genes that change, with their old
values. Unlike the cuts, those take effect at once."""
SHUFFLE, SHIFT_TWICE, SHIFT, RESTACK = 68, 76, 84, 95
"""Of a hundred changes, those of each kind, added up. The rest change the right of way."""


class Current(NamedTuple):
    """The plan that is being changed."""

    legs: Array
    count: Array
    steps: Array
    step_of: Array
    step_at: Array
    """By crane and turn. Leg `i` is picked at turn `2 * i + 1`, and dropped at the next."""


class Change(NamedTuple):
    cuts: Array
    """For each crane up to two, in order, with at least one leg between them."""
    cut_count: Array
    legs: Array
    note: Array
    dice: Array

    @classmethod
    def blank(cls, tables: Tables) -> "Change":
        legs = np.zeros(len(tables.places) + 4, np.int32)
        cuts, note = np.zeros((2, 2), CUT), np.zeros(1, NOTE)
        return cls(cuts, np.zeros(2, np.int32), legs, note, np.zeros(1, np.uint64))


@helper
def roll(change: Change, sides: int) -> int:
    """A random number below `sides`, from Knuth's 64-bit linear congruence."""
    change.dice[0] = change.dice[0] * np.uint64(6364136223846793005) + np.uint64(1)
    return int(wide(change.dice[0] >> np.uint64(33)) * sides >> 31)


@helper
def _distance(change: Change, most: int) -> int:
    """Below `most`, and about as likely to be in one octave as in the next."""
    octaves = 1
    while 2 << octaves < most:
        octaves += 1
    return roll(change, min(most, 2 << roll(change, octaves)))


@helper
def propose(tables: Tables, genome: Genome, now: Current, change: Change, at: int) -> bool:
    """Draw a change to the leg of step `at`. False if the one drawn is not possible."""
    note, step = change.note[0], now.steps[at]
    note.used, note.move, note.op = 0, NONE, NONE
    change.cut_count[0] = change.cut_count[1] = 0
    side, index, kind = wide(step.side), (step.turn - 1) >> 1, roll(change, 100)
    if kind < SHUFFLE:
        possible = _shuffle(tables, genome, now, change, side, index)
    elif kind < SHIFT:
        possible = _shift_work(tables, genome, now, change, side, index)
        if possible and kind < SHIFT_TWICE:
            side = 1 - side if now.count[1 - side] and roll(change, 2) else side
            index = roll(change, now.count[side])
            possible = _shift_work(tables, genome, now, change, side, index)
    elif kind < RESTACK:
        possible = _restack(tables, genome, now, change, side, index)
    else:
        possible = _urge(genome, now, change, at)
    return possible and _sort_cuts(change)


@helper
def _sort_cuts(change: Change) -> bool:
    """Put each crane's cuts in order. False if they touch."""
    for side in range(2):
        if change.cut_count[side] == 2:
            one, other = change.cuts[side, 0], change.cuts[side, 1]
            if one.first > other.first:
                one.first, other.first = other.first, one.first
                one.last, other.last = other.last, one.last
                one.start, other.start = other.start, one.start
                one.size, other.size = other.size, one.size
            if one.last >= other.first:
                return False
    return True


@helper
def _shift_work(
    tables: Tables, genome: Genome, now: Current, change: Change, side: int, index: int
) -> bool:
    leg = now.legs[side, index]
    move = tables.moves[leg >> 2]
    if leg & 3 == WHOLE and move.direct == 3 and (move.relay == NONE or roll(change, 4)):
        return _trade(tables, now, change, side, index)
    return _reroute(tables, genome, now, change, side, index)


@helper
def _cut(change: Change, side: int, first: int, last: int) -> None:
    cut = change.cuts[side, change.cut_count[side]]
    cut.first, cut.last, cut.start, cut.size = first, last, change.note[0].used, 0
    change.cut_count[side] += 1


@helper
def _fill(change: Change, side: int, leg: int) -> None:
    """Add a leg to a crane's latest cut."""
    change.legs[change.note[0].used] = leg
    change.note[0].used += 1
    change.cuts[side, change.cut_count[side] - 1].size += 1


@helper
def _first_free(tables: Tables, side: int) -> int:
    """The first place in a crane's order that a box aboard does not hold."""
    return 1 if tables.cranes[side].aboard != NONE else 0


@helper
def _opposite(now: Current, side: int, index: int) -> int:
    """How many legs the other crane has begun when this one has done `index`."""
    step = now.steps[now.step_at[side, 2 * index]]
    return int((now.steps[step.other].turn + 1) >> 1)


@helper
def _shuffle(
    tables: Tables, genome: Genome, now: Current, change: Change, side: int, index: int
) -> bool:
    """Swap a run of legs with a later one. Either may be empty."""
    left = now.count[side] - index
    early, late = roll(change, 3), roll(change, 3)
    if roll(change, 4) == 0:
        early, late = _distance(change, min(left, 32)), _distance(change, min(left, 32))
    if index < _first_free(tables, side) or not 0 < early + late < left:
        return False
    later = index + early + 1 + _distance(change, left - early - late)
    _cut(change, side, index, index + early)
    for i in range(later, later + late):
        _fill(change, side, now.legs[side, i])
    _cut(change, side, later, later + late)
    for i in range(index, index + early):
        _fill(change, side, now.legs[side, i])
    for i in range(change.note[0].used):
        leg, sooner = change.legs[i], i < late
        if leg & 3 == (SECOND if sooner else FIRST):
            here = _opposite(now, side, index if sooner else later + late)
            if not _follow(tables, genome, now, change, 1 - side, leg ^ 3, here):
                return False
    return True


@helper
def _follow(
    tables: Tables, genome: Genome, now: Current, change: Change, side: int, leg: int, here: int
) -> bool:
    """Keep a relay's legs in order, when the other has moved to `here` in this crane's order."""
    index = wide(genome.seats[leg & ~1].index)
    if leg & 3 == FIRST:
        if index < here + roll(change, 2):
            return True
        to = max(here - roll(change, 3), _first_free(tables, side))
    else:
        if index >= here - roll(change, 3):
            return True
        to = min(here + roll(change, 3), now.count[side])
    if index <= to <= index + 1:
        return True
    if change.cut_count[side] or index < _first_free(tables, side):
        return False
    _cut(change, side, index, index + 1)
    _cut(change, side, to, to)
    _fill(change, side, leg)
    return True


@helper
def _trade(tables: Tables, now: Current, change: Change, side: int, index: int) -> bool:
    """Hand a leg to the other crane, perhaps for one of its own."""
    other, leg = 1 - side, now.legs[side, index]
    way = _distance(change, now.count[other] + 2) * (2 * roll(change, 2) - 1)
    to, swap = _opposite(now, side, index) + way, roll(change, 2)
    if not _first_free(tables, other) <= to <= now.count[other] - swap:
        return False
    _cut(change, other, to, to + swap)
    _fill(change, other, leg)
    _cut(change, side, index, index + 1)
    if swap:
        leg = now.legs[other, to]
        _fill(change, side, leg)
    return bool(leg & 3 == WHOLE and tables.moves[leg >> 2].direct == 3)


@helper
def _reroute(
    tables: Tables, genome: Genome, now: Current, change: Change, side: int, index: int
) -> bool:
    """Make a relay of a leg, or one leg of a relay."""
    other, leg = 1 - side, now.legs[side, index]
    move = tables.moves[leg >> 2]
    if move.relay == NONE or not move.direct >> side & 1:
        return False
    _cut(change, side, index, index + 1)
    if leg & 3 != WHOLE:
        _fill(change, side, leg & ~3)
        partner = wide(genome.seats[(leg ^ 3) & ~1].index)
        _cut(change, other, partner, partner + 1)
        return True
    begins, way = move.relay == side, _distance(change, now.count[other] + 2)
    to = _opposite(now, side, index) + (way if begins else -way)
    to = max(min(to, now.count[other]), _first_free(tables, other))
    _fill(change, side, leg + (FIRST if begins else SECOND))
    _cut(change, other, to, to)
    _fill(change, other, leg + (SECOND if begins else FIRST))
    _draw_stack(tables, genome, change, leg >> 2)
    return True


@helper
def _restack(
    tables: Tables, genome: Genome, now: Current, change: Change, side: int, index: int
) -> bool:
    """Relay through another stack."""
    leg = now.legs[side, index]
    if leg & 3 != FIRST:
        return False
    partner = wide(genome.seats[leg + 1].index)
    _cut(change, side, index, index + 1)
    _fill(change, side, leg)
    _cut(change, 1 - side, partner, partner + 1)
    _fill(change, 1 - side, leg + 1)
    _draw_stack(tables, genome, change, leg >> 2)
    return bool(genome.stack[leg >> 2] != change.note[0].stack)


@helper
def _draw_stack(tables: Tables, genome: Genome, change: Change, m: int) -> None:
    note, move = change.note[0], tables.moves[m]
    if note.move == NONE:
        note.move, note.stack = m, genome.stack[m]
        genome.stack[m] = move.first_stack + roll(change, move.last_stack - move.first_stack)


@helper
def _urge(genome: Genome, now: Current, change: Change, at: int) -> bool:
    """Give the right of way to an operation that waits, or take it from one that has it."""
    note, step = change.note[0], now.steps[at]
    urge = genome.urge[step.op]
    if not urge and step.waited_s < now.steps[step.previous].waited_s + 1e-6:
        return False
    note.op, note.urge = step.op, urge
    genome.urge[step.op] = 0 if urge else URGENT
    side, index = wide(step.side), (step.turn - 1) >> 1
    _cut(change, side, index, index + 1)
    _fill(change, side, now.legs[side, index])
    return True


@helper
def forget(genome: Genome, change: Change) -> None:
    """Put back the stack and urge genes."""
    note = change.note[0]
    if note.move != NONE:
        genome.stack[note.move] = note.stack
    if note.op != NONE:
        genome.urge[note.op] = note.urge
