"""Rehandles in emptying a yard: `python -m benchmarks.digging [YARD TASKS SITE | INSTANCES]`.

Without arguments it makes a yard of its own, 12 bays long and 70 % full. INSTANCES is a CSV file
of one-bay yards with the columns `tiers`, `fewest_rehandles` and `stacks`, as in `3 1|2|`: each
stack from the ground up, where box 1 leaves first.
"""

import csv
import sys
import time
from pathlib import Path
from random import Random
from unittest.mock import patch

import armg
from adapters.simulation.traffic.stream import stocked
from armg.planning import problem_of, situation_of
from scheduler.model.yard import Box, Yard
from scheduler.placement.placement import Placement
from scheduler.solve import warm_up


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


def one_bay_yards(path):
    """Each is planned in 0.2 s, with its boxes released far apart."""
    planned = fewest = 0
    slowest_s, lane = 0.0, armg.Slot(0, 1, 1)
    warm_up(bound=True)
    for instance in csv.DictReader(Path(path).read_text().splitlines()):
        piles = [pile.split() for pile in instance["stacks"].split("|")]
        layout = {"bays": 5, "buffer": [2, 5], "rows": len(piles), "tiers": int(instance["tiers"])}
        site = armg.Site.model_validate({"block": layout})
        boxes = [
            Box(name, armg.Slot(1, row, tier))
            for row, pile in enumerate(piles, 1)
            for tier, name in enumerate(pile, 1)
        ]
        yard = Yard(site.to_block(), boxes, complete=True)
        tasks = [armg.Task(b.name, None, lane, b.name, 3000.0 * int(b.name)) for b in boxes]
        began = time.perf_counter()
        planned += armg.plan(tasks, site, yard=yard, seconds=0.2).rehandles
        slowest_s = max(slowest_s, time.perf_counter() - began)
        fewest += int(instance["fewest_rehandles"])
    print(f"{planned} rehandles against {fewest}: {planned / fewest - 1:.2%} more")
    print(f"the slowest plan took {slowest_s:.2f} s")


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
    if len(sys.argv) == 2:
        one_bay_yards(sys.argv[1])
    else:
        main(sys.argv[1:])
