"""Two weeks through one block: `python -m benchmarks.flow [CASE ...]`, by default all four.

The figures are for the second week, from the emulator's record of each pick and drop.
"""

import sys
import time
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import fmean

from adapters.files.work import load_work
from adapters.simulation.arrivals import Arrivals
from adapters.simulation.loop import Simulation
from adapters.site.settings import load_site
from adapters.site.setup import setup_of
from scheduler.admission.gate import admit_all
from scheduler.model.block import Side
from scheduler.model.plan import Action
from scheduler.model.yard import Yard
from scheduler.rules import area_breach
from scheduler.solve import warm_up

DATA = Path(__file__).parent / "data" / "flow"
FROM_S = 7 * 86_400


def off_by_hours(facts):
    """All the groups of one vessel's or train's call are wrong by the same time."""
    if facts.leaves_s is None:
        return facts
    error_s = Random(facts.group.partition("/")[0]).uniform(-6 * 3600, 6 * 3600)
    return replace(facts, leaves_s=facts.leaves_s + error_s)


def without_estimates(facts):
    return replace(facts, leaves_s=None, group=None)


CASES = {
    "tidy": (True, lambda facts: facts),
    "untidy": (False, lambda facts: facts),
    "wrong": (True, off_by_hours),
    "blind": (True, without_estimates),
}
"""Whether housekeeping is on, and what becomes of each box's facts."""


def simulation(housekeeping, change):
    site = load_site(DATA / "site.toml")
    tasks, stock = load_work(DATA / "tasks.csv", DATA / "yard.csv", site)
    yard = Yard(stock.block, [box._replace(facts=change(box.facts)) for box in stock], True)
    tasks = admit_all(yard.block, yard, [replace(t, facts=change(t.facts)) for t in tasks])
    setup = replace(setup_of(site), housekeeping=housekeeping)
    return Simulation(setup, yard, Arrivals(tasks)), tasks


def crane_seconds(block, operations):
    """The handling, and the shortest travel from each operation to the next."""
    total_s, places = 0.0, {}
    for operation in operations:
        bay, row = block.gantry_bay(operation.slot, operation.length_ft), operation.slot.row
        last_bay, last_row = places.get(operation.side, (bay, row))
        total_s += block.travel_s(bay - last_bay, row - last_row)
        total_s += block.handling_s(operation.slot.tier)
        places[operation.side] = bay, row
    return total_s


def report(block, operations, tasks):
    ready_s = {task.id: task.ready_s for task in tasks}
    at_lanes = [o for o in operations if block.is_lane(o.slot) and ready_s[o.task] >= FROM_S]
    for side in Side:
        starts_s = [(o.end_s - block.handling_s(1), o.task) for o in at_lanes if o.side is side]
        wait_s = fmean(max(0.0, start_s - ready_s[id]) for start_s, id in starts_s)
        print(f"  mean wait, {side}: {wait_s:.1f} s")
    late = [operation for operation in operations if operation.start_s >= FROM_S]
    drops = [operation for operation in late if operation.action is Action.DROP]
    retrievals = sum(operation.action is Action.DROP for operation in at_lanes)
    rehandles = sum(o.rehandle and not o.housekeeping for o in drops) / retrievals
    tidied = sum(o.housekeeping for o in drops) / retrievals
    print(f"  for each retrieval: {rehandles:.2f} rehandles, {tidied:.2f} housekeeping moves")
    print(f"  crane seconds a vehicle: {crane_seconds(block, late) / len(at_lanes):.0f}")


def main(names):
    warm_up()
    for name in names or CASES:
        run, tasks = simulation(*CASES[name])
        began = time.perf_counter()
        summary = run.run()
        speed = run.now / (time.perf_counter() - began)
        block, yard = run.setup.block, run.twin.ledger.yard
        astray = sum(area_breach(block, box) is not None for box in yard)
        print(f"{name}: {summary.done} of {len(tasks)} tasks, at {speed:,.0f} times real time")
        print(f"  problems: {len(summary.problems)}; boxes left outside their areas: {astray}")
        report(block, run.operations(), tasks)


if __name__ == "__main__":
    main(sys.argv[1:])
