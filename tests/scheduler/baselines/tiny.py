"""Tiny task lists, and their optimum by trying everything. It shares no logic with the solvers."""

import math
import random
from itertools import product

from scheduler.admission.gate import admit_all
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.errors import InputError
from scheduler.model.motion import Motion
from scheduler.model.situation import Situation
from scheduler.model.tasks import Objective, Task
from scheduler.model.yard import Yard


def tiny_situation(seed, mode, timed=False):
    """Three tasks in a block so short, and with so small a buffer, that every rule binds."""
    draw = random.Random(seed)
    block = Block(
        bays=9,
        rows=draw.choice([1, 2]),
        tiers=2,
        buffer=(5, draw.choice([5, 6])),
        hybrid_reach=(7, 3),
        motion=Motion(handling_s=draw.choice([2, 9])),
    )

    def slot():
        bay = draw.choice([0, 0, 1, 3, 4, 7, 8, 10, 10])
        return Slot(bay, draw.randint(1, block.rows), 1 if bay in (0, 10) else draw.randint(1, 2))

    while True:
        tasks = [
            Task(
                f"T{number}",
                slot(),
                slot(),
                release_s=draw.randint(0, 30) if timed else None,
                due_s=draw.randint(20, 80) if timed else None,
                priority=draw.randint(1, 3),
            )
            for number in range(3)
        ]
        try:
            return Situation.fresh(block, mode, admit_all(block, Yard(block), tasks))
        except InputError:
            continue


def least_cost(situation):
    """Every crane, relay, buffer stack and order of operations, each operation at its earliest."""
    block, tasks = situation.block, situation.tasks
    ground = list(product(range(block.buffer[0], block.buffer[1] + 1), range(1, block.rows + 1)))
    best = math.inf

    def reaches(side, *places):
        return all(block.reach(side, situation.mode).holds(place[0]) for place in places)

    def end_s(past, side, place, from_s):
        for other, (bay, row, *_), until_s in past:
            overlap = (place[0] - bay) * side.inward + 2
            if other is side:
                from_s = max(from_s, until_s + max(2 * abs(bay - place[0]), abs(row - place[1])))
            elif overlap > 0:
                from_s = max(from_s, until_s + 2 * overlap)
        return from_s + block.motion.handling_s

    def is_next(slot, picking, lifted, done):
        """A stack gives up its boxes from the top, and then takes new ones from the bottom."""
        picks = [t.origin for t in tasks if t not in lifted and t.origin[:2] == slot[:2]]
        drops = [t.destination for t in tasks if t not in done and t.destination[:2] == slot[:2]]
        return block.is_lane(slot) or (
            slot == max(picks) if picking else not picks and slot == min(drops)
        )

    def may_relay(task):
        alone = any(reaches(side, task.origin, task.destination) for side in Side)
        return situation.mode is Mode.FREE or not alone

    def cost(past, done):
        """Operations come in the order of time, so no open task can end before the latest."""
        now_s = past[-1][-1]
        if situation.objective is Objective.MAKESPAN:
            return now_s
        ends = [(task, done.get(task, now_s)) for task in tasks]
        return sum(t.priority * (s - t.release_s + max(0, s - t.due_s)) for t, s in ends)

    def go_on(past, loads, lifted, stacks, done):
        """`lifted` has the crane that first picked each box."""
        nonlocal best
        if cost(past, done) >= best:
            return
        if len(done) == len(tasks):
            best = cost(past, done)
        for side, load in loads.items():
            for place, from_s, task, heaps in options(side, load, lifted, stacks, done):
                if (until_s := end_s(past, side, place, from_s)) < past[-1][-1]:
                    continue
                go_on(
                    [*past, (side, place, until_s)],
                    loads | {side: None if load else task},
                    {task: side} | lifted,
                    stacks | heaps,
                    done | ({task: until_s} if load and not heaps else {}),
                )

    def options(side, load, lifted, stacks, done):
        if load:
            if reaches(side, load.destination) and is_next(load.destination, False, lifted, done):
                yield load.destination, 0, load, {}
            for place, heap in stacks.items():
                if lifted[load] is side and may_relay(load) and len(heap) < block.tiers:
                    yield place, 0, load, {place: (*heap, load)}
            return
        for task in (task for task in tasks if task not in lifted):
            if reaches(side, task.origin) and is_next(task.origin, True, lifted, done):
                yield task.origin, task.release_s or 0, task, {}
        for place, heap in stacks.items():
            if heap and lifted[heap[-1]] is not side:
                yield place, 0, heap[-1], {place: heap[:-1]}

    homes = [(side, (block.home_bay(side), block.home_row), 0) for side in Side]
    go_on(homes, dict.fromkeys(Side), {}, dict.fromkeys(ground, ()), {})
    return best
