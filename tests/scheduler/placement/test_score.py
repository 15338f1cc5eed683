"""Each part of the score by itself."""

from itertools import permutations

import numpy as np
import pytest

from scheduler.model.areas import Area
from scheduler.model.block import Block, Mode, Side
from scheduler.model.facts import Facts
from scheduler.model.ground import ground_of
from scheduler.model.yard import Box
from scheduler.placement import score
from scheduler.placement.departures import Departure, Departures, by_estimate_s
from scheduler.placement.survey import as_scored
from tests.scheduler.placement.yards import (
    HOUR_S,
    REEFER,
    SEA_LANE,
    leaving,
    one_bay,
    placement_of,
    running,
)

RACKS = Area("racks", (1, 2), frozenset({"reefer"}))
GROUND = ground_of(Block(rows=1, areas=(RACKS,)))


def on_each(part, facts, *piles):
    situation, box = running(one_bay(*piles)), Box("new", SEA_LANE, facts=facts)
    survey = placement_of(situation).survey
    scored = as_scored(situation.block, box, Departures(situation, (), ()).of(box))
    return part(survey.ground, scored, survey.beneath)[: len(piles)].tolist()


def chances(facts, *piles):
    return on_each(lambda ground, *rest: score.chance_of_digging(*rest), facts, *piles)


def fetching_s(departure, mode=Mode.FREE):
    box = as_scored(GROUND.block, Box("X", SEA_LANE), departure)
    return score.fetching_s(GROUND, mode, box, GROUND.indices, 1)


def test_groups_leave_in_order_and_the_boxes_of_one_in_any():
    assert chances(leaving(10), [], [11], [20, 9], [10, 10]) == pytest.approx([0, 0, 1, 2 / 3])


def test_close_estimates_without_a_group_may_be_in_the_wrong_order():
    just_after, just_before, long_after = chances(Facts(leaves_s=10 * HOUR_S), [11], [9], [90])
    assert long_after < 0.001 < just_after < 0.5 < just_before < 1


def test_among_boxes_of_which_nothing_is_known_each_is_as_likely_to_leave_first():
    assert chances(Facts(), [], [None], [None] * 3) == pytest.approx([0, 1 / 2, 3 / 4])


def test_the_closest_fit_is_cheapest_then_open_ground_and_burying_is_dearest():
    closest, loose, ground, burying = on_each(score.stacking_s, leaving(10), [12], [90], [], [5])
    assert 0 < closest < loose < ground < burying


def test_stacking_never_costs_less_than_nothing():
    hours = (None, 3, 50)
    piles = [list(pile) for pile in permutations(hours, 2)]
    assert all(min(on_each(score.stacking_s, leaving(h), p)) >= 0 for h in hours for p in piles)


def test_fetching_costs_least_by_the_exit_and_a_relay_adds_to_it():
    sea, land = (fetching_s(Departure(HOUR_S, end)) for end in Side)
    assert (sea.argmin(), land.argmin()) == (0, 49)
    assert sea[0] > land[49]
    relayed = fetching_s(Departure(HOUR_S, Side.SEA), Mode.RELAY)
    assert relayed[26] == sea[26] and relayed[27] > sea[27]


def test_a_called_box_costs_more_only_where_its_vehicle_would_wait():
    call = Departure(HOUR_S, Side.SEA, is_called=True)
    extra_s = fetching_s(call._replace(spare_s=100.0)) - fetching_s(call)
    assert extra_s[0] == 0 < extra_s[30]


def test_room_in_an_area_costs_only_other_kinds_and_more_once_it_is_scarce():
    def reserved_s(facts, height):
        box = as_scored(GROUND.block, Box("X", SEA_LANE, facts=facts), Departure(HOUR_S, None))
        price_s = score.room_price_s(GROUND, RACKS, np.full(50, height))
        return score.reserved_s(GROUND, box, GROUND.indices, [price_s])

    assert not reserved_s(REEFER, 0).any()
    assert np.flatnonzero(reserved_s(Facts(), 0)).tolist() == [0, 1]
    assert reserved_s(Facts(), 0)[0] == reserved_s(Facts(), 3)[0] < reserved_s(Facts(), 5)[0]


def test_past_estimates_keep_their_order_for_a_day():
    stale, *others = by_estimate_s(np.array([-25, -5, 0, 1, 30]) * HOUR_S, now_s=0.0).tolist()
    assert stale == np.inf
    assert 0 < others[0] < others[1] < others[2] < others[3] == 30 * HOUR_S
