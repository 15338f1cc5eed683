"""Where blockers go among few stacks."""

import math
from dataclasses import replace
from functools import cache
from random import Random

import pytest

from scheduler.model.areas import Area
from scheduler.placement.relocation import Relocation
from tests.scheduler.placement.yards import (
    ONE_BAY,
    called,
    one_bay,
    placement_of,
    request_for,
    running,
)


def row_for_blocker(*piles, block=ONE_BAY, tasks=()):
    """The lowest box of the first pile is wanted now."""
    yard = one_bay(*piles, block=block)
    situation, pile = running(yard, [called("1-1"), *tasks]), yard.stack((1, 1))
    request = request_for(situation, pile[-1], is_in_the_way=True)
    return placement_of(situation).best(request, digs_for=pile[0]).slot.row


@pytest.mark.parametrize(
    ("piles", "row"),
    [
        pytest.param(([4, 20], [8], [24], [12]), 3, id="on the box that leaves after it"),
        pytest.param(([4, 40], [8], [24], [12]), 3, id="else on the one that leaves last"),
        pytest.param(([4, 20], [20, 20], [20], [8]), 3, id="on the fewest of its own group"),
        pytest.param(([4, 40, 20], [44], [24], [8]), 3, id="sparing the next one's only stack"),
        pytest.param(([4, None], [None] * 2, [None], [None] * 3), 3, id="low, if nothing is known"),
    ],
)
def test_a_blocker_goes_by_the_estimates_of_boxes_without_a_task(piles, row):
    assert row_for_blocker(*piles) == row


def test_a_task_counts_for_more_than_its_boxs_estimate():
    assert row_for_blocker([4, 20], [8], [24], [30], tasks=[called("3-1", hours=1)]) == 4


def test_a_blocker_keeps_out_of_another_kinds_area_if_that_costs_no_rehandle():
    racks = Area("racks", (1, 1), frozenset({"reefer"}), rows=(3, 3))
    assert row_for_blocker([4, 20], [8], [24], [30], block=replace(ONE_BAY, areas=(racks,))) == 4


@cache
def fewest_rehandles(piles, tiers):
    """By trying everything."""
    if not any(piles):
        return 0
    source = min((pile for pile in piles if pile), key=min)
    rest = [pile for pile in piles if pile is not source]
    if source[-1] == min(source):
        return fewest_rehandles((*rest, source[:-1]), tiers)
    ways = (
        (*rest[:index], (*pile, source[-1]), *rest[index + 1 :], source[:-1])
        for index, pile in enumerate(rest)
        if len(pile) < tiers
    )
    return 1 + min((fewest_rehandles(way, tiers) for way in ways), default=math.inf)


def empties(piles, tiers, rehandles):
    """Whether these rehandles, each of a box that is in the way, let every box leave in turn."""
    piles, rehandles = [list(pile) for pile in piles], list(rehandles)
    for turn in sorted(turn for pile in piles for turn in pile):
        pile = next(pile for pile in piles if turn in pile)
        while (top := pile.pop()) != turn:
            source, target, tier = rehandles.pop(0)
            piles[target].append(top)
            if piles[source] is not pile or not len(piles[target]) == tier <= tiers:
                return False
    return not rehandles


@pytest.mark.slow
def test_a_wide_beam_finds_the_fewest_rehandles_and_min_max_alone_does_not():
    random, relocation, gained = Random(0), Relocation([5] * 4, [0.0] * 4), 0
    for _ in range(40):
        turns = random.sample(range(12), 12)
        piles = tuple(tuple(turns[first : first + 3]) for first in range(0, 12, 3))
        by_rule, best = (relocation.best_way(piles, width) for width in (0, 30))
        assert empties(piles, 5, by_rule.rehandles) and empties(piles, 5, best.rehandles)
        assert best.cost == len(best.rehandles) == fewest_rehandles(piles, 5)
        gained += by_rule.cost - best.cost
    assert gained > 0


def test_a_way_that_runs_out_of_room_still_has_its_beginning():
    way = Relocation([3, 2], [0.0, 0.0]).best_way(((1, 2, 3), (4,)), width=5)
    assert way == (math.inf, [(0, 1, 2)])
