"""The rules of tasks: each is done once, in its box's order, and not before its time."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence

from scheduler.model.block import Side, Slot, Stack
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.validator.wording import EPSILON, seconds


def is_at(slot: Slot, wanted: Slot | None) -> bool:
    return wanted is not None and wanted.admits(slot)


def tasks_concerned(situation: Situation, plan: Plan) -> Sequence[Task]:
    """The tasks that can bear on a plan, in their order. A running twin may have thousands more."""
    tasks = situation.tasks
    if not situation.horizon:
        return tasks
    ids = {operation.task for operation in plan.operations}.union(situation.started, situation.held)
    ground = _contested_ground(situation, plan)
    concerned = [task for task in tasks if task.id in ids]
    if ground and not situation.yard.complete:
        concerned += [task for task in tasks if task.origin and task.origin[:2] in ground]
    if ground:
        concerned += [task for task in tasks if task.destination and task.destination[:2] in ground]
    boxes = {task.box for task in concerned}
    boxes.update(box.name for stack in ground for box in situation.yard.stack(stack))
    ids.update(name[1:] for name in boxes if name.startswith("#"))  # Named after their first task.
    return [task for task in tasks if task.container in boxes or task.id in ids]


def _contested_ground(situation: Situation, plan: Plan) -> set[Stack]:
    """Where a task outside the plan matters: near a relay or, on trust, near any operation."""
    block = situation.block
    ground: set[Stack] = set()
    for operation in plan.operations:
        bay, row, _ = operation.slot
        if block.in_buffer(bay) or not (situation.yard.complete or block.is_lane(operation.slot)):
            ground.update(
                (near, row) for near in (bay - 1, bay, bay + 1) if 1 <= near <= block.bays
            )
    return ground


class Progress:
    """How far each task has come."""

    def __init__(self, situation: Situation, tasks: Sequence[Task]) -> None:
        self._situation = situation
        self.tasks = {task.id: task for task in tasks}
        self.done: set[str] = set()
        self.relayed_by: dict[str, Side] = {}
        self.unloaded: set[str] = set()
        """Those whose box went to the buffer to let its vehicle go. Either crane may take it on."""
        self._to_do: dict[str, deque[str]] = defaultdict(deque)
        """Each box's tasks that are not yet done, in order."""
        for task in tasks:
            self._to_do[task.box].append(task.id)

    def has_task(self, box: str) -> bool:
        return bool(self._to_do[box])

    def is_held(self, box: str) -> bool:
        return self.has_task(box) and self._to_do[box][0] in self._situation.held

    def finish(self, task: Task) -> None:
        if task.id not in self.done:
            self.done.add(task.id)
            self._to_do[task.box].remove(task.id)

    def turn_faults(self, operation: Operation, task: Task) -> Iterator[str]:
        """Why it is not the turn of this crane to pick the task's box."""
        if task.id in self.done:
            yield "the task is already done"
        elif self._to_do[task.box][0] != task.id:
            yield f"{self._to_do[task.box][0]} comes first for {task.box}"
        if self.relayed_by.get(task.id) is operation.side and task.id not in self.unloaded:
            yield "a relay's second leg is for the other crane"

    def timing_faults(self, operation: Operation, task: Task) -> Iterator[str]:
        if task.id in self._situation.held:
            yield "the task is held"
        start_s = operation.start_s + EPSILON
        if operation.action is Action.PICK and task.release_s and start_s < task.release_s:
            yield f"before the task's release at {seconds(task.release_s)}"
        block, slot = self._situation.block, operation.slot
        is_trusted = block.is_lane(slot) and not block.lanes_at(slot)
        if is_trusted and task.ready_s and start_s < task.ready_s:
            yield f"before the vehicle is ready at {seconds(task.ready_s)}"

    def unfinished_faults(self) -> Iterator[str]:
        """A running twin may leave a task for later, but half done only to let a vehicle go."""
        situation = self._situation
        for id, task in self.tasks.items():
            may_wait = id in situation.started or id in self.unloaded
            if id in self.done or (situation.horizon and may_wait):
                continue
            if id in self.relayed_by and task.destination is None:
                yield f"{id}: its box is left in the buffer, where no stack may be chosen"
            elif id in self.relayed_by:
                yield f"{id}: its box never reaches its destination"
            elif not situation.horizon and id not in situation.held:
                yield f"{id}: the plan does not do this task"
