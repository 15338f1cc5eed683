"""Tasks that each make sense, but that cannot all be done."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

from scheduler.admission.task_order import predecessors, successors
from scheduler.model.block import Slot, Stack
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules.rule import Force, Without
from scheduler.rules.stacking import first_objection

Claims = dict[tuple[Stack, int], Task]
"""By stack and tier, the task that has a box there."""


class Clash(NamedTuple):
    tasks: tuple[str, ...]
    """Those that are involved, the one most to blame first."""
    cause: str

    def told_to(self, id: str) -> str:
        """The cause, for one of the tasks. `{other}` in it stands for the other."""
        others = [other for other in self.tasks if other != id]
        return self.cause.replace("{other}", others[0], 1) if others else self.cause


def clashes(yard: Yard, tasks: Sequence[Task], started: Collection[str]) -> Iterator[Clash]:
    following = successors(tasks)
    chained = {task.id for task in following.values()}
    origins: Claims = {}
    destinations: Claims = {}
    for task in tasks:
        if not (yard.complete or task.id in started or task.id in chained):
            yield from _claim(yard, origins, task, task.origin, "from")
        if task.id not in following:
            yield from _claim(yard, destinations, task, task.destination, "to")
        yield from _askew(yard, destinations, task)
    yield from _against_the_yard(yard, tasks)
    for task in () if yard.complete else tasks:
        known = yard.find(task.box)
        if known:
            stacks = yard.block.stacks(known.slot, known.length_ft)
            origins |= {(stack, known.slot.tier): task for stack in stacks}
    yield from _over_thin_air(yard, origins, [task for task in tasks if task.id not in started])


def _claim(yard: Yard, claims: Claims, task: Task, slot: Slot | None, end: str) -> Iterator[Clash]:
    if not (slot and slot.tier):
        return
    for stack in yard.block.stacks(slot, task.length_ft):
        first = claims.get((stack, slot.tier))
        if first:
            yield Clash((task.id, first.id), f"{end}_bay: task {{other}} has a box for {slot} too")
        else:
            claims[stack, slot.tier] = task


def _askew(yard: Yard, destinations: Claims, task: Task) -> Iterator[Clash]:
    """A box that would not stand squarely on, or under, that of an earlier task."""
    slot = task.destination
    if not (slot and slot.tier):
        return
    for stack, step in product(yard.block.stacks(slot, task.length_ft), (-1, 1)):
        other = destinations.get((stack, slot.tier + step))
        if not (other and other.destination):
            continue
        lower, upper = (other, task) if step < 0 else (task, other)
        ids = task.id, other.id
        if (other.destination.bay, other.length_ft) != (slot.bay, task.length_ft):
            yield Clash(ids, "to_bay: its box and that of task {other} would not stack squarely")
            continue
        base = _delivered(yard, lower)._replace(name=f"the box of task {lower.id}")
        stacked = Yard(yard.block, [base], complete=True)
        if cause := first_objection(stacked, _delivered(yard, upper), Force.EVERY_DROP):
            yield Clash(ids, f"to_tier: {cause}")


def _delivered(yard: Yard, task: Task) -> Box:
    """A task's box at the destination that it names."""
    assert task.destination
    slot = task.destination if task.destination.tier else yard.top(task.destination[:2])
    box = yard.find(task.box) or Box(task.box, slot, task.length_ft)
    return task.applied_to(box._replace(slot=slot))


def _against_the_yard(yard: Yard, tasks: Sequence[Task]) -> Iterator[Clash]:
    """A destination that a box stays in, or that would have nothing fit beneath it."""
    leaving = {task.box for task in tasks}
    staying = Without(yard, leaving)
    emptied = {task.origin for task in tasks if not yard.complete}
    arriving = Counter(task.destination[:2] for task in tasks if task.destination)
    for task in tasks:
        slot = task.destination
        if slot is None or yard.block.is_lane(slot):
            continue
        taken_by, height = yard.at(slot), yard.height(slot[:2])
        if taken_by and taken_by.name not in leaving and slot not in emptied:
            yield Clash(
                (task.id,), f"to_tier: {slot} is taken by {taken_by.name}, and no task moves it"
            )
        elif yard.complete and slot.tier > height + arriving[slot[:2]]:
            yield Clash(
                (task.id,), f"to_tier: a box at {slot} would float: the stack is {height} high"
            )
        elif cause := first_objection(staying, _delivered(yard, task), Force.EVERY_DROP):
            yield Clash((task.id,), f"to_bay: {cause}")


def _over_thin_air(yard: Yard, origins: Claims, tasks: Sequence[Task]) -> Iterator[Clash]:
    """On trust a stack gives before it takes, so a tier that is emptied must be filled again."""
    lowest: dict[Stack, tuple[int, Task]] = {}
    for (stack, tier), task in origins.items():
        if stack not in lowest or tier < lowest[stack][0]:
            lowest[stack] = tier, task
    drops: dict[Stack, list[tuple[int, Task]]] = defaultdict(list)
    for task in tasks:
        for stack in yard.block.stacks(task.destination, task.length_ft):
            assert task.destination
            drops[stack].append((task.destination.tier, task))
    for stack in lowest.keys() & drops.keys():
        emptied, taker = lowest[stack]
        filled = {tier for tier, _ in drops[stack]}
        for tier, task in drops[stack]:
            gap = next((below for below in range(emptied, tier) if below not in filled), None)
            if gap:
                yield Clash(
                    (task.id, taker.id),
                    f"stack order: the box of {task.id} would float at {task.destination}, "
                    f"as {taker.id} empties that stack down to tier {emptied}",
                )


def cycle(
    yard: Yard, tasks: Sequence[Task], started: Collection[str], new: set[str]
) -> dict[str, str]:
    """The newest of some tasks that each have to wait for the next."""
    try:
        TopologicalSorter(predecessors(yard, tasks, started)).prepare()
    except CycleError as error:
        ring: list[str] = error.args[1]
        culprits = [task.id for task in tasks if task.id in new and task.id in ring]
        order = " before ".join(ring)
        return dict.fromkeys(culprits[-1:], f"stack order: it cannot be met, as it needs {order}")
    return {}
