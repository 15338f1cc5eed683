"""Which slot a box gets."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from scheduler.model.areas import Closure
from scheduler.model.block import Slot
from scheduler.model.ground import ground_of
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import Rules, Use
from tests.scheduler.placement.yards import (
    SEA_LANE,
    called,
    leaving,
    one_bay,
    placement_of,
    random_box,
    random_yard,
    request_for,
    running,
)

NEW = Box("new", SEA_LANE, facts=leaving(10))
FULL = [1, 1, 1, 1]


def best(situation, box=NEW, **fields):
    choice = placement_of(situation).best(request_for(situation, box, **fields))
    return choice and choice.slot


def test_a_box_goes_on_the_stack_that_is_needed_just_after_it():
    assert best(running(one_bay([5], [90], [12], []))) == (1, 3, 2)


def test_a_task_counts_for_more_than_its_boxs_estimate():
    assert best(running(one_bay([5], [90], [12], [5]), [called("3-1", hours=2)])) == (1, 2, 2)


def test_a_closed_stack_is_passed_over():
    closure = Closure("works", (1, 1), (3, 3))
    assert best(running(one_bay([5], [90], [12], [5]), closures=[closure])) == (1, 2, 2)


@pytest.mark.parametrize(("tier", "slot"), [(0, (1, 4, 4)), (4, None)])
def test_only_a_box_in_the_way_takes_promised_room_and_never_a_named_tier(tier, slot):
    promise = Task("named", SEA_LANE, Slot(1, 4, tier), "other")
    situation = running(one_bay(FULL, FULL, FULL, [1, 1, 1]), [promise])
    assert best(situation) is None
    assert best(situation, is_in_the_way=True) == slot


@pytest.mark.parametrize("seed", range(40))
def test_a_slot_is_found_exactly_if_the_rules_permit_one(seed):
    random = Random(seed)
    situation, box = running(random_yard(random)), random_box(random, "new")
    yard, rules = situation.yard, Rules(situation)
    slots = map(yard.top, ground_of(yard.block).stacks)
    permitted = [s for s in slots if not rules.objection(yard, box._replace(slot=s), Use.CHOSEN)]
    assert best(situation, box) in (permitted or [None])


@pytest.mark.parametrize("seed", range(10))
def test_a_survey_that_follows_the_moves_equals_one_made_afresh(seed):
    random = Random(seed)
    yard = random_yard(random)
    situation = running(yard, [called(box.name, 5) for box in list(yard)[::4]])
    placement = placement_of(situation)
    for box in random.sample(list(yard), yard.count):
        choice = not yard.above(box.slot) and placement.best(request_for(situation, box))
        if choice:
            yard.remove(box.name)
            yard.add(box._replace(slot=choice.slot))
            for slot in (box.slot, choice.slot):
                placement.changed(yard.block.stacks(slot, box.length_ft), by=1)
    unseen = Yard(replace(yard.block, name=f"unseen {seed}"), yard, complete=True)
    followed, fresh = placement.survey, placement_of(running(unseen, situation.tasks)).survey
    assert placement.busy
    assert followed.prices_s == fresh.prices_s
    assert np.array_equal(followed.is_misplaced, fresh.is_misplaced)
    assert all(map(np.array_equal, followed.beneath, fresh.beneath))
