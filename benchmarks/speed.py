"""`armg simulate` on the three shift streams in three modes, beside another installed `armg`.

The two take turns, so that both meet the same machine. Times are the CPU time of the whole command.
A run of one task shows how much of that is starting up.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from tests.support import DATA

STREAMS = ("even", "import", "vessel")
MODES = ("relay", "hybrid", "free")
OURS = [sys.executable, "-m", "armg"]


class Run(NamedTuple):
    cpu_s: float
    turn_s: float


def children_cpu_s():
    times = os.times()
    return times.children_user + times.children_system


def simulate(armg, file, mode="hybrid", seed=0):
    """It runs in the file's folder, so that the other `armg` cannot import this checkout."""
    command = [*armg, "simulate", file.name, "--mode", mode, "--seed", str(seed), "--json"]
    before_s = children_cpu_s()
    result = subprocess.run(command, cwd=file.parent, stdout=subprocess.PIPE, check=True)
    return Run(children_cpu_s() - before_s, json.loads(result.stdout)["mean_turn_s"])


def first_tasks(stream, tasks, folder):
    header, *rows = (DATA / f"shift-{stream}.csv").read_text().splitlines()
    file = folder / f"{stream}-{tasks}.csv"
    file.write_text("\n".join([header, *rows[:tasks]]))
    return file


def start_up_s(armg, folder):
    """The first run may have to compile, so the least of three counts."""
    file = first_tasks(STREAMS[0], 1, folder)
    return min(simulate(armg, file).cpu_s for _ in range(3))


def show(name, runs):
    print(f"{name:22}", *(f"{run.cpu_s:8.1f} s {run.turn_s:8.1f} s" for run in runs), flush=True)


def compare(ours, theirs, our_start_s, their_start_s):
    whole = theirs.cpu_s / ours.cpu_s
    net = (theirs.cpu_s - their_start_s) / (ours.cpu_s - our_start_s)
    print(f"{whole:.1f} times as fast; {net:.1f} times without starting up")
    print(f"Mean turn time: {ours.turn_s / theirs.turn_s - 1:+.2%}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, help="another installation's `armg` program")
    parser.add_argument("--tasks", type=int, help="only so many from each stream")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    programs = [OURS, [str(options.against.absolute())]] if options.against else [OURS]
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        starts_s = [start_up_s(armg, folder) for armg in programs]
        print("Starting up:", " and ".join(f"{start_s:.1f} s" for start_s in starts_s))
        print("CPU time and mean turn time: ours, then the other's")
        for stream, mode, seed in product(STREAMS, MODES, range(options.seeds)):
            file = first_tasks(stream, options.tasks, folder)
            rows.append([simulate(armg, file, mode, seed) for armg in programs])
            show(f"{stream}, {mode}, seed {seed}", rows[-1])
    means = [
        Run(fmean(run.cpu_s for run in runs), fmean(run.turn_s for run in runs))
        for runs in zip(*rows, strict=True)
    ]
    show("mean", means)
    if options.against:
        compare(*means, *starts_s)


if __name__ == "__main__":
    main()
