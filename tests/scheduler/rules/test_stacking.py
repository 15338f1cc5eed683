"""Each stacking rule, its sieve, and what a new rule gets by being in the list."""

from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

from scheduler.admission.gate import admit
from scheduler.model.areas import Area
from scheduler.model.block import Block, Slot
from scheduler.model.facts import Facts
from scheduler.model.ground import ground_of
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import breach, impossibility, may_be_covered, obstacle
from scheduler.rules.rule import Force, Rule
from scheduler.rules.stacking import RULES
from scheduler.stacking.moves import make_problem
from tests.scheduler.placement.yards import (
    REEFER,
    SEA_LANE,
    placement_of,
    random_box,
    random_yard,
    running,
)

BLOCK = Block(tiers=2, areas=(Area("racks", (8, 9), frozenset({"reefer"}), tiers=1),))
OPEN_TOP = Box("open", Slot(3, 1, 1), facts=Facts(size_type="22U1"))
YARD = Yard(
    BLOCK,
    [
        Box("low", Slot(1, 1, 1)),
        Box("long", Slot(1, 2, 1), 40),
        Box("dry", Slot(8, 1, 1)),
        OPEN_TOP,
    ],
    complete=True,
)


@pytest.mark.parametrize(
    ("box", "asked_by", "objection"),
    [
        (Box("X", Slot(1, 1, 2)), [], ""),
        (Box("X", Slot(9, 1, 1), 20, REEFER), [], ""),
        (Box("X", Slot(1, 1, 1)), [impossibility, obstacle], "is taken by low"),
        (Box("X", Slot(1, 1, 3)), [impossibility, obstacle], "is full"),
        (Box("X", Slot(5, 1, 2)), [impossibility, obstacle], "would float"),
        (Box("X", Slot(2, 2, 2)), [impossibility, obstacle], "not stand squarely on long"),
        (Box("X", Slot(50, 1, 1), 40), [impossibility, obstacle], "reach into the lanes"),
        (Box("X", Slot(3, 1, 2)), [obstacle, breach], "nothing may stand on open"),
        (Box("X", Slot(1, 1, 2), 20, REEFER), [breach], "stands only in racks"),
        (Box("X", Slot(8, 1, 2), 20, REEFER), [breach], "up to tier 1"),
    ],
)
def test_a_rule_objects_to_the_questions_that_its_force_covers(box, asked_by, objection):
    for question in (impossibility, obstacle, breach):
        answer = question(YARD, box)
        assert objection in answer if question in asked_by else answer is None


def test_boxes_are_alike_whenever_they_leave():
    box = Box("A", SEA_LANE, 20, REEFER)
    assert box.profile == Box("B", Slot(1, 1, 1), 20, Facts(kinds=("reefer",), leaves_s=5)).profile
    assert box.profile != box._replace(length_ft=40).profile
    assert may_be_covered(BLOCK, box.profile) and not may_be_covered(BLOCK, OPEN_TOP.profile)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: type(rule).__name__)
def test_a_sieve_drops_only_stacks_that_its_rule_objects_to(rule):
    random, dropped = Random(0), 0
    for _ in range(60):
        yard, box = random_yard(random), random_box(random, "new")
        ground = ground_of(yard.block)
        heights = np.array([yard.height(stack) for stack in ground.stacks])
        notes = np.array([rule.note(stack, yard.stack(stack)) for stack in ground.stacks], float)
        passes = np.broadcast_to(rule.sieve(ground, heights, notes, box.profile), heights.shape)
        for index in np.flatnonzero(~passes):
            placed = box._replace(slot=yard.top(ground.stacks[index]))
            assert rule.objection(yard, placed) or impossibility(yard, placed)
            dropped += 1
    assert dropped or type(rule).sieve is Rule.sieve


class Apart(Rule):
    """A made-up rule without a sieve: no two such boxes in one stack, or in neighbouring ones."""

    force = Force.EVERY_DROP

    def objection(self, yard, box):
        bay, row, _ = box.slot
        around = product(range(bay - 1, bay + 2), range(row - 1, row + 2))
        for other in (other for stack in around for other in yard.stack(stack)):
            if other.name != box.name and "shy" in other.profile.kinds & box.profile.kinds:
                return f"it is too near {other.name}"
        return None

    def sight(self, block):
        return 1


@pytest.fixture
def shy_yard():
    """Its block has a name of its own, as what is known of a block outlasts a plan."""
    RULES.append(Apart())
    block = replace(BLOCK, name="with one more rule", rows=2)
    yield Yard(block, [shy("first", 1)], complete=True)
    RULES.pop()


def shy(name, bay):
    return Box(name, Slot(bay, 1, 1), facts=Facts(kinds=("shy",), leaves_by="sea"))


def test_a_new_rule_binds_the_choice_of_stacks_and_refuses_a_named_one(shy_yard):
    facts = shy("", 0).facts
    arrivals = [Task(name, SEA_LANE, None, name, facts=facts) for name in "AB"]
    moves = make_problem(running(shy_yard, arrivals)).moves
    assert sorted(move.destination.bay for move in moves) == [3, 5]
    _, refused = admit(shy_yard, [Task("C", SEA_LANE, Slot(2, 2, 0), "C", facts=facts)])
    assert "too near first" in refused["C"]


def test_housekeeping_mends_a_breach_of_a_new_rule_with_one_move(shy_yard):
    assert not placement_of(running(shy_yard)).survey.is_misplaced.any()
    shy_yard.add(shy("second", 2))
    assert placement_of(running(shy_yard)).survey.is_misplaced.sum() == 2
    (move,) = make_problem(running(shy_yard, housekeeping=True)).moves
    shy_yard.remove(move.container)
    shy_yard.add(shy(move.container, 0)._replace(slot=move.destination))
    assert not placement_of(running(shy_yard)).survey.is_misplaced.any()
