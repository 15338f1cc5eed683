"""Small yards and drafts of them, for testing the planner's parts by themselves."""

from dataclasses import replace

from scheduler.model.areas import Area
from scheduler.model.block import Block, Mode, Slot
from scheduler.model.facts import Facts
from scheduler.model.problem import Budget
from scheduler.model.situation import CraneStart, Load, Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Box, Yard
from scheduler.solve import solve
from scheduler.stacking.draft import Draft
from scheduler.stacking.moves import make_problem
from scheduler.stacking.selection import Queue
from scheduler.validator import faults

ROW = Block(bays=8, rows=1, tiers=3, buffer=(4, 5), hybrid_reach=(6, 3), safety_m=6.5)
NARROW = replace(ROW, bays=7, buffer=(4, 4))
RACKED = replace(ROW, areas=(Area("racks", (2, 2), frozenset({"reefer"})),))
SEA_LANE, LAND_LANE = (0, 1, 1), (9, 1, 1)
REEFER = Facts(reefer=True)
HOUR_S = 3600.0


def yard_of(block=ROW, **piles):
    """`b2="A R"` is bay 2 from the ground up. An R begins a reefer's name, an F a 40 ft box's."""
    boxes = [
        Box(name, Slot(int(bay[1:]), 1, tier), *_sort_of(name))
        for bay, pile in piles.items()
        for tier, name in enumerate(pile.split(), 1)
    ]
    return Yard(block, boxes, complete=True)


def full(block=ROW, **piles):
    """Each stack outside the buffer that is not given is full."""
    bays = [bay for bay in range(1, block.bays + 1) if not block.in_buffer(bay)]
    return yard_of(block, **{f"b{n}": f"A{n} B{n} C{n}" for n in bays} | piles)


def _sort_of(name):
    return 40 if name[0] == "F" else 20, REEFER if name[0] == "R" else Facts()


def shift(box, to, id=None, **fields):
    return Task(id or box, None, Slot(*to), box, length_ft=_sort_of(box)[0], **fields)


def arrival(box, to=None, **fields):
    length_ft, facts = _sort_of(box)
    slot = to and Slot(*to)
    return Task(box, Slot(*SEA_LANE), slot, box, length_ft=length_ft, facts=facts, **fields)


def live(yard, *tasks, mode=Mode.RELAY, **fields):
    situation = Situation.fresh(yard.block, mode, tasks, yard, Objective.TURN_TIME)
    return replace(situation, **{"horizon": 40} | fields)


def carrying(situation, side, box, slot, task, **fields):
    load = Load(Box(box, Slot(*slot), *_sort_of(box)), task, **fields)
    return replace(situation, cranes={**situation.cranes, side: CraneStart(slot[0], 1, load=load)})


def draft_of(situation):
    return Draft(situation, Queue(situation), situation.tasks, {})


def problem_of(situation):
    """One whose plan the validator has passed."""
    problem = make_problem(situation)
    assert not faults(situation, solve(problem, "fifo", Budget()))
    return problem


def moves_of(situation):
    """Each move's box, and the bay that it goes to."""
    return [(move.container, move.destination.bay) for move in problem_of(situation).moves]


def causes(situation):
    return {id: wait.cause for id, wait in problem_of(situation).waits.items()}
