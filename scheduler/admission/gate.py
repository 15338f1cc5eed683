"""The one gate for new tasks: each is completed from what is known of its box, and judged."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import count

from scheduler.admission.bounds import off_the_block, with_lane_tiers
from scheduler.admission.clashes import blamed
from scheduler.admission.cycles import in_cycles
from scheduler.admission.objections import described, objection
from scheduler.admission.open_tasks import OpenTasks
from scheduler.admission.visits import Passed, misfits, none_passed
from scheduler.model.block import Block, Slot
from scheduler.model.errors import InputError
from scheduler.model.tasks import Task
from scheduler.model.transfers import Transfers
from scheduler.model.yard import Box, Yard


def refusals(block: Block, tasks: Iterable[Task]) -> list[str]:
    """What is wrong with tasks whatever the yard holds."""
    found = []
    seen: dict[str, Task] = {}
    for task in tasks:
        found += [f"{task.place}, {cause}" for cause in off_the_block(block, task)]
        if first := seen.get(task.id):
            found.append(f"{task.place}, id: {task.id} is used twice, first at {first.place}")
        seen.setdefault(task.id, task)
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
    open_tasks: OpenTasks | None = None,
    started: Collection[str] = (),
    aloft: Sequence[Box] = (),
    passed: Passed = none_passed,
) -> tuple[list[Task], dict[str, str]]:
    """Judge new tasks, with distinct ids, beside the open ones and the boxes now on cranes.

    Returns those admitted, with origin, container and length filled in, and why the rest are not.
    """
    refused: dict[str, str] = {}
    open_tasks = open_tasks or OpenTasks(yard.block)
    others = open_tasks.related(yard, tasks)
    while True:
        whereabouts = _Whereabouts(yard, others, started, aloft, open_tasks.transfers, passed)
        admitted = []
        for task in tasks:
            try:
                if task.id not in refused:
                    admitted.append(whereabouts.bind(task))
            except InputError as error:
                refused[task.id] = str(error)
        found = blamed(yard, [*others, *admitted], started, {t.id for t in admitted})
        if yard.block.has_lanes and not found:
            found = in_cycles(yard, open_tasks.followed_by(admitted), started, admitted)
        if not found:
            return admitted, refused
        refused |= found  # What depended on these must be judged again.


class _Whereabouts:
    """Where each box will be once the tasks so far are done, and which vehicles they need."""

    def __init__(
        self,
        yard: Yard,
        tasks: Sequence[Task],
        started: Collection[str],
        aloft: Sequence[Box],
        transfers: Transfers,
        passed: Passed,
    ) -> None:
        self._yard, self._block, self._started = yard, yard.block, started
        self._transfers, self._passed = transfers.copy(), passed
        self._records = {box.name: box for box in aloft}
        """The boxes that are on a crane, or that a task will move."""
        self._last_task: dict[str, Task] = {}
        self._arriving: dict[Slot | None, str] = {}
        for task in tasks:
            self._note(task)

    def bind(self, task: Task) -> Task:
        """The task, completed from what is known of its box. Raises InputError if it is unsound."""
        task = with_lane_tiers(self._block, task)
        has_goal = task.destination or task.to_area or self._block.is_lane(task.origin)
        box, length_ft = self._box(task), task.facts.length_ft or task.length_ft
        if box is None:
            if cause := _not_found(self._yard, task):
                raise InputError(cause)
            name = task.container or self._own_name(task)
            task = replace(task, container=name, length_ft=length_ft)
        elif length_ft > box.length_ft:
            raise InputError(f"length_ft: {box.name} is a {box.length_ft} ft box")
        else:
            origin = self._origin(task, box)
            task = replace(task, container=box.name, origin=origin, length_ft=box.length_ft)
        if cause := objection(self._yard, task, box, self._last_task.get(task.box), is_new=True):
            raise InputError(cause)
        if not has_goal:
            raise InputError("to_bay: a box in the yard needs a destination, or to_area")
        self._transfers.add(task)
        if cause := next(misfits(self._transfers, task, self._passed), None):
            self._transfers.remove(task.id)
            raise InputError(cause)
        self._note(task)
        return task

    def _note(self, task: Task) -> None:
        self._records[task.box] = described(task, self._find(task.box))
        self._last_task[task.box] = task
        self._arriving[task.destination] = task.box

    def _find(self, name: str) -> Box | None:
        return self._records.get(name) or self._yard.find(name)

    def _own_name(self, task: Task) -> str | None:
        """A box without a container is called after its task, but never as another box is."""
        names = (f"{task.box}~{number}" for number in count(2))
        return next(n for n in names if not self._find(n)) if self._find(task.box) else None

    def _box(self, task: Task) -> Box | None:
        """The known box that a task means, by its name or else by its slot.

        On trust a stack gives before it takes, so only a box that is on its way can be meant.
        """
        if task.container:
            return self._find(task.container)
        if task.origin is None or self._block.is_lane(task.origin):
            return None
        standing = self._yard.at(task.origin)
        if standing and standing.name not in self._records:
            return standing
        last = self._last_task.get(self._arriving.get(task.origin, ""))
        if last is None or last.destination != task.origin:
            return None
        return self._records[last.box] if self._yard.complete or last.id in self._started else None

    def _origin(self, task: Task, box: Box) -> Slot | None:
        """Where a task will find a known box. Its own word counts only if no record is better."""
        earlier, standing = self._last_task.get(box.name), self._yard.find(box.name)
        if task.origin == box.slot and not earlier:  # If it is on a crane, it came from there.
            task = replace(task, origin=None)
        place = earlier.destination if earlier else standing and standing.slot
        origin = task.origin_if_at(self._block, place)
        on_trust = not (self._yard.complete or standing)
        if on_trust and origin and task.origin not in (None, origin):
            raise InputError(f"container: {box.name} will be at {origin}, not at {task.origin}")
        return origin


def _not_found(yard: Yard, task: Task) -> str | None:
    """Why a box that nobody knows yet cannot be taken from where its task says."""
    origin, is_named = task.origin, not task.box.startswith("#")
    if yard.block.is_lane(origin):
        return None
    if yard.complete and is_named:
        return f"container: {task.container} is not in the inventory"
    if yard.complete:
        return f"from_bay: the inventory has no box at {origin}, or another task takes it"
    if origin is None:
        return "from_bay: the origin is needed, unless an inventory (--yard) has the container"
    return None if origin.tier else "from_tier: a tier is needed, unless there is an inventory"
