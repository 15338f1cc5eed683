"""The block relocation problem: empty some stacks in a given order, with the fewest rehandles.

A box is its turn to leave, and a pile is a tuple of them from the ground up. Boxes with the same
turn leave in any order. Only the boxes above the next to leave may move. A beam search judges each
choice by playing the rest out with the min-max rule.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

Piles = tuple[tuple[int, ...], ...]
Rehandle = tuple[int, int, int]
"""From one pile to another, and the tier that the box takes there."""
NEVER = math.inf
"""When open ground is next needed."""


class Way(NamedTuple):
    cost: float
    """In rehandles. Infinite if it ends at a box that no pile can take."""
    rehandles: list[Rehandle]

    def then(self, rest: "Way") -> "Way":
        return Way(self.cost + rest.cost, self.rehandles + rest.rehandles)


@dataclass(frozen=True)
class Relocation:
    heights: Sequence[int]
    """How high each pile may grow."""
    tolls: Sequence[float]
    """What it costs on top, in rehandles, to put a box on each."""

    def best_way(self, piles: Piles, width: int) -> Way:
        """It follows up `width` choices at each step. With none, the min-max rule decides."""
        start = _after_departures(piles)
        best = self._play_out(start)
        beam = [(start, Way(0, []))][:width]
        while beam:
            judged = {}
            for way, after in (choice for state in beam for choice in self._choices(*state)):
                key = tuple(sorted(zip(after, self.heights, self.tolls, strict=True)))
                least = way.cost + count_blockers(after)
                if key not in judged and least < best.cost:
                    whole = way.then(self._play_out(after))
                    judged[key] = whole.cost, least, after, way
                    best = whole if whole.cost < best.cost else best
            ranked = sorted(judged.values(), key=lambda choice: choice[:2])
            beam = [(after, way) for _, _, after, way in ranked[:width]]
        return best

    def _choices(self, piles: Piles, so_far: Way) -> Iterator[tuple[Way, Piles]]:
        """Each way to make the next rehandle, and how things then stand."""
        firsts = _firsts(piles)
        source = firsts.index(min(firsts))
        for target, pile in enumerate(piles if piles[source] else ()):
            if target != source and len(pile) < self.heights[target]:
                moved, box = list(piles), piles[source][-1]
                moved[source], moved[target] = piles[source][:-1], (*pile, box)
                cost = self.tolls[target] + _rehandles(box, pile, firsts[target])
                step = Way(cost, [(source, target, len(pile) + 1)])
                yield so_far.then(step), _after_departures(tuple(moved))

    def _play_out(self, start: Piles) -> Way:
        piles, firsts = [list(pile) for pile in start], _firsts(start)
        cost, rehandles = 0.0, list[Rehandle]()
        while (turn := min(firsts)) < NEVER:
            source = firsts.index(turn)
            while (box := piles[source].pop()) != turn:
                target = self._min_max(box, source, piles, firsts)
                if target is None:
                    return Way(math.inf, rehandles)
                cost += self.tolls[target] + _rehandles(box, piles[target], firsts[target])
                piles[target].append(box)
                firsts[target] = min(firsts[target], box)
                rehandles.append((source, target, len(piles[target])))
            firsts[source] = min(piles[source], default=NEVER)
        return Way(cost, rehandles)

    def _min_max(
        self, box: int, source: int, piles: list[list[int]], firsts: list[float]
    ) -> int | None:
        """The pile that is needed just after the box or, failing that, last."""
        after = before = None
        for index, first in enumerate(firsts):
            if index == source or len(piles[index]) >= self.heights[index]:
                continue
            if first > box:
                if after is None or first < firsts[after]:
                    after = index
            elif before is None or first > firsts[before]:
                before = index
            elif first == firsts[before]:
                before = min(before, index, key=lambda tied: piles[tied].count(min(piles[tied])))
        return before if after is None else after


def count_blockers(piles: Piles) -> int:
    """The boxes that stand above one that leaves earlier. Each needs a rehandle at least."""
    count = 0
    for pile in piles:
        first = NEVER
        for turn in pile:
            if turn > first:
                count += 1
            else:
                first = turn
    return count


def _rehandles(box: int, pile: Sequence[int], first: float) -> float:
    """The one that puts a box on a pile, and the chance that one of its own turn leaves first."""
    return 2 - 1 / (1 + pile.count(box)) if box == first else 1


def _firsts(piles: Sequence[Sequence[int]]) -> list[float]:
    return [min(pile) if pile else NEVER for pile in piles]


def _after_departures(piles: Piles) -> Piles:
    """Let boxes leave for as long as the next one is on top."""
    left, firsts = list(piles), _firsts(piles)
    while (turn := min(firsts)) < NEVER and left[source := firsts.index(turn)][-1] == turn:
        left[source] = left[source][:-1]
        firsts[source] = min(left[source], default=NEVER)
    return tuple(left)
