"""Rehandles in emptying a yard: `python -m benchmarks.digging [YARD TASKS SITE]`.

Without arguments it makes a yard of its own, 12 bays long and 70 % full.
"""

import sys
from random import Random
from unittest.mock import patch

import armg
from adapters.simulation.traffic.stream import stocked
from armg.planning import problem_of, situation_of
from scheduler.placement.placement import Placement


def made_up():
    site = armg.Site.model_validate(
        {"block": {"bays": 12, "rows": 8}, "planning": {"mode": "free"}}
    )
    yard = stocked(site.to_block(), 0.7, long_share=0)
    boxes = Random(0).sample(list(yard), len(list(yard)))
    lane = armg.Slot(0, 1, 1)
    tasks = [armg.Task(b.name, None, lane, b.name, 600.0 * n) for n, b in enumerate(boxes)]
    return site, yard, tasks


def lowest_stack(placement, errand):
    """The rule to beat, in place of the score. Among equals it takes the nearest."""
    survey = placement.survey
    return 1000 * survey.beneath.height + abs(survey.ground.bay - errand.box.slot.bay)


def main(paths):
    if paths:
        site = armg.load_site(paths[2])
        yard, tasks = armg.load_yard(paths[0], site), armg.load_tasks(paths[1], site)
    else:
        site, yard, tasks = made_up()
    situation = situation_of(tasks, site, None, yard)
    turns = {task.box: turn for turn, task in enumerate(situation.tasks)}
    blockers = sum(
        any(turns[low.name] < turns[box.name] for low in yard.stack(box.slot[:2])[: box.slot.tier])
        for box in yard
    )

    def planned():
        return sum(move.rehandle for move in problem_of(situation).moves)

    with patch.object(Placement, "_cost_s", lowest_stack):
        baseline = planned()
    print(f"{len(tasks)} boxes, {blockers} of them above an earlier one")
    print(f"planned: {planned()} rehandles; on the lowest stack: {baseline}")
    run = armg.simulate(tasks, site, yard=yard)
    print(f"simulated: {run.done} done, {run.rehandles} rehandles, problems: {len(run.problems)}")
    print(f"that is {run.rehandles / blockers:.2f} for each box above an earlier one")


if __name__ == "__main__":
    main(sys.argv[1:])
