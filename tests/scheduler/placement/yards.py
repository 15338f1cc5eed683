"""Small yards, written out or random, and what placement makes of them."""

from dataclasses import replace

import numpy as np

from scheduler.model.areas import Area
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.ground import ground_of
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Box, Yard
from scheduler.placement.departures import Departures
from scheduler.placement.placement import Placement, SlotRequest
from scheduler.rules import Promises, breach, impossibility

HOUR_S = 3600.0
ONE_BAY = Block(bays=5, rows=4, tiers=4, buffer=(2, 5))
"""Four stacks in bay 1. The rest is the buffer."""
SEA_LANE = Slot(0, 1, 1)
REEFER = Facts(reefer=True)


def leaving(hours):
    if hours is None:
        return Facts()
    return Facts(leaves_s=hours * HOUR_S, leaves_by=Side.SEA, group=f"at {hours}")


def one_bay(*piles, block=ONE_BAY):
    """Each pile lists, from the ground up, in how many hours its boxes leave."""
    boxes = [
        Box(f"{row}-{tier}", Slot(1, row, tier), facts=leaving(hours))
        for row, pile in enumerate(piles, 1)
        for tier, hours in enumerate(pile, 1)
    ]
    return Yard(block, boxes, complete=True)


def called(name, hours=0.0, lane=SEA_LANE):
    return Task(f"for {name}", None, lane, name, ready_s=hours * HOUR_S)


def running(yard, tasks=(), mode=Mode.FREE, **fields):
    situation = Situation.fresh(yard.block, mode, tasks, yard, Objective.TURN_TIME)
    return replace(situation, horizon=20, **fields)


def placement_of(situation):
    yard, tasks = situation.yard, situation.tasks
    return Placement(situation, yard, Promises(yard, tasks), Departures(situation, tasks, ()))


def request_for(situation, box, **fields):
    """The way to every stack is free of charge."""
    put_s = np.zeros(len(ground_of(situation.block).stacks))
    departure = Departures(situation, situation.tasks, ()).of(box)
    return SlotRequest(box, departure, put_s, avoid=[box.slot[:2]], **fields)


def random_block(random):
    tiers, first = random.randint(2, 4), random.randint(1, 2)
    racks = Area(
        "racks",
        (first, first + random.randint(1, 2)),
        frozenset({"reefer"}),
        tiers=random.choice([None, tiers - 1]),
        only=random.random() < 0.2,
    )
    goods = Area("goods", (random.choice([3, 8]), 9), frozenset({"imdg"}), rows=(1, 1))
    layout = {"bays": 11, "rows": random.randint(1, 3), "buffer": (5, 6), "hybrid_reach": (8, 3)}
    return Block(tiers=tiers, areas=(racks, goods), safety_m=6.5, **layout)


def random_box(random, name):
    hours = random.choice([None, random.randint(1, 6), random.uniform(-30, 200)])
    facts = replace(
        leaving(hours),
        leaves_by=random.choice([None, *Side]),
        reefer=random.random() < 0.15,
        imdg=random.choices(["", "3"], [12, 1])[0],
        size_type=random.choices([None, "22U1"], [15, 1])[0],
    )
    return Box(name, SEA_LANE, random.choice([20, 20, 20, 40]), facts)


def random_yard(random, block=None):
    """Some boxes stand where they may not."""
    block = block or random_block(random)
    yard = Yard(block, complete=True)
    stacks = [stack for stack in ground_of(block).stacks if not block.in_buffer(stack[0])]
    for number in range(round(len(stacks) * block.tiers * random.uniform(0.5, 3))):
        box = random_box(random, f"B{number}")._replace(slot=yard.top(random.choice(stacks)))
        is_stored = set(block.stacks(box.slot, box.length_ft)) <= set(stacks)
        is_wrong = breach(yard, box) and random.random() < 0.7
        if is_stored and not impossibility(yard, box) and not is_wrong:
            yard.add(box)
    return yard
