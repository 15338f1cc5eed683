"""What a plan achieves."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean

from scheduler.model.block import Side
from scheduler.model.plan import Action, Plan
from scheduler.model.situation import Situation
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
    block, tasks = situation.block, {task.id: task for task in situation.tasks}
    work = [(tasks[o.task], o) for o in plan.operations if not o.rehandle]
    ends = {task: o.end_s for task, o in work if o.action is Action.DROP}
    drops = Counter(task.id for task, o in work if o.action is Action.DROP)
    waits: dict[Side, list[float]] = {}
    for task, operation in work:
        if task.ready_s is not None and block.is_lane(operation.slot):
            waits.setdefault(operation.side, []).append(operation.start_s - task.ready_s)
    return Figures(
        tasks=len(tasks),
        done=len(ends),
        makespan_s=plan.makespan_s,
        mean_turn_s=fmean([end_s - (task.release_s or 0) for task, end_s in ends.items()] or [0]),
        late=sum(task.due_s is not None and end_s > task.due_s for task, end_s in ends.items()),
        relays=sum(count > 1 for count in drops.values()),
        rehandles=plan.rehandles,
        min_gap_m=float(gaps(plan)[1].min()) * block.bay_m,
        conflict_wait_s=dict(plan.conflict_wait_s),
        vehicle_wait_s={side: fmean(waits[side]) for side in Side if side in waits},
    )
