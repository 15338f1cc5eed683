"""The one gate: which tasks, changes to tasks and inventories make sense for a block."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, product

from scheduler.admission.clashes import clashes, cycle
from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Block, Slot, Stack
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.yard import Box, Yard
from scheduler.rules import area_breach, impossibility, shares_ground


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
        found += [f"{task.place}, {cause}" for cause in _off_the_block(block, task)]
        if task.id in seen:
            first = seen[task.id]
            found.append(f"{task.place}, id: {task.id} is used twice, first at {first.place}")
        else:
            seen[task.id] = task
    return found


def admit_all(block: Block, yard: Yard, tasks: Sequence[Task]) -> list[Task]:
    """The tasks, completed from the yard. Any refusal is an error."""
    problems = refusals(block, tasks)
    if problems:
        raise InputError(*problems)
    admitted, refused = admit(yard, tasks)
    if refused:
        raise InputError(*(f"{t.place}, {refused[t.id]}" for t in tasks if t.id in refused))
    return admitted


def admit(
    yard: Yard,
    tasks: Sequence[Task],
    open_tasks: OpenTasks | None = None,
    started: Collection[str] = (),
    aloft: Iterable[Box] = (),
) -> tuple[list[Task], dict[str, str]]:
    """Judge new tasks, with distinct ids, beside the open ones and the boxes now on cranes.

    Returns those admitted, with origin, container and length filled in, and why the rest are not.
    """
    refused: dict[str, str] = {}
    aloft = list(aloft)
    others = related(yard, tasks, open_tasks) if open_tasks else []
    while True:
        whereabouts = _Whereabouts(yard, others, aloft)
        admitted = []
        for task in tasks:
            try:
                if task.id not in refused:
                    admitted.append(whereabouts.bind(task))
            except InputError as error:
                refused[task.id] = str(error)
        found = _new_clashes(yard, [*others, *admitted], started, {t.id for t in admitted})
        if not found:
            return admitted, refused
        refused |= found  # What depended on these must be judged again.


def readmit(
    yard: Yard, task: Task, box: Box | None, open_tasks: OpenTasks, started: Collection[str]
) -> Task:
    """Judge a change to an open task or to its box's record. Raises InputError with the cause."""
    task = _with_lane_tiers(yard.block, task)
    cause = unfit_destination(yard, task, box)
    others = related(yard, [task], open_tasks)
    everything = [task if other.id == task.id else other for other in others]
    cause = cause or _new_clashes(yard, everything, started, {task.id}).get(task.id)
    if cause:
        raise InputError(cause)
    return task


def unfit_destination(yard: Yard, task: Task, box: Box | None) -> str | None:
    """Why a task's box may never go where the task says. `box` is its record, if it has one."""
    block, slot = yard.block, task.destination
    record = (
        task.applied_to(box) if box else Box(task.box, Slot(0, 0, 0), task.length_ft, task.facts)
    )
    cause = next(_off_the_block(block, task), None)
    if cause:
        return cause
    if slot is None:
        return _unfit_choice(yard, task, record)
    if not (slot.tier or block.is_lane(slot) or yard.complete):
        return "to_tier: a tier is needed, unless there is an inventory (--yard)"
    breach = area_breach(block, record._replace(slot=slot))
    return breach and f"to_bay: {breach}"


def _unfit_choice(yard: Yard, task: Task, box: Box) -> str | None:
    block = yard.block
    if not yard.complete:
        return "to_bay: the twin chooses a stack only if it has an inventory (--yard)"
    if task.to_area is None:
        is_arrival = task.origin and block.is_lane(task.origin)
        return None if is_arrival else "to_bay: a box in the yard needs a destination, or to_area"
    area = next((area for area in block.areas if area.name == task.to_area), None)
    if area is None:
        names = ", ".join(area.name for area in block.areas) or "none"
        return f"to_area: there is no area {task.to_area}; the site has {names}"
    stacks = product(range(area.bays[0], area.bays[1] + 1), range(1, block.rows + 1))
    slots = [Slot(*s, 1) for s in stacks if area.covers(*s) and not block.in_buffer(s[0])]
    if not slots:
        return f"to_area: {area.name} has no stack outside the buffer"
    if all(area_breach(block, box._replace(slot=slot), area.name) for slot in slots):
        cause = area_breach(block, box._replace(slot=slots[0]))
        return f"to_area: {cause or f'{area.name} is too short for a 40 ft box'}"
    return None


def stock(block: Block, boxes: Sequence[tuple[Box, str]]) -> Yard:
    """An inventory from boxes, each with the place where it was read."""
    yard = Yard(block, complete=True)
    problems: dict[int, str] = {}
    for index, (box, place) in sorted(enumerate(boxes), key=lambda item: item[1][0].slot.tier):
        cause, namesake = next(outside(block, box.slot, box.length_ft), None), yard.find(box.name)
        if cause:
            problems[index] = f"{place}, {cause}"
        elif namesake:
            problems[index] = f"{place}, container: {box.name} is also at {namesake.slot}"
        else:
            obstacle = impossibility(yard, box)
            if obstacle:
                problems[index] = f"{place}: {obstacle}"
            yard.add(box)  # Even so, lest every box above it be blamed too.
    if problems:
        raise InputError(*(problems[index] for index in sorted(problems)))
    return yard


def _off_the_block(block: Block, task: Task) -> Iterator[str]:
    if task.origin:
        yield from outside(block, task.origin, task.length_ft, "from_")
    if task.destination:
        yield from outside(block, task.destination, task.length_ft, "to_")


def _with_lane_tiers(block: Block, task: Task) -> Task:
    """A box on a vehicle is at tier 1."""
    origin, destination = (
        slot._replace(tier=slot.tier or 1) if slot and block.is_lane(slot) else slot
        for slot in (task.origin, task.destination)
    )
    return replace(task, origin=origin, destination=destination)


