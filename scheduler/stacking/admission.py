"""Which tasks and inventories make sense for a block."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product

from scheduler.model.block import Block, Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.stacking.task_order import predecessors, successors


def outside(block: Block, slot: Slot, length_ft: int, prefix: str = "") -> Iterator[str]:
    """Each figure of a slot that the block does not have. Only tasks have a prefix, and lanes."""
    bays = (0, block.bays + 1) if prefix else (1, block.bays)
    limits = (bays, (1, block.rows), (1, block.tiers))
    for name, value, (low, high) in zip(slot._fields, slot, limits, strict=True):
        if not low <= value <= high and not (prefix and name == "tier" and value == 0):
            yield f"{prefix}{name}: {value} is outside this block ({low}-{high})"
    if length_ft == 40 and slot.bay == block.bays:
        yield f"{prefix}bay: a 40 ft box at bay {slot.bay} would reach into the lanes"


def refusals(block: Block, tasks: Iterable[Task]) -> list[str]:
    """What is wrong with tasks whatever the yard holds."""
    found = []
    seen: dict[str, Task] = {}
    for task in tasks:
        found += [f"{task.place}, {cause}" for cause in _misplaced(block, task)]
        if (first := seen.setdefault(task.id, task)) is not task:
            found.append(f"{task.place}, id: {task.id} is used twice, first at {first.place}")
    return found


def admit_all(block: Block, yard: Yard, tasks: Sequence[Task]) -> list[Task]:
    """The tasks, completed from the yard. Any refusal is an error."""
    if problems := refusals(block, tasks):
        raise InputError(*problems)
    admitted, refused = admit(yard, tasks)
    if refused:
        raise InputError(*(f"{t.place}, {refused[t.id]}" for t in tasks if t.id in refused))
    return admitted


def admit(
    yard: Yard,
    tasks: Sequence[Task],
    open_tasks: Sequence[Task] = (),
    started: Collection[str] = (),
    aloft: Iterable[Box] = (),
) -> tuple[list[Task], dict[str, str]]:
    """Judge new tasks, with distinct ids, beside the open ones and the boxes now on cranes.

    Returns those admitted, with origin, container and length filled in, and why the rest are not.
    """
    refused: dict[str, str] = {}
    aloft = list(aloft)
    while True:
        whereabouts = _Whereabouts(yard, open_tasks, aloft)
        admitted = []
        for task in tasks:
            try:
                if task.id not in refused:
                    admitted.append(whereabouts.bind(task))
            except InputError as error:
                refused[task.id] = str(error)
        everything, new = [*open_tasks, *admitted], {task.id for task in admitted}
        clashes = {id: why for id, why in _clashes(yard, everything, started) if id in new}
        if not (clashes := clashes or _cycle(yard, everything, started, new)):
            return admitted, refused
        refused |= clashes  # What depended on these must be judged again.


def stock(block: Block, boxes: Sequence[tuple[Box, str]]) -> Yard:
    """An inventory from boxes, each with the place where it was read."""
    yard = Yard(block, complete=True)
    problems: dict[int, str] = {}
    for index, (box, place) in sorted(enumerate(boxes), key=lambda item: item[1][0].slot.tier):
        if cause := next(outside(block, box.slot, box.length_ft), None):
            problems[index] = f"{place}, {cause}"
        elif twin := yard.find(box.name):
            problems[index] = f"{place}, container: {box.name} is also at {twin.slot}"
        else:
            if cause := yard.obstacle(box.slot, box.length_ft):
                problems[index] = f"{place}: {cause}"
            yard.add(box)  # Even so, lest every box above it be blamed too.
    if problems:
        raise InputError(*(problems[index] for index in sorted(problems)))
    return yard


def _misplaced(block: Block, task: Task) -> Iterator[str]:
    if task.origin:
        yield from outside(block, task.origin, task.length_ft, "from_")
    if task.destination is None:
        yield "to_bay: a destination is needed"
    else:
        yield from outside(block, task.destination, task.length_ft, "to_")


class _Whereabouts:
    """Where each box will be once the tasks so far are done."""

    def __init__(self, yard: Yard, open_tasks: Sequence[Task], aloft: Iterable[Box]) -> None:
        self.yard, self.block = yard, yard.block
        self.moved = {box.name: box for box in aloft}
        self.arriving: dict[Slot, str] = {}
        for task in open_tasks:
            self._note(task)

    def bind(self, task: Task) -> Task:
        if box := self._box(task):
            if task.length_ft > box.length_ft:
                raise InputError(f"length_ft: {box.name} is a {box.length_ft} ft box")
            origin = self._origin(task, box)
            task = replace(task, container=box.name, origin=origin, length_ft=box.length_ft)
        if cause := next(_misplaced(self.block, task), None) or self._unknown(task, box):
            raise InputError(cause)
        assert task.origin
        task = replace(
            task, origin=self._lane(task.origin), destination=self._lane(task.destination)
        )
        if task.origin == task.destination:
            raise InputError(f"to_bay: the box is at {task.origin} already")
        if cause := self._contradiction(task):
            raise InputError(cause)
        self._note(task)
        return task

    def _contradiction(self, task: Task) -> str | None:
        """What cannot be true even on trust."""
        assert task.origin
        if self.yard.complete or self.block.is_lane(task.origin):
            return None
        ends = [self.block.stacks(slot, task.length_ft) for slot in (task.origin, task.destination)]
        if set(ends[0]).intersection(ends[1]):
            return "to_bay: a box cannot move within its own stack; move it out, and then back"
        return None

    def _note(self, task: Task) -> None:
        self.moved[task.box] = Box(task.box, task.destination, task.length_ft)
        self.arriving[task.destination] = task.box

    def _box(self, task: Task) -> Box | None:
        """The known box that a task means, by its name or else by its slot."""
        if task.container:
            return self.moved.get(task.container) or self.yard.find(task.container)
        if task.origin is None or self.block.is_lane(task.origin):
            return None
        if (box := self.yard.at(task.origin)) and box.name not in self.moved:
            return box
        box = self.moved.get(self.arriving.get(task.origin, ""))
        return box if self.yard.complete and box and box.slot == task.origin else None

    def _origin(self, task: Task, box: Box) -> Slot:
        said = task.origin
        if said and self.block.is_lane(said) and self.block.is_lane(box.slot):
            return said  # It leaves the block and comes back.
        on_trust = not self.yard.complete and not self.yard.find(box.name)
        if said and said != box.slot and (on_trust or self.block.is_lane(said)):
            raise InputError(f"container: {box.name} will be at {box.slot}, not at {said}")
        return box.slot

    def _unknown(self, task: Task, box: Box | None) -> str | None:
        """What only an inventory could tell, or what the inventory does not have."""
        origin, is_lane = task.origin, self.block.is_lane
        if self.yard.complete and not box and not (origin and is_lane(origin)):
            if task.container:
                return f"container: {task.container} is not in the inventory"
            return f"from_bay: the inventory has no box at {origin}, or another task takes it"
        if origin is None:
            return "from_bay: the origin is needed, unless an inventory (--yard) has the container"
        for name, slot in (("from_tier", origin), ("to_tier", task.destination)):
            if not (slot.tier or is_lane(slot) or self.yard.complete):
                return f"{name}: a tier is needed, unless there is an inventory (--yard)"
        return None

    def _lane(self, slot: Slot) -> Slot:
        return slot._replace(tier=slot.tier or 1) if self.block.is_lane(slot) else slot


def _clashes(
    yard: Yard, tasks: Sequence[Task], started: Collection[str]
) -> Iterator[tuple[str, str]]:
    """Tasks that claim a slot with an earlier task or a box that stays, or that would float."""
    block, following = yard.block, successors(tasks)
    chained = {task.id for task in following.values()}
    leaving = {task.box for task in tasks}
    picked = {task.origin for task in tasks if not yard.complete}
    arriving = Counter(task.destination[:2] for task in tasks)
    claims: dict[tuple[str, int, int, int], Task] = {}
    for task in tasks:
        ends = {"to": task.destination} if task.id not in following else {}
        if task.origin and not (yard.complete or task.id in started or task.id in chained):
            ends["from"] = task.origin
        for end, slot in ends.items():
            for stack in block.stacks(slot, task.length_ft) if slot.tier else ():
                if (first := claims.setdefault((end, *stack, slot.tier), task)) is not task:
                    yield task.id, f"{end}_bay: task {first.id} has a box for {slot} too"
        slot = task.destination
        if block.is_lane(slot):
            continue
        for stack, step in product(block.stacks(slot, task.length_ft), (-1, 1)):
            other = claims.get(("to", *stack, slot.tier + step), task) if slot.tier else task
            if (other.destination.bay, other.length_ft) != (slot.bay, task.length_ft):
                yield (
                    task.id,
                    f"to_bay: its box and that of task {other.id} would not stack squarely",
                )
        if (box := yard.at(slot)) and box.name not in leaving and slot not in picked:
            yield task.id, f"to_tier: {slot} is taken by {box.name}, and no task moves it"
        elif yard.complete and slot.tier > (height := yard.height(slot[:2])) + arriving[slot[:2]]:
            yield task.id, f"to_tier: a box at {slot} would float: the stack is {height} high"


def _cycle(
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
