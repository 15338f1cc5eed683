"""Moves that no task asks for: each lowers one sum, so they come to an end."""

from dataclasses import replace
from random import Random

import pytest

from scheduler.model.areas import Area
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.ground import ground_of
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import breach
from scheduler.stacking.housekeeping.burden import burden_s, least_gain_s
from scheduler.stacking.housekeeping.gains import Reason
from scheduler.stacking.moves import make_problem
from tests.scheduler.placement.yards import (
    HOUR_S,
    REEFER,
    SEA_LANE,
    called,
    leaving,
    placement_of,
    random_yard,
    running,
)

RACKS = Area("racks", (1, 1), frozenset({"reefer"}))
ONE_ROW = Block(bays=12, rows=1, tiers=2, buffer=(6, 7), areas=(RACKS,))
AT_SEA = Facts(leaves_by=Side.SEA)


def make(yard, move):
    box = yard.find(move.container)
    assert not yard.above(box.slot)
    yard.remove(box.name)
    yard.add(box._replace(slot=move.destination))


@pytest.mark.parametrize("seed", range(48))
def test_every_move_lowers_the_burden_whichever_crane_gets_to_it_and_then_the_cranes_rest(seed):
    random = Random(seed)
    yard, mode = random_yard(random), random.choice(list(Mode))
    block = yard.block
    lanes = [Slot(block.home_bay(side), 1, 1) for side in Side]
    names = [box.name for box in yard if random.random() < 0.15]
    calls = {name: called(name, random.uniform(3, 9), random.choice(lanes)) for name in names}
    coming = [Task("cold", SEA_LANE, None, "cold", ready_s=9 * HOUR_S, facts=REEFER)][: seed % 2]
    situation = running(yard, [*calls.values(), *coming], mode, housekeeping=True)
    for _ in range(3 * yard.count):
        moves, before_s = (
            make_problem(situation).moves,
            burden_s(placement_of(situation).survey, mode),
        )
        if not moves:
            return
        if not any(block.in_buffer(move.origin.bay) for move in moves):
            moves = random.sample(moves, random.randint(1, len(moves)))
        for move in moves:
            if move.container in calls and not breach(yard, yard.find(move.container)):
                lane = calls[move.container].destination.bay
                assert abs(move.destination.bay - lane) <= abs(move.origin.bay - lane)
            make(yard, move)
            assert block.in_buffer(move.destination.bay) or not breach(
                yard, yard.find(move.container)
            )
        after_s = burden_s(placement_of(situation).survey, mode)
        assert 0 <= after_s < before_s - least_gain_s(ground_of(block))
    pytest.fail("the cranes never rest")


def first_move(*boxes, tasks=()):
    yard = Yard(ONE_ROW, [Box(n, Slot(b, 1, t), 20, facts) for n, b, t, facts in boxes], True)
    return next(iter(make_problem(running(yard, tasks, housekeeping=True)).moves), None)


@pytest.mark.parametrize(
    ("boxes", "reason"),
    [
        ([("X", 3, 1, REEFER)], Reason.MISPLACED),
        ([("cold", 3, 1, REEFER), ("X", 3, 2, AT_SEA)], Reason.COVERS_MISPLACED),
        ([("cold", 3, 1, REEFER), ("low", 1, 1, REEFER), ("X", 1, 2, AT_SEA)], Reason.CROWDS),
        (
            [("soon", 2, 1, leaving(3)), ("X", 2, 2, leaving(50)), ("late", 3, 1, leaving(51))],
            Reason.COVERS_EARLIER,
        ),
    ],
)
def test_a_move_names_its_reason(boxes, reason):
    move = first_move(*boxes)
    assert (move.container, move.housekeeping) == ("X", True)
    assert move.why.startswith(reason)


def test_a_guest_stays_in_an_area_that_has_room_for_its_own_kind():
    assert first_move(("cold", 3, 1, REEFER), ("guest", 1, 1, AT_SEA)).container == "cold"


def test_a_called_box_is_not_carried_away_from_its_lane_to_free_its_ground():
    boxes = [("X", 2, 1), ("late", 3, 1)]
    block = replace(ONE_ROW, areas=(replace(RACKS, only=True),), tiers=6)
    yard = Yard(block, [Box(n, Slot(b, 1, t), 20, leaving(6)) for n, b, t in boxes], True)
    moves = make_problem(running(yard, [called("X", 5)], housekeeping=True)).moves
    assert "X" not in [move.container for move in moves]
