"""The rules of boxes, found by carrying out the plan one operation at a time."""

from collections.abc import Iterator

from scheduler.model.block import Mode, Side, Slot, Stack
from scheduler.model.names import box_name
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.situation import Load, Situation
from scheduler.model.tasks import Task
from scheduler.model.yard import Box
from scheduler.validator import areas
from scheduler.validator.reach import reaches
from scheduler.validator.stacks import Stacks
from scheduler.validator.tasks import Progress, is_at, tasks_concerned
from scheduler.validator.trust import Trust
from scheduler.validator.wording import EPSILON, named, seconds


class Replay:
    """Believes only what a plan file holds: lengths and facts come from the tasks and the yard."""

    def __init__(self, situation: Situation, plan: Plan) -> None:
        self.situation, self.block, self.plan = situation, situation.block, plan
        tasks = tasks_concerned(situation, plan)
        self.progress = Progress(situation, tasks)
        self.stacks = Stacks(situation.yard)
        self.trust = Trust(situation, self.progress, self.stacks)
        self.loads = {side: crane.load for side, crane in situation.cranes.items()}
        self.task_stacks = set(self.trust.origins)
        """The stacks that no relay may use: in a running twin, those whose height only a task
        tells of, and in a whole plan, all that tasks name."""
        lowest: dict[Stack, int] = {}
        for task in tasks:
            for stack in self.block.stacks(task.destination, task.length_ft):
                tier = task.destination.tier if task.destination else 0
                lowest[stack] = min(tier, lowest.get(stack, tier))
        for stack, tier in lowest.items():
            if not situation.horizon or (tier > 1 and not situation.yard.complete):
                self.task_stacks.add(stack)
        self.parked = set(situation.parked)
        """The boxes that were set aside in the buffer. They may be taken on without a task."""
        self.passing = {task.box for task in tasks if task.id in situation.started}
        """The boxes that are on their way, on which a relayed box may stand."""
        self.gone: set[str] = set()
        """The boxes that have left on a vehicle."""
        self.down_s: dict[str, float] = {}
        """When each box was last set down."""
        self.strays: set[str] = set()
        """The boxes that need an area, and that the plan has put in the buffer."""
        self.relayed_from: dict[str, Slot] = {}
        """By task, where its box stood before the relay."""
        self.work: list[tuple[Operation, float]] = []
        """The plan's operations, each with the bay at which the gantry stands for it."""

    def run(self) -> list[str]:
        found = []
        for operation in self.plan.operations:
            carried = self.loads[operation.side]
            handle = self._pick if operation.action is Action.PICK else self._drop
            found += [f"{named(operation)}: {fault}" for fault in handle(operation)]
            load = self.loads[operation.side] or carried
            length_ft = load.length_ft if load else 20
            self.work.append((operation, self.block.gantry_bay(operation.slot, length_ft)))
        return [*found, *self._leftover_faults(), *self.progress.unfinished_faults()]

    def _pick(self, operation: Operation) -> Iterator[str]:
        carried = self.loads[operation.side]
        if carried:
            yield f"the crane already carries {carried.box}"
        task = self.progress.tasks.get(operation.task)
        if task is None and not operation.housekeeping:
            yield "there is no such task"
        if task and not operation.rehandle:
            yield from self._task_pick_faults(operation, task)
            known = self.stacks.find(task.box)
            facts = known.facts.updated(task.facts) if known else task.facts
            box = Box(task.box, operation.slot, task.length_ft, facts)
        else:
            known = self.stacks.at(operation.slot)
            box = known or Box(operation.box, operation.slot)
            if known is None and operation.rehandle:
                yield f"no box is known to be at {operation.slot}"
        may_not_stay = box.name in self.parked or self._is_stray(box)
        if operation.housekeeping and not (self.situation.housekeeping or may_not_stay):
            yield "the site has not turned housekeeping on"
        if operation.rehandle and self.progress.is_held(box.name):
            yield f"the next task for {box.name} is held"
        yield from self._handling_faults(operation, box)
        yield from self._stay_faults(operation, box)
        is_order_known = self.trust.is_order_known(box)
        self.trust.prove(box)
        if is_order_known:
            yield from self.stacks.lift_faults(box)
        self.stacks.lift(box)
        self.strays.discard(box.name)
        self.parked.discard(box.name)
        self.gone.discard(box.name)
        load = Load(box, operation.task, operation.rehandle, operation.housekeeping)
        self.loads[operation.side] = load

    def _task_pick_faults(self, operation: Operation, task: Task) -> Iterator[str]:
        yield from self.progress.timing_faults(operation, task)
        yield from self.progress.turn_faults(operation, task)
        box, slot = self.stacks.find(task.box), operation.slot
        is_arrival = self.block.is_lane(slot) and is_at(slot, task.origin)
        if box:
            if box.slot != slot:
                yield f"wrong origin: the box is at {box.slot}, not at {slot}"
        elif any(load and load.box == task.box for load in self.loads.values()):
            yield "the box is not there: a crane carries it"
        elif task.box in self.gone and not is_arrival:
            yield f"{task.box} has left the block"
        elif self.situation.yard.complete and not self.block.is_lane(slot):
            yield f"{task.box} is not in the yard"
        elif not is_at(slot, task.origin):
            yield f"wrong origin: the task starts from {task.origin}, not from {slot}"

    def _handling_faults(self, operation: Operation, box: Box) -> Iterator[str]:
        """What holds for a pick and for a drop alike."""
        is_named = operation.container is not None and not box.name.startswith("#")
        if is_named and box_name(operation.box) != box_name(box.name):
            yield f"it names {operation.container}, but the box is {box.name}"
        yield from areas.closure_faults(self.block, self.situation.closures, box)

    def _stay_faults(self, pick: Operation, box: Box) -> Iterator[str]:
        down_s = self.down_s.get(box.name, pick.start_s)
        stay_s = pick.start_s - down_s
        if stay_s < -EPSILON:
            yield f"the box is not set down until {seconds(down_s)}"
        if box.name in self.strays and stay_s > areas.LONGEST_STAY_S + EPSILON:
            yield f"{box.name} needs an area, but has been in the buffer for {seconds(stay_s)}"

    def _drop(self, operation: Operation) -> Iterator[str]:
        load, self.loads[operation.side] = self.loads[operation.side], None
        if load is None:
            yield "the crane carries no box"
            return
        box = load.record._replace(slot=operation.slot)
        task = None if operation.rehandle else self.progress.tasks.get(operation.task)
        was_aloft = load is self.situation.cranes[operation.side].load
        if not _is_same_move(load, operation, task, was_aloft):
            move = load.task or "housekeeping"
            yield f"the crane carries {load.box}, which it picked for another move of {move}"
        yield from self._handling_faults(operation, box)
        is_delivery = task is not None and self._is_destination(box, task)
        if not self.block.is_lane(box.slot):
            on_trust = self._is_on_trust(box, load, operation.rehandle, is_delivery)
            yield from self.stacks.landing_faults(box, on_trust)
        if operation.rehandle:
            yield from self._set_aside(operation, box, load, was_aloft)
        elif task is None:
            yield "there is no such task"
        elif is_delivery:
            yield from self._deliver(operation, box, task)
        else:
            yield from self._relay(operation, box, task, load.source)
        # A crane that had its box before the plan began has to put it somewhere.
        if self._is_stray(box) and not (is_delivery or was_aloft or self._is_homing(load)):
            self.strays.add(box.name)
        # On trust, later tasks in its stack were accepted without regard to a box under way.
        was_under_way = is_delivery and load.task in self.situation.started
        if was_under_way and not self.situation.yard.keeps(box):
            self.stacks.lose_track(box)
        else:
            self.stacks.put(box)
        self.down_s[box.name] = operation.end_s

    def _is_destination(self, box: Box, task: Task) -> bool:
        """For a task that names none, that is any stack but those that a relay may use."""
        if task.destination:
            return is_at(box.slot, task.destination)
        return not self._is_within_buffer(box)

    def _is_on_trust(self, box: Box, load: Load, is_rehandle: bool, is_delivery: bool) -> bool:
        """Whether unknown boxes may stand in a stack. The twin knows those that it has filled."""
        if self.situation.yard.complete:
            return False
        if is_delivery or not self.block.in_buffer(box.slot.bay):
            return True
        return is_rehandle and (box.slot == load.source or box.slot[:2] in self.task_stacks)

    def _set_aside(self, drop: Operation, box: Box, load: Load, was_aloft: bool) -> Iterator[str]:
        if self._touches_buffer(box):
            self.parked.add(box.name)
        if box.slot == load.source:
            return
        if self.block.is_lane(box.slot):
            yield "a rehandled box is set down in a lane"
        yield from self._closed_stack_faults(box)
        if not self._touches_buffer(box):
            yield from areas.storage_faults(self.block, box)
        elif drop.housekeeping and not (was_aloft or self._is_homing(load)):
            yield f"housekeeping puts a box in the buffer, at {box.slot}"

    def _deliver(self, drop: Operation, box: Box, task: Task) -> Iterator[str]:
        yield from self.progress.timing_faults(drop, task)
        yield from areas.storage_faults(self.block, box)
        if task.destination is None:
            yield from self._choice_faults(box, task)
        if task.id in self.relayed_from:
            yield from self._needless_relay_faults(box, task, self.relayed_from[task.id])
        self.progress.finish(task)
        self.passing.discard(box.name)
        if self.block.is_lane(box.slot):
            self.gone.add(box.name)

    def _choice_faults(self, box: Box, task: Task) -> Iterator[str]:
        if self.block.is_lane(box.slot):
            yield "the task asks for a stack, but its box is set down in a lane"
            return
        if self._touches_buffer(box):
            yield f"{box.slot} reaches into the buffer, where no stack may be chosen"
        yield from self._closed_stack_faults(box)
        if task.to_area:
            yield from areas.to_area_faults(self.block, box, task.to_area)

    def _relay(self, drop: Operation, box: Box, task: Task, source: Slot) -> Iterator[str]:
        yield from self.progress.timing_faults(drop, task)
        if self._is_within_buffer(box):
            if task.id in self.progress.relayed_by:
                yield "the task has more than two legs"
            yield from self._closed_stack_faults(box)
            has_stock = (
                {other.name for other in self.stacks.sharing(box)} - self.passing - self.parked
            )
            if has_stock or self.task_stacks.intersection(self.stacks.ground(box)):
                yield f"relayed through {box.slot}, a stack that a task or the inventory uses"
            if self.block.lanes_at(source):
                self.progress.unloaded.add(task.id)
            else:
                self.relayed_from.setdefault(task.id, source)
        else:
            yield f"{box.slot} is neither the destination ({task.destination}) nor in the buffer"
        self.progress.relayed_by[task.id] = drop.side
        self.passing.add(box.name)

    def _needless_relay_faults(self, box: Box, task: Task, source: Slot) -> Iterator[str]:
        """Only free mode relays a box that one crane could take all the way."""
        mode = self.situation.mode
        if mode is Mode.FREE or task.id in self.situation.started:
            return
        ends = [self.block.gantry_bay(end, box.length_ft) for end in (source, box.slot)]
        for side in Side:
            if reaches(self.situation, side, mode, *ends):
                yield f"relayed although the {side} crane reaches both ends in {mode} mode"

    def _closed_stack_faults(self, box: Box) -> Iterator[str]:
        if self.situation.closed.intersection(self.stacks.ground(box)):
            yield f"the stack at {box.slot} is closed"

    def _is_stray(self, box: Box) -> bool:
        """Whether it is in the buffer but needs an area. It is taken on even without a task."""
        return self._touches_buffer(box) and bool(areas.missing_areas(self.block, box))

    def _is_homing(self, load: Load) -> bool:
        """Housekeeping may hand a box that stood outside its area to the other crane."""
        was_astray = load.housekeeping and areas.missing_areas(self.block, load.record)
        return bool(was_astray) and not self._touches_buffer(load.record)

    def _touches_buffer(self, box: Box) -> bool:
        return any(self.block.in_buffer(bay) for bay, _ in self.stacks.ground(box))

    def _is_within_buffer(self, box: Box) -> bool:
        ground = self.stacks.ground(box)
        return bool(ground) and all(self.block.in_buffer(bay) for bay, _ in ground)

    def _leftover_faults(self) -> Iterator[str]:
        for side, load in self.loads.items():
            if load and load is not self.situation.cranes[side].load:
                yield f"{load.task or 'housekeeping'}: the {side} crane never sets {load.box} down"
        for name in sorted(self.strays):
            yield f"{name} needs an area, but the plan leaves it in the buffer"


def _is_same_move(load: Load, drop: Operation, task: Task | None, was_aloft: bool) -> bool:
    """A running twin may set a box aside that it had picked for a task, or the other way round."""
    if was_aloft:
        return drop.rehandle or (task is not None and task.box == load.box)
    return (load.task, load.rehandle) == (drop.task, drop.rehandle)
