"""The block relocation problem: empty some stacks in a given order, with the fewest rehandles.

A box is its turn to leave, and a stack is a tuple of them from the ground up. Only the boxes above
the next to leave may move. A beam search judges each choice by playing the rest out with the
min-max rule.
"""

import math
from collections.abc import Iterator, Sequence

Pile = tuple[float, ...]
Piles = tuple[Pile, ...]
STAYS = math.inf
"""The turn of a box that does not leave."""


def best_rehandles(piles: Piles, heights: Sequence[int], width: int) -> list[int] | None:
    """For each rehandle in turn, the stack that it goes to. None if no way was found.

    `heights` limits each stack, and `width` is how many choices are followed up at each step.
    """
    start = _after_departures(piles)
    best = _play_out(start, heights)
    beam: list[tuple[Piles, list[int]]] = [(start, [])]
    while beam:
        judged = {}
        for state, path in beam:
            for target, after in _choices(state, heights):
                key = tuple(sorted(zip(after, heights, strict=True)))
                least = len(path) + 1 + count_blockers(after)
                if key in judged or (best is not None and least >= len(best)):
                    continue
                rest = _play_out(after, heights)
                total = math.inf if rest is None else len(path) + 1 + len(rest)
                judged[key] = total, least, after, [*path, target]
                if rest is not None and (best is None or total < len(best)):
                    best = [*path, target, *rest]
        ranked = sorted(judged.values(), key=lambda choice: choice[:2])
        beam = [(after, path) for _, _, after, path in ranked[:width]]
    return best


def count_blockers(piles: Piles) -> int:
    """The boxes that stand above one that leaves earlier. Each needs a rehandle at least."""
    count = 0
    for pile in piles:
        first = STAYS
        for turn in pile:
            if turn > first:
                count += 1
            else:
                first = turn
    return count


def _firsts(piles: Sequence[Sequence[float]]) -> list[float]:
    return [min(pile) if pile else STAYS for pile in piles]


def _after_departures(piles: Piles) -> Piles:
    """Let boxes leave for as long as the next one is on top."""
    left, firsts = list(piles), _firsts(piles)
    while min(firsts) < STAYS:
        source = firsts.index(min(firsts))
        if left[source][-1] != firsts[source]:
            break
        left[source] = left[source][:-1]
        firsts[source] = min(left[source], default=STAYS)
    return tuple(left)


def _choices(piles: Piles, heights: Sequence[int]) -> Iterator[tuple[int, Piles]]:
    """Each stack that can take the next rehandle, and how things then stand."""
    firsts = _firsts(piles)
    if min(firsts) == STAYS:
        return
    source = firsts.index(min(firsts))
    for target, pile in enumerate(piles):
        if target != source and len(pile) < heights[target]:
            moved = list(piles)
            moved[source], moved[target] = piles[source][:-1], (*pile, piles[source][-1])
            yield target, _after_departures(tuple(moved))


def _play_out(start: Piles, heights: Sequence[int]) -> list[int] | None:
    """The min-max rule: the stack that is needed just after the box or, failing that, last."""
    piles, firsts = [list(pile) for pile in start], _firsts(start)
    targets: list[int] = []
    while True:
        turn = min(firsts)
        if turn == STAYS:
            return targets
        source = firsts.index(turn)
        box = piles[source].pop()
        while box != turn:
            target = _min_max(box, source, piles, firsts, heights)
            if target is None:
                return None
            piles[target].append(box)
            firsts[target] = min(firsts[target], box)
            targets.append(target)
            box = piles[source].pop()
        firsts[source] = min(piles[source], default=STAYS)


def _min_max(
    box: float, source: int, piles: list[list[float]], firsts: list[float], heights: Sequence[int]
) -> int | None:
    after = before = None
    for index, first in enumerate(firsts):
        if index == source or len(piles[index]) >= heights[index]:
            continue
        if first >= box:
            if after is None or first < firsts[after]:
                after = index
        elif before is None or first > firsts[before]:
            before = index
    return before if after is None else after
