"""Simulated hours of faults on random blocks, judged by the emulator's record."""

import argparse
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice

from tests.random_runs import scenario
from tests.random_yards import yard_scenario

TASKS = 60


def simulation_for(seed):
    """Of four runs, one has no inventory, one a plain one, and two a yard with all its rules.

    Half of those with an inventory have lanes and vehicles.
    """
    lanes = seed % 8 > 4
    if seed % 4 >= 2:
        return yard_scenario(seed, TASKS, faults=True, lanes=lanes)
    return scenario(seed, TASKS, inventory=seed % 4 == 1, faults=True, lanes=lanes)


def run(seed):
    simulation = simulation_for(seed)
    summary, world = simulation.run(), simulation.world
    figures = {
        "hours": simulation.now / 3600,
        "tasks": summary.tasks,
        "cancelled": summary.cancelled,
        "moves": world.moves,
        "housekeeping moves": simulation.twin.ledger.totals.housekeeping,
        "closed areas": sum(event.type == "area_closed" for event in simulation.told()),
        "visits": sum(event.type == "visit_ended" for event in simulation.told()),
        "faults": summary.faults,
    }
    return figures, world.min_gap_m - world.block.safety_m, summary.problems


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=1000)
    parser.add_argument("--seed", type=int, default=0, help="the first; it replays a failure")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args(arguments)
    totals, least_m, failed, seeds = Counter(), float("inf"), 0, count(options.seed)
    with ProcessPoolExecutor(options.processes) as pool:
        while totals["hours"] < options.hours:
            some = list(islice(seeds, 1 + int(min(40, (options.hours - totals["hours"]) / 3))))
            for seed, (figures, margin_m, problems) in zip(some, pool.map(run, some), strict=True):
                totals.update(figures, runs=1)
                least_m, failed = min(least_m, margin_m), failed + bool(problems)
                for problem in problems:
                    print(f"seed {seed}: {problem}", flush=True)
    print(", ".join(f"{amount:.0f} {name}" for name, amount in totals.items()))
    print(f"Runs with a problem: {failed}")
    print(f"Least gap, less the safety distance: {least_m:.3f} m")


if __name__ == "__main__":
    main()
