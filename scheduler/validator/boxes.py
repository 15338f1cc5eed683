"""The rules of tasks and boxes, found by carrying out the plan one operation at a time."""

from collections import defaultdict, deque
from collections.abc import Iterator

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Load, Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.validator.stacks import Stacks
from scheduler.validator.wording import EPSILON, named, seconds


def _is_at(slot: Slot, wanted: Slot | None) -> bool:
    return wanted is not None and slot[:2] == wanted[:2] and wanted.tier in (0, slot.tier)


class Replay:
    """Trusts only what a plan file holds: lengths and boxes come from the tasks and the yard."""

    def __init__(self, situation: Situation, plan: Plan) -> None:
        self.situation, self.block, self.plan = situation, situation.block, plan
        self.tasks = {task.id: task for task in situation.tasks}
        self.loads = {side: crane.load for side, crane in situation.cranes.items()}
        self.stacks = Stacks(self.block, situation.yard)
        self.chains: dict[str, deque[str]] = defaultdict(deque)
        """Each box's tasks that are not yet done, in order."""
        self.down_s: dict[str, float] = {}
        self.relayed_by: dict[str, Side] = {}
        self.begun: set[str] = set()
        self.done: set[str] = set()
        self.task_stacks: set[Stack] = set()
        self.trusted: set[str] = set()
        """The boxes, not yet picked, for whose place there is only their task's word."""
        self.unsettled: set[Stack] = set()
        """On trust, the stacks that a box is on its way to. It waits for no task that came later,
        so the tiers that those name say nothing of the order."""
        self.passing = {self.tasks[name].box for name in situation.started if name in self.tasks}
        """The boxes that are on their way, on which a relayed box may stand."""
        self.work: list[tuple[Operation, float]] = []
        """The plan's operations, each with the bay at which the gantry stands for it."""

    def run(self) -> list[str]:
        self._stock()
        found = []
        for operation in self.plan.operations:
            carried = self.loads[operation.side]
            handle = self._pick if operation.action is Action.PICK else self._drop
            found += [f"{named(operation)}: {fault}" for fault in handle(operation)]
            load = self.loads[operation.side] or carried
            length_ft = load.length_ft if load else 20
            self.work.append((operation, self.block.gantry_bay(operation.slot, length_ft)))
        return [*found, *self._unfinished()]

    def _stock(self) -> None:
        """On trust, place each box that the yard lacks where its first task finds it."""
        situation = self.situation
        for task in self.tasks.values():
            ground = self.block.stacks(task.destination, task.length_ft)
            self.task_stacks.update(ground)
            if task.id in situation.started and not situation.yard.complete:
                self.unsettled.update(ground)
        seen = {load.box for load in self.loads.values() if load}
        for task in self.tasks.values():
            self.chains[task.box].append(task.id)
            is_new = task.box not in seen and situation.yard.find(task.box) is None
            if task.origin and is_new and not situation.yard.complete:
                ground = self.block.stacks(task.origin, task.length_ft)
                self.task_stacks.update(ground)
                self.trusted.add(task.box)
                if self.unsettled.isdisjoint(ground):
                    self.stacks.put(Box(task.box, task.origin, task.length_ft))
            seen.add(task.box)

    def _pick(self, operation: Operation) -> Iterator[str]:
        if carried := self.loads[operation.side]:
            yield f"the crane already carries {carried.box}"
        task = self.tasks.get(operation.task)
        box = self.stacks.at(operation.slot)
        if task is None:
            yield "there is no such task"
        elif not operation.rehandle:
            yield from self._task_pick_faults(operation, task)
            box = Box(task.box, operation.slot, task.length_ft)
        elif box is None:
            yield f"no box is known to be at {operation.slot}"
        box = box or Box(operation.box, operation.slot)
        if operation.container not in (None, box.name) and not box.name.startswith("#"):
            yield f"it names {operation.container}, but the box is {box.name}"
        if operation.start_s < self.down_s.get(box.name, operation.start_s) - EPSILON:
            yield f"the box is not set down until {seconds(self.down_s[box.name])}"
        yield from self._lift(box)
        self.loads[operation.side] = Load(box, operation.task, operation.rehandle)

    def _lift(self, box: Box) -> Iterator[str]:
        """On trust, a task's word outranks an older record of what stands in or on its slot."""
        trusted = box.name in self.trusted
        for other in self.stacks.sharing(box) if trusted else ():
            old = other == self.situation.yard.find(other.name) and not self.chains[other.name]
            if old and other.slot.tier >= box.slot.tier:
                self.stacks.take(other.name)
        if not trusted or self.unsettled.isdisjoint(self.block.stacks(box.slot, box.length_ft)):
            yield from self.stacks.lift_faults(box)
        self.trusted.discard(box.name)
        self.stacks.take(box.name)

    def _task_pick_faults(self, operation: Operation, task: Task) -> Iterator[str]:
        yield from self._timing_faults(operation, task)
        if task.id in self.done:
            yield "the task is already done"
        elif (first := self.chains[task.box][0]) != task.id:
            yield f"{first} comes first for {task.box}"
        if self.relayed_by.get(task.id) is operation.side:
            yield "a relay's second leg is for the other crane"
        if box := self.stacks.find(task.box):
            if box.slot != operation.slot:
                yield f"wrong origin: the box is at {box.slot}, not at {operation.slot}"
        elif any(load and load.box == task.box for load in self.loads.values()):
            yield "the box is not there: a crane carries it"
        elif self.situation.yard.complete and not self.block.is_lane(operation.slot):
            yield f"{task.box} is not in the yard"
        elif not _is_at(operation.slot, task.origin):
            yield f"wrong origin: the task starts from {task.origin}, not from {operation.slot}"

    def _timing_faults(self, operation: Operation, task: Task) -> Iterator[str]:
        if task.id in self.situation.held:
            yield "the task is held"
        start_s = operation.start_s + EPSILON
        if operation.action is Action.PICK and start_s < (task.release_s or start_s):
            yield f"before the task's release at {seconds(task.release_s or 0)}"
        if self.block.is_lane(operation.slot) and start_s < (task.ready_s or start_s):
            yield f"before the vehicle is ready at {seconds(task.ready_s or 0)}"

    def _drop(self, operation: Operation) -> Iterator[str]:
        load, self.loads[operation.side] = self.loads[operation.side], None
        if load is None:
            yield "the crane carries no box"
            return
        # Only a running twin parks a load that it had picked for a task.
        parked = operation.rehandle and load is self.situation.cranes[operation.side].load
        if load.task != operation.task or (load.rehandle != operation.rehandle and not parked):
            yield f"the crane carries {load.box}, which it picked for another move of {load.task}"
        if operation.container not in (None, load.box) and not load.box.startswith("#"):
            yield f"it names {operation.container}, but the box is {load.box}"
        box, task = Box(load.box, operation.slot, load.length_ft), self.tasks.get(load.task)
        on_trust = not self.situation.yard.complete
        if operation.rehandle:
            yield from self._aside_faults(box, load)
            known = self.block.in_buffer(box.slot.bay) and box.slot[:2] not in self.task_stacks
            on_trust &= box.slot == load.source or not known
        elif task is None:
            yield "there is no such task"
        else:
            yield from self._timing_faults(operation, task)
            self.begun.add(task.id)
            if _is_at(operation.slot, task.destination):
                self._finish(task)
            else:
                yield from self._relay_faults(box, task, load.source)
                self.relayed_by[task.id] = operation.side
                self.passing.add(box.name)
                on_trust &= not self.block.in_buffer(box.slot.bay)
        if not self.block.is_lane(box.slot):
            yield from self.stacks.landing_faults(box, on_trust)
        under_way = load.task in self.situation.started and load.task in self.done
        if not under_way or self.situation.yard.keeps(box):
            self.stacks.put(box)
        self.down_s[box.name] = operation.end_s

    def _finish(self, task: Task) -> None:
        if task.id not in self.done:
            self.done.add(task.id)
            self.chains[task.box].remove(task.id)
        self.passing.discard(task.box)

    def _aside_faults(self, box: Box, load: Load) -> Iterator[str]:
        if box.slot == load.source:
            return
        if self.block.is_lane(box.slot):
            yield "a rehandled box is set down in a lane"
        if self.situation.closed.intersection(self.block.stacks(box.slot, box.length_ft)):
            yield f"the stack at {box.slot} is closed"

    def _relay_faults(self, box: Box, task: Task, source: Slot) -> Iterator[str]:
        stacks = self.block.stacks(box.slot, box.length_ft)
        if not stacks or not all(self.block.in_buffer(bay) for bay, _ in stacks):
            yield f"{box.slot} is neither the destination ({task.destination}) nor in the buffer"
            return
        if task.id in self.relayed_by:
            yield "the task has more than two legs"
        if self.situation.closed.intersection(stacks):
            yield f"the stack at {box.slot} is closed"
        stored = any(other.name not in self.passing for other in self.stacks.sharing(box))
        if stored or self.task_stacks.intersection(stacks):
            yield f"relayed through {box.slot}, a stack that a task or the inventory uses"
        mode = self.situation.started.get(task.id, self.situation.mode)
        ends = [self.block.gantry_bay(end, box.length_ft) for end in (source, task.destination)]
        if mode is not Mode.FREE and task.id not in self.situation.started:
            for side in Side:
                reach = self.situation.reach(side, mode)
                if reach and all(reach.holds(end) for end in ends):
                    yield f"relayed although the {side} crane reaches both ends in {mode} mode"

    def _unfinished(self) -> Iterator[str]:
        situation = self.situation
        for side, load in self.loads.items():
            if load and load is not situation.cranes[side].load:
                yield f"{load.task}: the {side} crane never sets {load.box} down"
        for name in self.tasks:
            if name in self.begun and name not in self.done:
                yield f"{name}: its box never reaches its destination"
            elif name not in self.done and not situation.horizon and name not in situation.held:
                yield f"{name}: the plan does not do this task"
