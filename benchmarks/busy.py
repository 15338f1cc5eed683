"""Two busy weeks with real vehicles: `python -m benchmarks.busy [CASE ...]`. Each takes minutes.

The waits are from the third day on, by the emulator's record and the vehicles' true times.
"""

import argparse
import math
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from adapters.files.work import load_work
from adapters.simulation.arrivals import Arrivals
from adapters.simulation.loop import Simulation
from adapters.site.settings import load_site
from adapters.site.setup import setup_of
from scheduler.admission.gate import admit_all
from scheduler.model.block import Side
from scheduler.model.lanes import LaneKind
from scheduler.model.yard import Yard
from scheduler.solve import warm_up

DATA = Path(__file__).parent / "data"
DAY_S = 86_400
CASES = {
    "busy": ("busy", LaneKind.VEHICLE),
    "busy-2": ("busy-2", LaneKind.VEHICLE),
    "busy-grounded": ("busy", LaneKind.GROUND),
    "busy-2-grounded": ("busy-2", LaneKind.GROUND),
}
"""The week, and the kind of the sea end's lanes."""


def simulation(week, kind):
    site = load_site(DATA / "busy" / "site.toml")
    tasks, stock = load_work(DATA / week / "tasks.csv", DATA / week / "yard.csv", site)
    block = replace(stock.block, sea_lanes=replace(stock.block.sea_lanes, kind=kind))
    yard = Yard(block, stock, complete=True)
    tasks = admit_all(block, yard, tasks)
    return Simulation(replace(setup_of(site), block=block), yard, Arrivals(tasks)), tasks


def waits_s(run, tasks, end, from_s):
    """A vehicle's runs until its pick or drop begins, and a carrier's until it is given a lane."""
    block, lanes = run.world.block, run.world.block.lanes(end)
    if lanes.is_ground:
        calls = (e for e in run.told() if e.type == "lane_assigned" and e.body["end"] is end)
        arrives_s = {task.vehicle: task.arrives_s for task in tasks}
        pairs = [(arrives_s[e.body["vehicle"]], e.time_s - run.start_s) for e in calls]
    else:
        served = (o for o in run.operations() if o.slot.bay == block.home_bay(end))
        arrives_s = {task.id: task.arrives_s for task in tasks}
        pairs = [(arrives_s[o.task] + lanes.enter_s, o.start_s) for o in served]
    return sorted(max(0.0, until_s - since_s) for since_s, until_s in pairs if since_s >= from_s)


def measure(name, days):
    run, tasks = simulation(*CASES[name])
    began_s = time.process_time()
    summary = run.summary(run.work(unless=lambda: run.now >= days * DAY_S))
    speed = run.now / (time.process_time() - began_s)
    print(f"{name}: {summary.done} of {len(tasks)} tasks, at {speed:,.0f} times real time")
    print(f"  problems: {len(summary.problems)}", *summary.problems[:3], sep="\n    ")
    for end in Side:
        if own := waits_s(run, tasks, end, from_s=2 * DAY_S if days > 2 else 0):
            usual = f"mean {fmean(own):.0f} s, 95th percentile {own[int(0.95 * len(own))]:.0f} s"
            print(f"  wait, {end}: {usual}, longest {own[-1]:.0f} s", flush=True)
    return bool(summary.problems)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}")
    parser.add_argument("--days", type=float, default=math.inf, help="end each after so many")
    options = parser.parse_args(arguments)
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)!r}")
    warm_up()
    return max(measure(name, options.days) for name in options.cases or CASES)


if __name__ == "__main__":
    sys.exit(main())
