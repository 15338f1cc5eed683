"""The planner's targets: `python -m benchmarks.planning [PART ...]`, by default all four."""

import csv
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import fmean, geometric_mean, median

from adapters.files.tasks import load_tasks
from adapters.simulation.traffic.random_tasks import random_tasks
from adapters.site.settings import Site
from armg.planning import Method, make_plan, problem_of, situation_of
from scheduler.model.block import Block
from scheduler.model.errors import JobError
from scheduler.solve import Solver, warm_up

DATA = Path(__file__).parent / "data"
SIDE_BY_SIDE = [
    ("even-050", "relay"),
    ("vessel-050", "hybrid"),
    ("import-100", "relay"),
    ("even-100", "hybrid"),
    ("vessel-200", "relay"),
    ("import-200", "hybrid"),
]
GA = Method(Solver.GA, seconds=2)


def listed(name, mode):
    return problem_of(situation_of(load_tasks(DATA / f"{name}.csv", Site()), None, mode, None))


def above(value, reference):
    return 100 * (value / float(reference) - 1)


def quality():
    """`ga` for 2 s on each reference row. `make_plan` has the validator check each plan."""
    print("list        mode    makespan  best known  above  own bound  above  seconds")
    over_best, over_listed, over_own = [], [], []
    for row in csv.DictReader((DATA / "reference.csv").read_text().splitlines()):
        name, mode, best_s = Path(row["file"]).stem, row["mode"], row["best_known_s"]
        plan, gap, run_s = make_plan(listed(name, mode), GA)
        over_best.append(above(plan.makespan_s, best_s))
        if row["lower_bound_s"]:
            over_listed.append(above(plan.makespan_s, row["lower_bound_s"]))
            over_own.append(100 * gap)
        print(
            f"{name:11} {mode:7} {plan.makespan_s:8.0f} {best_s:>11} {over_best[-1]:+5.2f}% "
            f"{plan.lower_bound_s:10.0f} {100 * gap:5.2f}% {run_s:8.2f}"
        )
    print(f"Above the best known: mean {fmean(over_best):+.2f}%, worst {max(over_best):+.2f}%")
    print(
        f"Relay and hybrid, mean above the bound: {fmean(over_listed):.2f}% for that of "
        f"reference.csv, {fmean(over_own):.2f}% for the planner's own"
    )


def race(problem, method, goal_s=0.0):
    """A makespan, when the solver first had it, and when it ended. It stops at `goal_s`."""
    reports, started = [], time.perf_counter()

    def progress(cost):
        reports.append((cost, time.perf_counter() - started))
        return cost > goal_s + 1e-3

    plan, _, run_s = make_plan(problem, method, threads=1, progress=progress)
    enough_s = max(goal_s, plan.makespan_s) + 1e-3
    return plan.makespan_s, next((at for cost, at in reports if cost <= enough_s), run_s), run_s


def paper():
    """How soon `ga` has the makespan that `paper-ga` ends with: one thread, median of 3 seeds."""
    warm_up(Solver.PAPER_GA)
    print("list        mode    paper-ga  found after  ended after  ga after  sooner (found, ended)")
    ratios = []
    for name, mode in SIDE_BY_SIDE:
        problem, runs = listed(name, mode), []
        for seed in range(3):
            goal_s, found_s, ended_s = race(problem, Method(Solver.PAPER_GA, seed=seed))
            makespan_s, ours_s, _ = race(problem, Method(Solver.GA, 2, seed), goal_s)
            ours_s = ours_s if makespan_s <= goal_s + 1e-3 else float("inf")
            runs.append((goal_s, found_s, ended_s, ours_s, found_s / ours_s, ended_s / ours_s))
        goal_s, found_s, ended_s, ours_s, *sooner = map(median, zip(*runs, strict=True))
        ratios.append(sooner)
        print(
            f"{name:11} {mode:7} {goal_s:8.0f} {found_s:10.2f} s {ended_s:10.2f} s "
            f"{1000 * ours_s:6.1f} ms {sooner[0]:6.0f}x {sooner[1]:6.0f}x"
        )
    for moment, column in zip(("found it", "ended"), zip(*ratios, strict=True), strict=True):
        mean = geometric_mean(column) if all(column) else 0
        print(
            f"Sooner than paper-ga {moment}: geometric mean {mean:.0f}x, least {min(column):.0f}x"
        )


def cpsat():
    """`ga` for 2 s against CP-SAT for 60 s with no plan to start from."""
    print("list        mode    ga, 2 s  CP-SAT, 60 s")
    for name, mode in SIDE_BY_SIDE:
        problem = listed(name, mode)
        ours_s = make_plan(problem, GA).plan.makespan_s
        try:
            outcome = make_plan(problem, Method(Solver.EXACT, seconds=60, ga_start=False))
            theirs = f"{outcome.plan.makespan_s:.0f}"
        except JobError as error:
            theirs = str(error)
        print(f"{name:11} {mode:7} {ours_s:7.0f}  {theirs}")


def _plan_large():
    warm_up(bound=True)
    tasks, started = random_tasks(Block(), 2000, seed=0), time.perf_counter()
    problem = problem_of(situation_of(tasks, None, "hybrid", None))
    gap = make_plan(problem, Method(Solver.GA, seconds=8)).gap
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return gap, time.perf_counter() - started, peak / (1e6 if sys.platform == "darwin" else 1e3)


def large():
    """2,000 tasks in hybrid mode, from admission to validation, in a process of their own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as process:
        gap, seconds, megabytes = process.submit(_plan_large).result()
    print(f"{seconds:.1f} s, {megabytes:.0f} MB, {100 * gap:.2f}% above the bound")


def main(names=()):
    parts = {part.__name__: part for part in (quality, paper, cpsat, large)}
    if unknown := set(names) - set(parts):
        sys.exit(f"there is no part {min(unknown)!r}; choose from {', '.join(parts)}")
    warm_up(bound=True)
    for name in names or parts:
        print(f"\n{name}: {parts[name].__doc__}", flush=True)
        parts[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
