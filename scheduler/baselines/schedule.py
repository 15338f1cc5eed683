"""True times and cost for a solution of the integer model, which rounds and leaves slack."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from scheduler.model.block import Stack
from scheduler.model.plan import Action
from scheduler.model.problem import Problem, Step
from scheduler.model.tasks import Objective


def cost(problem: Problem, steps: Iterable[Step]) -> float:
    ends = {step.move: step.end_s for step in sorted(steps, key=lambda step: step.start_s)}
    if problem.situation.objective is Objective.MAKESPAN:
        return max(ends.values())
    return turn_cost(problem, [ends[index] for index in range(len(problem.moves))])


def turn_cost(problem: Problem, ends_s: Sequence[float]) -> float:
    """The weighted turn time and lateness, if the moves end at these times."""
    situation, total = problem.situation, 0.0
    releases = {task.id: task.release_s or 0.0 for task in situation.tasks}
    for move, end_s in zip(problem.moves, ends_s, strict=True):
        late_s = 0.0 if move.due_s is None else max(end_s - move.due_s, 0.0)
        turn_s = end_s - releases.get(move.task, 0.0)
        total += move.weight * (turn_s + situation.lateness_weight * late_s)
    return total


def retime(problem: Problem, steps: Sequence[Step]) -> list[Step]:
    """The same steps, with the same right of way, each as early as it can be."""
    situation, block = problem.situation, problem.situation.block
    cranes = situation.cranes
    slowest = max(crane.pace.travel for crane in cranes.values())
    rows = {side: crane.row for side, crane in cranes.items()}
    # For each crane, the bays at which it has stood, each with the time until which it did.
    stood = {side: [(c.bay, max(c.free_s, situation.now_s))] for side, c in cranes.items()}

    ended: dict[Stack | int | tuple[int, Action], float] = defaultdict(float)
    lasts = {step.move: index for index, step in enumerate(steps)}
    needs = defaultdict(list)
    for rule in problem.order:
        needs[rule.after, rule.after_action].append((rule.before, rule.before_action))
    timed = []
    for index, step in enumerate(steps):
        side, move, pace = step.side, problem.moves[step.move], cranes[step.side].pace
        bay, (last_bay, free_s) = block.gantry_bay(step.slot, move.length_ft), stood[side][-1]
        waits = [free_s + block.travel_s(bay - last_bay, step.slot.row - rows[side]) * pace.travel]
        things: list[Stack | int | tuple[int, Action]]
        things = [step.move, *block.stacks(step.slot, move.length_ft)]
        is_pick = step.action is Action.PICK
        if index == lasts[step.move] or (is_pick and step.move not in ended):
            waits.append(move.pick_from_s if is_pick else move.drop_from_s)
            waits += [ended[need] for need in needs[step.move, step.action]]
            things.append((step.move, step.action))
        for other_bay, until_s in () if cranes[side.other].fixed else stood[side.other]:
            overlap = (bay - other_bay) * side.inward + block.safety_bays
            if overlap > 1e-9:
                waits.append(until_s + block.travel_s(overlap) * slowest)
        start_s = max(*waits, *(ended[thing] for thing in things))
        end_s = start_s + block.handling_s(step.slot.tier) * pace.handling
        ended.update(dict.fromkeys(things, end_s))
        stood[side].append((bay, end_s))
        rows[side] = step.slot.row
        timed.append(step._replace(start_s=start_s, end_s=end_s))
    return sorted(timed, key=lambda step: step.start_s)
