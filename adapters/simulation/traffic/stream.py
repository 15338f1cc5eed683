"""A made-up terminal: a stocked yard, and boxes that keep coming and going."""

import math
from contextlib import suppress
from dataclasses import replace
from itertools import product
from random import Random

from adapters.simulation.arrivals import Submit
from adapters.simulation.traffic.visits import Visits
from scheduler.model.block import Block, Side, Slot, Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from twin.books.intake import Offer
from twin.books.records import JournalError
from twin.core import Twin

OPENING = 6
"""This many tasks are there at the start."""
BACKLOG = 14
"""While this many are open, no more arrive."""
ATTEMPTS = 50
"""How many stacks are drawn in search of one that suits a task."""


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
        self._visits = Visits(block, self._random, self._leg_s)

    def __len__(self) -> int:
        return self._left

    def feed(self, twin: Twin, submit: Submit, start_s: float, now: float) -> float:
        while self._left and now >= self._due_s:
            count = self._count
            if len(twin.ledger.entries) < BACKLOG:
                self._offer(twin, submit, now)
            if self._count == count or self._count >= OPENING:
                self._due_s = now + self._pause_s(len(twin.ledger.entries))
        return self._due_s if self._left else math.inf

    def _pause_s(self, open_tasks: int) -> float:
        """Until the next task."""
        return self._random.expovariate(1 / (0.85 * self._leg_s))

    def _offer(self, twin: Twin, submit: Submit, now: float) -> None:
        task = self.task(twin.ledger.yard, twin.ledger.tasks(), now)
        if task is None:
            return
        task = self._visits.with_vehicle(task, now)
        with suppress(JournalError):
            (answer,) = submit([Offer(task, task.id, "traffic")], 0.0)
            if answer.accepted:
                self._count, self._left = self._count + 1, self._left - 1
                self._balance += 1 if task.origin else -1

    def task(self, yard: Yard, open_tasks: list[Task], now: float) -> Task | None:
        block, random = self._block, self._random
        end = random.choice(list(Side))
        lane = Slot(block.home_bay(end), random.randint(1, block.rows), 1)
        due_s = now + random.uniform(6, 12) * self._leg_s
        ready_s = now + random.uniform(0, 2) * self._leg_s if random.random() < 0.3 else None
        blank = Task(f"T{self._count + 1:03}", None, release_s=now, due_s=due_s, ready_s=ready_s)
        complete = self._export if random.random() < 0.5 + 0.05 * self._balance else self._import
        return complete(yard, open_tasks, lane, blank)

    def _export(self, yard: Yard, open_tasks: list[Task], lane: Slot, blank: Task) -> Task | None:
        """A `blank` task has only its id and its times."""
        called = {task.box for task in open_tasks}
        for _ in range(ATTEMPTS):
            boxes = yard.stack(self._stack_near(lane))
            near_top = [box for box in boxes[-2:] if box.name not in called]
            if near_top:
                box = self._random.choice([*near_top, near_top[-1]])
                return replace(blank, destination=lane, container=box.name, length_ft=box.length_ft)
        return None

    def _import(self, yard: Yard, open_tasks: list[Task], lane: Slot, blank: Task) -> Task | None:
        block = self._block
        wanted = {s for task in open_tasks for s in block.stacks(task.destination, task.length_ft)}
        for _ in range(ATTEMPTS):
            stack = self._stack_near(lane)
            boxes = yard.stack(stack)
            top = boxes[-1] if boxes else Box("", Slot(*stack, 0))
            is_unused = wanted.isdisjoint(block.stacks(top.slot, top.length_ft))
            if is_unused and top.slot.tier < block.tiers and not block.in_buffer(stack[0]):
                arrival = replace(blank, origin=lane, container=self._new_name())
                return replace(
                    arrival, destination=top.slot._replace(tier=0), length_ft=top.length_ft
                )
        return None

    def _stack_near(self, lane: Slot) -> Stack:
        """Any stack, but more often one at this lane's end."""
        block, random = self._block, self._random
        depth = min(random.randint(1, block.bays), random.randint(1, block.bays))
        return abs(lane.bay - depth), random.randint(1, block.rows)

    def _new_name(self) -> str:
        return f"NEW{self._count + 1:07}"
