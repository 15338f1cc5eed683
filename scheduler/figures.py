"""What a plan achieves."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from scheduler.model.block import Side
from scheduler.model.plan import Action, Plan
from scheduler.model.situation import Situation
from scheduler.model.tasks import Task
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
        if task.ready_s is not None and block.is_lane(operation.slot):
            waits_s[operation.side].append(operation.start_s - task.ready_s)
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
