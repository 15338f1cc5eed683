"""Which tasks come first when not all can be planned, and what their waiting costs."""

from collections import Counter

from scheduler.model.situation import Situation
from scheduler.model.tasks import Task

PATIENCE_S = 3600.0
"""A task that has waited this long counts double, so that none starves."""


def available_s(task: Task) -> float:
    """When it is released and its vehicle is there."""
    return max(task.release_s or 0.0, task.ready_s or 0.0)


def weight(situation: Situation, task: Task) -> float:
    waited_s = max(0.0, situation.now_s - available_s(task))
    return task.priority * (1 + (waited_s / PATIENCE_S) ** 2)


def by_urgency(situation: Situation) -> list[Task]:
    """Tasks under way, then those that can start, then the rest as they become available.

    Under a horizon the two ends take turns, so that a backlog at one idles no crane.
    """
    block = situation.block
    turns: Counter[bool] = Counter()

    def turn(task: Task) -> int:
        lane = task.origin if task.origin and block.is_lane(task.origin) else task.destination
        landward = 2 * lane.bay > block.bays
        turns[landward] += situation.horizon is not None
        return turns[landward]

    def rank(task: Task) -> tuple[bool, float, int]:
        return task.id not in situation.started, max(available_s(task), situation.now_s), turn(task)

    return sorted(sorted(situation.tasks, key=lambda task: -weight(situation, task)), key=rank)
