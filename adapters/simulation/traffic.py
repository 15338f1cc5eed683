"""A made-up terminal: a stocked yard, and boxes that keep coming and going."""

import math
from contextlib import suppress
from functools import partial
from itertools import product
from random import Random

from scheduler.model.block import Block, Side, Slot
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from twin.books.intake import Offer
from twin.books.records import JournalError
from twin.core import Twin

OPENING = 6
"""This many tasks are there at the start."""
BACKLOG = 14
"""While this many are open, no more arrive."""


def stocked(block: Block, share: float, seed: int = 0, long_share: float = 0.25) -> Yard:
    """An inventory that fills about a `share` of the slots outside the buffer."""
    yard, random = Yard(block, complete=True), Random(seed)
    for row, bay in product(range(1, block.rows + 1), range(1, block.bays + 1)):
        if block.in_buffer(bay) or yard.height((bay, row)):
            continue
        is_long = random.random() < long_share and bay < block.bays and not block.in_buffer(bay + 1)
        for tier in range(1, 1 + sum(random.random() < share for _ in range(block.tiers))):
            name = f"BOX{bay:03}{row:02}{tier:02}"
            yard.add(Box(name, Slot(bay, row, tier), 40 if is_long else 20))
    return yard


class Traffic:
    """Random tasks that keep an inventory at its level, and the cranes fairly busy."""

    is_batch = False

    def __init__(self, block: Block, seed: int = 0, tasks: int = 2**31 - 1) -> None:
        self._block, self._random, self._left = block, Random(seed), tasks
        self.refused: dict[str, str] = {}
        self._count = self._balance = 0
        self._due_s = -math.inf
        self._leg_s = 2 * block.handling_s(1) + block.travel_s(block.bays / 2)

    def __len__(self) -> int:
        return self._left

    def feed(self, twin: Twin, start_s: float, now: float) -> float:
        while self._left and now >= self._due_s:
            arrived = len(twin.ledger.entries) < BACKLOG and self._offer(twin, now)
            if not arrived or self._count >= OPENING:
                self._due_s = now + self._random.expovariate(1 / (0.85 * self._leg_s))
        return self._due_s if self._left else math.inf

    def _offer(self, twin: Twin, now: float) -> bool:
        task = self.task(twin.ledger.yard, twin.ledger.tasks(), now)
        with suppress(JournalError):
            if task and twin.submit([Offer(task, task.id, "traffic")], now)[0].accepted:
                self._count, self._left = self._count + 1, self._left - 1
                self._balance += 1 if task.origin else -1
                return True
        return False

    def task(self, yard: Yard, open_tasks: list[Task], now: float) -> Task | None:
        block, random, id = self._block, self._random, f"T{self._count + 1:03}"
        end = random.choice(list(Side))
        lane = Slot(block.home_bay(end), random.randint(1, block.rows), 1)
        due_s = now + random.uniform(6, 12) * self._leg_s
        ready_s = now + random.uniform(0, 2) * self._leg_s if random.random() < 0.3 else None
        timed = partial(Task, id, release_s=now, due_s=due_s, ready_s=ready_s)
        taken = {task.box for task in open_tasks}
        wanted = {s for t in open_tasks for s in block.stacks(t.destination, t.length_ft)}
        leaves = random.random() < 0.5 + 0.05 * self._balance
        for _ in range(50):
            depth = min(random.randint(1, block.bays), random.randint(1, block.bays))
            stack = lane.bay + end.inward * depth, random.randint(1, block.rows)
            boxes = yard.stack(stack)
            if leaves and (near_top := [box for box in boxes[-2:] if box.name not in taken]):
                box = random.choice([*near_top, near_top[-1]])
                return timed(None, lane, box.name, length_ft=box.length_ft)
            slot, length_ft = boxes[-1][1:3] if boxes else (Slot(*stack, 0), 20)
            unused = wanted.isdisjoint(block.stacks(slot, length_ft))
            if not leaves and unused and slot.tier < block.tiers and not block.in_buffer(stack[0]):
                name = f"NEW{self._count + 1:07}"
                return timed(lane, slot._replace(tier=0), name, length_ft=length_ft)
        return None
