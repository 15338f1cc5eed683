"""Problems for the baselines' tests."""

import random
from dataclasses import replace

from adapters.files.tasks import load_tasks
from adapters.site.settings import Site
from armg.planning import problem_of, situation_of
from scheduler.admission.gate import admit
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.motion import Drive, Motion
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from tests.scheduler.effort import briefly_drafted
from tests.support import DATA


def benchmark(name, mode):
    return problem_of(situation_of(load_tasks(DATA / f"{name}.csv", Site()), None, mode, None))


def awkward(seed, count):
    """A short block with a small buffer, real drives, 40 ft and buried boxes, and times."""
    draw = random.Random(seed)
    real = Motion(Drive(4, 0.4), Drive(0.8, 0.3), 12, Drive(0.6), Drive(1))
    block = replace(
        Block(bays=14, rows=2, tiers=3, buffer=(7, 8), hybrid_reach=(10, 5)),
        safety_m=draw.choice([9, 13]),
        motion=draw.choice([Motion(), real]),
    )
    lengths = {(bay, row): draw.choice([20, 20, 40]) for bay in (1, 3, 10, 13) for row in (1, 2)}
    boxes = [
        Box(f"{stack}{tier}", Slot(*stack, tier), length_ft)
        for stack, length_ft in lengths.items()
        for tier in range(1, draw.randint(1, 3))
    ]
    yard, timed, tasks = Yard(block, boxes, complete=True), draw.random() < 0.5, []
    for number, box in enumerate(draw.sample(boxes, min(count, len(boxes)))):
        lane = Slot(block.home_bay(draw.choice(list(Side))), draw.randint(1, 2), 1)
        task = Task(f"T{number}", None, lane, box.name, length_ft=box.length_ft)
        if draw.random() < 0.4:
            task = replace(task, origin=lane, destination=box.slot._replace(tier=0), container=None)
        if timed:
            times = (draw.uniform(0, 600) for _ in range(3))
            task = replace(task, **dict(zip(("release_s", "due_s", "ready_s"), times, strict=True)))
        tasks.append(task)
    situation = Situation.fresh(block, draw.choice(list(Mode)), admit(yard, tasks)[0], yard)
    while (problem := briefly_drafted(situation)).waiting:
        possible = [task for task in situation.tasks if task.id not in problem.waiting]
        situation = replace(situation, tasks=possible)
    return problem
