"""The judge of plans. It repeats the rules on purpose, and shares no logic with the solvers."""

from collections.abc import Iterator
from itertools import pairwise

from scheduler.model.block import Side
from scheduler.model.plan import Plan
from scheduler.model.situation import Situation
from scheduler.validator.cranes import crane_faults, gap_faults
from scheduler.validator.lanes import lane_faults
from scheduler.validator.replay import Replay
from scheduler.validator.wording import EPSILON, named, seconds

LARGEST = 1e12
"""No time or position is this large, and sums of those below it stay exact enough."""


def faults(situation: Situation, plan: Plan) -> list[str]:
    """Each rule that the plan breaks, in words. A valid plan has none."""
    malformed = list(_malformed(situation, plan))
    if malformed:
        return malformed
    replay = Replay(situation, plan)
    found = replay.run()
    for side in Side:
        work = [pair for pair in replay.work if pair[0].side is side]
        found += crane_faults(situation, side, work, plan.paths[side])
    found += gap_faults(situation, plan)
    found += lane_faults(situation, plan)
    end_s = max((operation.end_s for operation in plan.operations), default=None)
    if end_s is not None and abs(plan.makespan_s - end_s) > EPSILON:
        found.append(
            f"makespan_s is {seconds(plan.makespan_s)}, "
            f"but the last operation ends at {seconds(end_s)}"
        )
    if plan.mode is not situation.mode:
        found.append(f"the plan is for {plan.mode} mode, not for {situation.mode} mode")
    return list(dict.fromkeys(found))


def _malformed(situation: Situation, plan: Plan) -> Iterator[str]:
    """What would make the other checks meaningless."""
    block = situation.block
    for operation in plan.operations:
        bay, row, tier = operation.slot
        if not (0 <= bay <= block.bays + 1 and 1 <= row <= block.rows and 1 <= tier <= block.tiers):
            yield f"{named(operation)}: bay {bay}, row {row}, tier {tier} is outside the block"
        if not (abs(operation.start_s) < LARGEST and abs(operation.end_s) < LARGEST):
            yield f"{named(operation)}: its times are out of range"
    for earlier, later in pairwise(plan.operations):
        if later.start_s < earlier.start_s - EPSILON:
            yield f"{named(later)}: it is listed after an operation that starts later"
    for side in Side:
        path = plan.paths.get(side)
        if not path:
            yield f"{side} crane: it has no path"
        elif not all(abs(time_s) < LARGEST and abs(bay) < LARGEST for time_s, bay in path):
            yield f"{side} crane: its path holds a number that is out of range"
        elif any(later[0] < earlier[0] - EPSILON for earlier, later in pairwise(path)):
            yield f"{side} crane: its path goes back in time"
