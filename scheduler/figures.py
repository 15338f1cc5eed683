"""What a plan achieves."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from statistics import fmean

from scheduler.model.block import Block, Side, Slot
from scheduler.model.plan import Action, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
from scheduler.model.transfers import transfers_of
from scheduler.validator.cranes import gaps


@dataclass(frozen=True)
class Figures:
    tasks: int
    done: int
    makespan_s: float
    mean_turn_s: float
    late: int
    relays: int
    rehandles: int
    min_gap_m: float
    conflict_wait_s: Mapping[Side, float]
    vehicle_wait_s: Mapping[Side, float]
    """At each end, the mean wait of the vehicles that have a ready time."""


def figures(situation: Situation, plan: Plan) -> Figures:
    block = situation.block
    tasks = {task.id: task for task in situation.tasks}
    ends_s: dict[Task, float] = {}
    legs: Counter[str] = Counter()
    waits_s: dict[Side, list[float]] = {side: [] for side in Side}
    for operation in plan.operations:
        if operation.rehandle:
            continue
        task = tasks[operation.task]
        if operation.action is Action.DROP:
            ends_s[task] = operation.end_s
            legs[task.id] += 1
    for end, wait_s in _vehicle_waits_s(block, tasks, plan):
        waits_s[end].append(wait_s)
    turns_s = [end_s - (task.release_s or 0) for task, end_s in ends_s.items()]
    _, gaps_in_bays = gaps(plan)
    return Figures(
        tasks=len(tasks),
        done=len(ends_s),
        makespan_s=plan.makespan_s,
        mean_turn_s=fmean(turns_s) if turns_s else 0.0,
        late=sum(task.due_s is not None and end_s > task.due_s for task, end_s in ends_s.items()),
        relays=sum(count > 1 for count in legs.values()),
        rehandles=plan.rehandles,
        min_gap_m=float(gaps_in_bays.min()) * block.bay_m,
        conflict_wait_s=dict(plan.conflict_wait_s),
        vehicle_wait_s={side: fmean(waits) for side, waits in waits_s.items() if waits},
    )


def _vehicle_waits_s(
    block: Block, tasks: Mapping[str, Task], plan: Plan
) -> Iterator[tuple[Side, float]]:
    """From when a vehicle could stand in a lane. A carrier waits until it may enter one."""
    free_s: dict[Slot, float] = {}
    entered_s: dict[str, float] = {}
    for operation in plan.operations:
        if operation.rehandle or not block.is_lane(operation.slot):
            continue
        task, served_s = tasks[operation.task], operation.start_s
        for transfer in transfers_of(block, task):
            if transfer.action is not operation.action:
                continue
            if not transfer.lanes.is_ground:
                served_s -= transfer.lead_in_s
            elif transfer.is_ahead_of_vehicle:
                served_s = operation.end_s
            else:
                served_s = entered_s.setdefault(transfer.vehicle, free_s.get(operation.slot, 0.0))
            free_s[operation.slot] = max(operation.end_s, task.ready_s or 0.0) + transfer.lead_out_s
        if task.ready_s is not None:
            yield operation.side, max(0.0, served_s - task.ready_s)