def _new_clashes(
    yard: Yard, tasks: Sequence[Task], started: Collection[str], new: set[str]
) -> dict[str, str]:
    found = {}
    for clash in clashes(yard, tasks, started):
        culprit = next((id for id in clash.tasks if id in new), None)
        if culprit:
            found[culprit] = clash.told_to(culprit)
    return found or cycle(yard, tasks, started, new)


def related(yard: Yard, tasks: Sequence[Task], open_tasks: OpenTasks) -> list[Task]:
    """The open tasks that share a box or a stack with these. The others cannot matter to them."""
    names: set[str] = set()
    ground: set[Stack] = set()

    def note_ground(task: Task) -> None:
        for slot in (task.origin, task.destination):
            for bay, row in yard.block.stacks(slot, 40):
                ground.update([(bay - 1, row), (bay, row)])
                names.update(box.name for box in yard.stack((bay, row)))

    for task in tasks:
        names.add(task.box)
        note_ground(task)
    so_far: list[Task] = []
    while True:
        found = open_tasks.touching([*names, *ground])
        if len(found) == len(so_far):
            return found
        so_far = found
        names.update(task.box for task in found)
        for task in () if yard.complete else found:  # On trust, stack order can run in a ring.
            note_ground(task)


class _Whereabouts:
    """Where each box will be once the tasks so far are done."""

    def __init__(self, yard: Yard, open_tasks: Sequence[Task], aloft: Iterable[Box]) -> None:
        self._yard, self._block = yard, yard.block
        self._records = {box.name: box for box in aloft}
        """The boxes that are on a crane, or that a task will move."""
        self._last_task: dict[str, Task] = {}
        self._arriving: dict[Slot | None, str] = {}
        for task in open_tasks:
            self._note(task)

    def bind(self, task: Task) -> Task:
        """The task, completed from what is known of its box. Raises InputError if it is unsound."""
        box = self._box(task)
        length_ft = task.facts.length_ft or task.length_ft
        if box:
            if length_ft > box.length_ft:
                raise InputError(f"length_ft: {box.name} is a {box.length_ft} ft box")
            origin = self._origin(task, box)
            task = replace(task, container=box.name, origin=origin, length_ft=box.length_ft)
        else:
            task = replace(task, container=task.container or self._own_name(task))
            task = replace(task, length_ft=length_ft)
        task = _with_lane_tiers(self._block, task)
        cause = self._unknown(task, box) or unfit_destination(self._yard, task, box)
        cause = cause or self._contradiction(task)
        if cause:
            raise InputError(cause)
        self._note(task)
        return task

    def _note(self, task: Task) -> None:
        known = self._find(task.box) or Box(task.box, Slot(0, 0, 0), task.length_ft)
        self._records[task.box] = task.applied_to(known)
        self._last_task[task.box] = task
        self._arriving[task.destination] = task.box

    def _find(self, name: str) -> Box | None:
        return self._records.get(name) or self._yard.find(name)

    def _own_name(self, task: Task) -> str | None:
        """A box without a container is called after its task, but never as another box is."""
        if not self._find(task.box):
            return None
        names = (f"{task.box}~{number}" for number in count(2))
        return next(name for name in names if not self._find(name))

    def _box(self, task: Task) -> Box | None:
        """The known box that a task means, by its name or else by its slot."""
        if task.container:
            return self._find(task.container)
        if task.origin is None or self._block.is_lane(task.origin):
            return None
        standing = self._yard.at(task.origin)
        if standing and standing.name not in self._records:
            return standing
        name = self._arriving.get(task.origin, "")
        is_there = name and self._last_task[name].destination == task.origin
        return self._records[name] if self._yard.complete and is_there else None

    def _origin(self, task: Task, box: Box) -> Slot | None:
        """Where a task will find a known box. None if the twin has yet to choose that stack."""
        said, earlier, is_lane = task.origin, self._last_task.get(box.name), self._block.is_lane
        slot = earlier.destination if earlier else box.slot
        comes_by_lane = said is not None and is_lane(said)
        if earlier and slot and is_lane(slot):
            if comes_by_lane:
                return said  # It leaves the block and comes back.
            raise InputError(
                f"container: {box.name} leaves the block with task {earlier.id}; "
                "amend or cancel that task first"
            )
        on_trust = not self._yard.complete and not self._yard.find(box.name)
        if said and said != slot and (on_trust or comes_by_lane):
            raise InputError(f"container: {box.name} will be at {slot or 'a stack'}, not at {said}")
        return slot

    def _unknown(self, task: Task, box: Box | None) -> str | None:
        """What only an inventory could tell, or what the inventory does not have."""
        origin = task.origin
        comes_by_lane = origin is not None and self._block.is_lane(origin)
        if self._yard.complete:
            if box or comes_by_lane:
                return None
            if task.container and not task.container.startswith("#"):
                return f"container: {task.container} is not in the inventory"
            return f"from_bay: the inventory has no box at {origin}, or another task takes it"
        if origin is None:
            return "from_bay: the origin is needed, unless an inventory (--yard) has the container"
        if not origin.tier:
            return "from_tier: a tier is needed, unless there is an inventory (--yard)"
        return None

    def _contradiction(self, task: Task) -> str | None:
        if not (task.origin and task.destination):
            return None
        if task.origin == task.destination:
            return f"to_bay: the box is at {task.origin} already"
        box = Box(task.box, task.origin, task.length_ft)
        if not self._yard.complete and shares_ground(self._block, box, task.destination):
            return "to_bay: a box cannot move within its own stack; move it out, and then back"
        return None
