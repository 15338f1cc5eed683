"""From a solver's steps to a plan: operations, what each waits for, and the gantries' paths."""

from collections.abc import Iterable, Iterator, Sequence

from scheduler.model.block import Side, Stack
from scheduler.model.lanes import OnVehicle
from scheduler.model.paths import gantry_path
from scheduler.model.plan import Action, Operation, Plan
from scheduler.model.problem import Problem, Step


def assemble(problem: Problem, steps: Iterable[Step], lower_bound_s: float | None = None) -> Plan:
    situation = problem.situation
    steps = sorted(steps, key=lambda step: step.start_s)
    operations = tuple(_operations(problem, steps))
    return Plan(
        situation.mode,
        operations,
        {side: gantry_path(situation, side, operations) for side in Side},
        {side: _conflict_wait_s(problem, side, steps) for side in Side},
        max((operation.end_s for operation in operations), default=float(situation.now_s)),
        None if lower_bound_s is None else float(lower_bound_s),
    )


def _ends(steps: Sequence[Step]) -> dict[tuple[int, Action], int]:
    """Where each move's first pick and last drop are among the steps."""
    ends: dict[tuple[int, Action], int] = {}
    for index, step in enumerate(steps):
        if step.action is Action.DROP or (step.move, step.action) not in ends:
            ends[step.move, step.action] = index
    return ends


def _operations(problem: Problem, steps: Sequence[Step]) -> Iterator[Operation]:
    ends = _ends(steps)
    after: list[set[int]] = [set() for _ in steps]
    for before, before_action, later, later_action, _ in problem.order:
        after[ends[later, later_action]].add(ends[before, before_action])
    last: dict[Stack | str, int] = {}
    for index, step in enumerate(steps):
        move = problem.moves[step.move]
        box = move.container or f"#{move.task}"
        things: list[Stack | str] = [
            *problem.situation.block.stacks(step.slot, move.length_ft),
            box,
        ]
        for thing in things:
            if thing in last:
                after[index].add(last[thing])
            last[thing] = index
        places = (
            t.task.on_vehicle for t in move.transfers if ends.get((step.move, t.action)) == index
        )
        yield Operation(
            step.side,
            move.task,
            step.action,
            step.slot,
            float(step.start_s),
            float(step.end_s),
            move.container,
            move.length_ft,
            move.rehandle,
            final=move.final and index == ends[step.move, Action.DROP],
            after=tuple(sorted(after[index])),
            housekeeping=move.housekeeping,
            why=move.why,
            on_vehicle=next(places, OnVehicle.CENTRE),
        )


def _lanes_ready_s(problem: Problem, steps: Sequence[Step]) -> dict[int, float]:
    """For each step that waits for one vehicle to make way for the next, until when."""
    ends = _ends(steps)
    ready_s: dict[int, float] = {}
    for before, before_action, after, after_action, gap_s in problem.order:
        if gap_s:
            index, at_s = ends[after, after_action], steps[ends[before, before_action]].end_s
            ready_s[index] = max(ready_s.get(index, 0.0), at_s + gap_s)
    return ready_s


def _conflict_wait_s(problem: Problem, side: Side, steps: Sequence[Step]) -> float:
    """The time that a crane loses to the other: all its waiting but for releases and vehicles."""
    situation, ends = problem.situation, _ends(steps)
    block, crane = situation.block, situation.cranes[side]
    bay, row, free_s = crane.bay, crane.row, max(crane.free_s, situation.now_s)
    lost_s, lane_s = 0.0, _lanes_ready_s(problem, steps)
    for index, step in enumerate(steps):
        if step.side is not side:
            continue
        move = problem.moves[step.move]
        to_bay = block.gantry_bay(step.slot, move.length_ft)
        could_s = free_s + block.travel_s(to_bay - bay, step.slot.row - row) * crane.pace.travel
        last_drop = ends[step.move, Action.DROP]
        if index == last_drop:
            could_s = max(could_s, move.drop_from_s)
        elif step.action is Action.PICK:
            could_s = max(could_s, move.pick_from_s)
            if move.drop_from_s > could_s and steps[last_drop].side is side:
                bays = block.gantry_bay(move.destination, move.length_ft) - to_bay
                way_s = block.travel_s(bays, move.destination.row - step.slot.row)
                carry_s = step.end_s - step.start_s + way_s * crane.pace.travel
                could_s = max(could_s, move.drop_from_s - carry_s)
        lost_s += max(0.0, step.start_s - max(could_s, lane_s.get(index, could_s)))
        bay, row, free_s = to_bay, step.slot.row, step.end_s
    return round(float(lost_s), 6)
