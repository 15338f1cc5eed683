"""Plans here are made by hand, one crane working at a time, so that no solver is trusted."""

from dataclasses import replace

from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.validator import faults

SEA, LAND = Side
BLOCK = Block()
SEA_LANE, LAND_LANE, BUFFER = (0, 1, 1), (51, 1, 1), (25, 1, 1)


def task(id, origin, destination, **more):
    return Task(id, Slot(*origin), destination and Slot(*destination), **more)


def situation(*tasks, mode=Mode.HYBRID, boxes=(), complete=False, sea=None, land=None, **more):
    block = more.pop("block", BLOCK)
    yard = Yard(block, [Box(name, Slot(*slot), *rest) for name, slot, *rest in boxes], complete)
    fresh = Situation.fresh(block, mode, tasks, yard)
    cranes = {SEA: sea or fresh.cranes[SEA], LAND: land or fresh.cranes[LAND]}
    return replace(fresh, cranes=cranes, **more)


def leg(side, id, origin, destination, **more):
    """A pick and a drop. With no origin, the box is aboard."""
    ends = zip(Action, (origin, destination), strict=True)
    return [Operation(side, id, act, Slot(*slot), 0, 0, **more) for act, slot in ends if slot]


def relay(id, origin, through, destination, first=SEA):
    return leg(first, id, origin, through) + leg(first.other, id, through, destination)


def plan(state, *legs):
    """Before each operation the other crane goes home."""
    block, now_s, operations = state.block, max(c.free_s for c in state.cranes.values()), []
    paths = {side: [(state.now_s, crane.bay)] for side, crane in state.cranes.items()}

    def go(side, bay):
        nonlocal now_s
        paths[side].append((now_s, paths[side][-1][1]))
        now_s += block.travel_s(bay - paths[side][-1][1]) + 10
        paths[side].append((now_s, bay))

    for operation in (operation for work in legs for operation in work):
        if not state.cranes[operation.side.other].fixed:
            go(operation.side.other, block.home_bay(operation.side.other))
        go(operation.side, block.gantry_bay(operation.slot, operation.length_ft))
        operations.append(replace(operation, start_s=now_s, end_s=now_s + 70, length_ft=20))
        now_s += 70
    paths = {side: tuple(path) for side, path in paths.items()}
    return Plan(state.mode, tuple(operations), paths, dict.fromkeys(Side, 0), now_s)


def judge(state, *legs):
    return "\n".join(faults(state, plan(state, *legs)))


def direct(task, side=SEA):
    return leg(side, task.id, task.origin, task.destination, length_ft=task.length_ft)
