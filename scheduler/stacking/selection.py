"""Which tasks go into this plan? Those whose delay would cost most, and that are soon to start."""

import math
from itertools import chain, zip_longest
from typing import NamedTuple

from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.work import end_of, is_landward, typical_move_s
from scheduler.model.yard import Box
from scheduler.rules import needs_area

PATIENCE_S = 3600.0
"""A task that has waited this long counts double, so that none starves."""
LEAD_S = 1800.0
"""A running twin takes a task up this long before it must start, to have time for digging."""
DIGGING_SHARE = 1.0
"""The time that is allowed for a rehandle, in typical moves."""


class Queue(NamedTuple):
    pressing: list[Task]
    """The tasks to plan, the most urgent first."""
    later: list[Task]
    """Those that can be left to a later plan, in the order of their times."""
    review_s: float
    """When the first of those should be taken up."""


def weight(situation: Situation, task: Task) -> float:
    """What each second costs until a task is done."""
    waited_s = situation.now_s - task.available_s
    return task.priority * (1 + (waited_s / PATIENCE_S) ** 2) if waited_s > 0 else task.priority


def make_queue(situation: Situation) -> Queue:
    if situation.horizon is None:
        return Queue(sorted(situation.tasks, key=lambda task: -task.priority), [], math.inf)
    block, sea, land = situation.block, [], []
    for task in situation.tasks:
        if is_landward(block, task):
            land.append(task)
        else:
            sea.append(task)
    rankings, later, first_s = [], [], math.inf
    for tasks in (sea, land):
        starts_s = _latest_starts_s(situation, tasks)
        distant = {id: s for id, s in starts_s.items() if s > situation.now_s + LEAD_S}
        if distant:
            later += [task for task in tasks if task.id in distant]
            first_s = min(first_s, *distant.values())
        near = [task for task in tasks if task.id not in distant] if distant else tasks
        rankings.append(_ranked(situation, near))
    # The two ends take turns, so that a backlog at one idles no crane.
    pressing = [task for task in chain.from_iterable(zip_longest(*rankings)) if task]
    later.sort(key=lambda task: task.available_s)
    return Queue(pressing, later, first_s - LEAD_S / 2)


def _latest_starts_s(situation: Situation, tasks: list[Task]) -> dict[str, float]:
    """For one end's tasks that cannot start yet: when each must, so that none after it waits."""
    block, each_s = situation.block, typical_move_s(situation.block)
    coming = [task for task in tasks if task.available_s > situation.now_s]
    coming.sort(key=lambda task: task.available_s)
    starts_s, start_s = {}, math.inf
    leave_sooner = {task.box for task in coming}
    for task in reversed(coming):
        leave_sooner.discard(task.box)
        box = situation.yard.find(task.box)
        above = situation.yard.above(box.slot) if box else []
        rehandles = sum(other.name not in leave_sooner for other in above)
        work_s = each_s * (1 + DIGGING_SHARE * rehandles)
        start_s = min(start_s, task.available_s) - work_s
        starts_s[task.id] = max(start_s, task.release_s or 0.0)
        if box and needs_area(block, box.profile) and not _is_in_reach(situation, task, box):
            starts_s[task.id] = task.available_s - each_s  # It may not wait in the buffer.
    return starts_s


def _is_in_reach(situation: Situation, task: Task, box: Box) -> bool:
    """Whether the crane at a task's end can fetch its box without a relay."""
    block = situation.block
    reach = situation.reach(end_of(block, task), situation.mode)
    return reach is not None and reach.holds(block.gantry_bay(box.slot, box.length_ft))


def _ranked(situation: Situation, tasks: list[Task]) -> list[Task]:
    """By the cost of a second's delay for each second of work, as the objective orders them."""
    block, now_s, horizon = situation.block, situation.now_s, situation.horizon
    assert horizon
    if 2 * len(tasks) <= horizon:
        return tasks
    each_s, handling_s = typical_move_s(block), 2 * block.handling_s(1)
    bay_s = 2 * block.bay_m / block.motion.gantry.mps
    plan_s, started = horizon * each_s, situation.started

    def urgency(task: Task) -> float:
        cost = weight(situation, task)
        if task.due_s is not None:
            slack_s = max(0.0, task.due_s - now_s - plan_s / 2)
            cost *= 1 + situation.lateness_weight * math.exp(-slack_s / plan_s * 4)
        work_s = each_s
        if task.origin and task.destination:
            work_s = handling_s + bay_s * abs(task.origin.bay - task.destination.bay)
        wait_s = task.available_s - now_s
        if wait_s > 0:
            work_s += wait_s
        elif task.id in started:
            work_s /= 4  # Most of its work is done, and its box takes up the buffer.
        return cost / work_s

    return sorted(tasks, key=urgency, reverse=True)
