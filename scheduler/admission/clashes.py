"""Tasks that each make sense, but that cannot all be done."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import NamedTuple

from scheduler.admission.task_order import predecessors, stack_orders, successors
from scheduler.model.block import Slot, Stack
from scheduler.model.facts import Facts
from scheduler.model.plan import Action
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules.rule import Force, Without
from scheduler.rules.stacking import first_objection, objection_on

Claims = dict[tuple[Stack, int], Task]
"""By stack and tier, the task that has a box there."""


class Clash(NamedTuple):
    tasks: tuple[str, ...]
    """Those that are involved, the one most to blame first."""
    cause: str
    """`{other}` in it stands for the other task."""


def blamed(
    yard: Yard, tasks: Sequence[Task], started: Collection[str], suspects: Collection[str]
) -> dict[str, str]:
    """For each clash in which suspects have a part, the one most to blame, with the cause."""
    found = {}
    for clash in _clashes(yard, tasks, started):
        if culprit := next((id for id in clash.tasks if id in suspects), None):
            other = next((id for id in clash.tasks if id != culprit), "")
            found[culprit] = clash.cause.replace("{other}", other, 1)
    return found or _ring(yard, tasks, started, suspects)


def _clashes(yard: Yard, tasks: Sequence[Task], started: Collection[str]) -> Iterator[Clash]:
    tasks = list(_with_earlier_facts(tasks))
    following = successors(tasks)
    chained = {task.id for task in following.values()}
    origins: Claims = {}
    destinations: Claims = {}
    for task in tasks:
        if not (yard.complete or task.id in started or task.id in chained):
            yield from _claim(yard, origins, task, task.origin, "from")
        if task.id not in following or yard.block.is_lane(following[task.id].origin):
            yield from _claim(yard, destinations, task, task.destination, "to")
        yield from _askew(yard, destinations, task)
    yield from _against_the_yard(yard, tasks)
    if not yard.complete:
        yield from _over_thin_air(yard, tasks, started)


def _with_earlier_facts(tasks: Sequence[Task]) -> Iterator[Task]:
    """What one task says of its box still holds for the next."""
    known: dict[str, Facts] = {}
    for task in tasks:
        facts = known[task.box].updated(task.facts) if task.box in known else task.facts
        known[task.box] = facts
        yield task if facts is task.facts else replace(task, facts=facts)


def _claim(yard: Yard, claims: Claims, task: Task, slot: Slot | None, end: str) -> Iterator[Clash]:
    if not (slot and slot.tier):
        return
    for stack in yard.block.stacks(slot, task.length_ft):
        first = claims.setdefault((stack, slot.tier), task)
        if first is not task:
            yield Clash((task.id, first.id), f"{end}_bay: task {{other}} has a box for {slot} too")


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
        if cause := objection_on(yard.block, base, _delivered(yard, upper)):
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
        ids, taken_by, height = (task.id,), yard.at(slot), yard.height(slot[:2])
        if taken_by and taken_by.name not in leaving and slot not in emptied:
            yield Clash(ids, f"to_tier: {slot} is taken by {taken_by.name}, and no task moves it")
        elif yard.complete and slot.tier > height + arriving[slot[:2]]:
            yield Clash(ids, f"to_tier: a box at {slot} would float: the stack is {height} high")
        elif cause := first_objection(staying, _delivered(yard, task), Force.EVERY_DROP):
            yield Clash(ids, f"to_bay: {cause}")


def _over_thin_air(yard: Yard, tasks: Sequence[Task], started: Collection[str]) -> Iterator[Clash]:
    """On trust a stack's height is known once a box has left it, and no tier may be skipped."""
    takers = {task.box: task for task in reversed(tasks)}
    for stack, turns in stack_orders(yard, tasks, started):
        parked = next((box for box in yard.stack(stack) if box.name in takers), None)
        taker, emptied = (takers[parked.name], parked.slot.tier) if parked else (None, 0)
        free = emptied
        for task, action, tier in turns:
            if action is Action.PICK:
                taker, emptied, free = task, tier, tier
            elif taker and tier > free:
                yield Clash(
                    (task.id, taker.id),
                    f"stack order: the box of {task.id} would float at {task.destination}, "
                    f"as {taker.id} empties that stack down to tier {emptied}",
                )
            else:
                free = max(free, tier + 1)


def _ring(
    yard: Yard, tasks: Sequence[Task], started: Collection[str], suspects: Collection[str]
) -> dict[str, str]:
    """Of some tasks that each have to wait for the next, the last suspect."""
    before = predecessors(yard, tasks, started)
    while True:
        try:
            TopologicalSorter(before).prepare()
            return {}
        except CycleError as error:
            ring: list[str] = error.args[1]
        culprits = [task.id for task in tasks if task.id in suspects and task.id in ring]
        if culprits:
            order = " before ".join(ring)
            return {culprits[-1]: f"stack order: it cannot be met, as it needs {order}"}
        del before[ring[0]]  # An older ring must not hide a new one.
