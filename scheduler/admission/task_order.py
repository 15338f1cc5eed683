"""Which tasks must come before which, by their containers and by their stacks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from scheduler.model.block import Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard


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
    """For each task that has to follow others, those. One under way follows none.

    With an inventory only a container's own chain counts, since digging settles the stacks.
    """
    following = successors(tasks)
    pairs = [(first, then.id) for first, then in following.items()]
    if not yard.complete:
        for order in _stack_orders(yard, tasks, started, following):
            pairs += pairwise(task.id for task in order)
    before: dict[str, list[str]] = {}
    for first, then in pairs:
        if first != then and then not in started:
            before.setdefault(then, []).append(first)
    return before


def _stack_orders(
    yard: Yard, tasks: Sequence[Task], started: Collection[str], following: dict[str, Task]
) -> Iterator[list[Task]]:
    """On trust, each stack gives up its boxes from the top and then takes new ones from below."""
    chained = {task.id for task in following.values()}
    picks: dict[Stack, list[tuple[int, Task]]] = defaultdict(list)
    drops: dict[Stack, list[Task]] = defaultdict(list)
    for task in tasks:
        if task.origin and task.id not in started and task.id not in chained:
            for stack in yard.block.stacks(task.origin, task.length_ft):
                picks[stack].append((task.origin.tier, task))
        for stack in yard.block.stacks(task.destination, task.length_ft):
            drops[stack].append(task)
    for stack in picks | drops:
        top_down = [task for _, task in sorted(picks[stack], key=lambda pick: -pick[0])]
        yield [*top_down, *_bottom_up(drops[stack], following)]


def _tier(task: Task) -> int:
    return task.destination.tier if task.destination else 0


def _bottom_up(drops: list[Task], following: dict[str, Task]) -> Iterator[Task]:
    """A box that only visits leaves before its slot is needed or a box comes to stay."""
    visitors: list[Task] = []
    for task in sorted(drops, key=lambda t: (_tier(t), t.id not in following)):
        stays = task.id not in following
        while visitors and (stays or _tier(visitors[-1]) == _tier(task)):
            yield following[visitors.pop().id]
        yield task
        if not stays:
            visitors.append(task)
    yield from (following[visitor.id] for visitor in reversed(visitors))
