"""True times and cost for a solution of the integer model, which rounds and leaves slack."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from scheduler.model.block import Side, Stack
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
    situation = problem.situation
    total = 0.0
    releases = {task.id: task.release_s or 0.0 for task in situation.tasks}
    for move, end_s in zip(problem.moves, ends_s, strict=True):
        late_s = 0.0 if move.due_s is None else max(end_s - move.due_s, 0.0)
        turn_s = end_s - releases.get(move.task, 0.0)
        total += move.weight * (turn_s + situation.lateness_weight * late_s)
    return total


def retime(problem: Problem, steps: Sequence[Step]) -> list[Step]:
    """The same steps, with the same right of way, each as early as it can be."""
    timer = _Timer(problem)
    last_step_of = {step.move: index for index, step in enumerate(steps)}
    timed = [timer.add(step, index == last_step_of[step.move]) for index, step in enumerate(steps)]
    return sorted(timed, key=lambda step: step.start_s)


MoveEnd = tuple[int, Action]
"""A move's first pick or its last drop."""


class _Timer:
    """Takes steps in start order, and gives each the earliest time that those before it allow."""

    def __init__(self, problem: Problem) -> None:
        situation = problem.situation
        self._moves, self._block, self._cranes = problem.moves, situation.block, situation.cranes
        self._rows = {side: crane.row for side, crane in self._cranes.items()}
        self._stands = {
            side: [(crane.bay, max(crane.free_s, situation.now_s))]
            for side, crane in self._cranes.items()
        }
        """For each crane, the bays at which it has stood, each with the time until which it did."""
        self._move_free_s: dict[int, float] = {}
        self._stack_free_s: dict[Stack, float] = {}
        self._ended_s: dict[MoveEnd, float] = {}
        self._needs: dict[MoveEnd, list[tuple[MoveEnd, float]]] = defaultdict(list)
        for rule in problem.order:
            before = rule.before, rule.before_action
            self._needs[rule.after, rule.after_action].append((before, rule.gap_s))

    def add(self, step: Step, is_last_drop: bool) -> Step:
        move = self._moves[step.move]
        bay = self._block.gantry_bay(step.slot, move.length_ft)
        stacks = self._block.stacks(step.slot, move.length_ft)
        is_first_pick = step.action is Action.PICK and step.move not in self._move_free_s
        move_end = (step.move, step.action)

        not_before_s = [self._arrival_s(step, bay), *self._clear_s(step.side, bay)]
        not_before_s.append(self._move_free_s.get(step.move, 0.0))
        not_before_s += [self._stack_free_s.get(stack, 0.0) for stack in stacks]
        if is_first_pick or is_last_drop:
            not_before_s.append(move.pick_from_s if is_first_pick else move.drop_from_s)
            not_before_s += [
                self._ended_s.get(need, 0.0) + gap_s for need, gap_s in self._needs[move_end]
            ]
        start_s = max(not_before_s)
        pace = self._cranes[step.side].pace.handling
        end_s = start_s + self._block.handling_at_s(step.slot) * pace

        self._move_free_s[step.move] = end_s
        self._stack_free_s.update(dict.fromkeys(stacks, end_s))
        if is_first_pick or is_last_drop:
            self._ended_s[move_end] = end_s
        self._stands[step.side].append((bay, end_s))
        self._rows[step.side] = step.slot.row
        return step._replace(start_s=start_s, end_s=end_s)

    def _arrival_s(self, step: Step, bay: float) -> float:
        last_bay, free_s = self._stands[step.side][-1]
        travel_s = self._block.travel_s(bay - last_bay, step.slot.row - self._rows[step.side])
        return free_s + travel_s * self._cranes[step.side].pace.travel

    def _clear_s(self, side: Side, bay: float) -> Iterator[float]:
        """For each time that the other crane stood too close to this bay, when it had cleared."""
        if self._cranes[side.other].fixed:
            return
        slowest = max(crane.pace.travel for crane in self._cranes.values())
        for other_bay, until_s in self._stands[side.other]:
            overlap = (bay - other_bay) * side.inward + self._block.safety_bays
            if overlap > 1e-9:
                yield until_s + self._block.travel_s(overlap) * slowest
