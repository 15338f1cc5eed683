"""Which tasks must come before which, by their containers and by their stacks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from scheduler.model.block import Stack
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard


class Turn(NamedTuple):
    """What a task does at one stack."""

    task: Task
    action: Action
    tier: int


def successors(tasks: Sequence[Task]) -> dict[str, Task]:
    """For each task, the next one for the same box."""
    last: dict[str, Task] = {}
    following = {}
    for task in tasks:
        if task.box in last:
            following[last[task.box].id] = task
        last[task.box] = task
    return following


def predecessors(
    yard: Yard, tasks: Sequence[Task], started: Collection[str] = ()
) -> dict[str, list[str]]:
    """For each task that has to follow others, those. One that has started may have to, too.

    With an inventory only a container's own chain counts, since digging settles the stacks.
    """
    pairs = [(first, then.id) for first, then in successors(tasks).items()]
    if not yard.complete:
        for _, turns in stack_orders(yard, tasks, started):
            pairs += pairwise(turn.task.id for turn in turns)
    before: dict[str, list[str]] = {}
    for first, then in pairs:
        if first != then:
            before.setdefault(then, []).append(first)
    return before


def stack_orders(
    yard: Yard, tasks: Sequence[Task], started: Collection[str]
) -> Iterator[tuple[Stack, list[Turn]]]:
    """On trust, each stack gives up its boxes from the top and then takes new ones from below."""
    following = successors(tasks)
    chained = {task.id for task in following.values()}
    picks: dict[Stack, list[Turn]] = defaultdict(list)
    drops: dict[Stack, list[Turn]] = defaultdict(list)
    for task in tasks:
        if task.origin and task.id not in started and task.id not in chained:
            for stack in yard.block.stacks(task.origin, task.length_ft):
                picks[stack].append(Turn(task, Action.PICK, task.origin.tier))
        if task.destination:
            for stack in yard.block.stacks(task.destination, task.length_ft):
                drops[stack].append(Turn(task, Action.DROP, task.destination.tier))
    numbers = {task.id: number for number, task in enumerate(tasks)}
    for stack in picks | drops:
        yield stack, list(_in_order(picks[stack], drops[stack], following, numbers))


def _in_order(
    picks: list[Turn], drops: list[Turn], following: dict[str, Task], numbers: dict[str, int]
) -> Iterator[Turn]:
    """Only a visitor, a box that will leave again, is set down on one that has yet to leave.

    So the order stays the same when a visitor has come, and its leaving is a pick like any other.
    If boxes take the slot beneath it in turn, the order of the tasks tells which one bears it.
    """

    def visits(drop: Turn, base: Turn) -> bool:
        onward = following.get(drop.task.id)
        if not onward or drop.tier != base.tier + 1:
            return False
        return drop is coming[0] or numbers[onward.id] < numbers[base.task.id]

    leaving = sorted(picks, key=lambda pick: pick.tier)
    coming = sorted(drops, key=lambda drop: (drop.tier, drop.task.id not in following))
    while coming:
        drop = next((d for d in coming if not leaving or visits(d, leaving[-1])), None)
        if drop is None:
            yield leaving.pop()
            continue
        coming.remove(drop)
        yield drop
        if onward := following.get(drop.task.id):
            leaving.append(Turn(onward, Action.PICK, drop.tier))
    yield from reversed(leaving)
