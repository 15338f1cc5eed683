"""Every interleaving of the real twin with a model of a PLC and its link, with faults anywhere."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from tests.exhaustive.explore import FAULTS, Explorer, Moves
from tests.exhaustive.released import ReleasedMoves

PAIRED = [fault for fault in FAULTS if fault != "cut"]
"""A cut link alone gives the most states by far, and in a pair too many to wait for."""


def check(case):
    faults, wrap_at, moves = case
    explorer = Explorer(wrap_at, pick_only=len(faults) > 1, moves=moves)
    return explorer.run(*([fault] for fault in faults))


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wraps", type=int, default=5, help="at how many commands to wrap")
    parser.add_argument("--single", nargs="*", choices=FAULTS, default=FAULTS, help="in a task")
    parser.add_argument("--pairs", nargs="*", choices=FAULTS, default=PAIRED, help="in a pick")
    parser.add_argument("--processes", type=int, default=os.cpu_count())
    options = parser.parse_args(arguments)
    cases = [([fault], 1 + at, Moves) for fault in options.single for at in range(options.wraps)]
    cases += [(pair, 3, Moves) for pair in product(options.pairs, repeat=2)]
    if "torn_copy" in options.single:
        cases += [(["torn_copy"], 1 + at, ReleasedMoves) for at in range(options.wraps)]
    states = depth = problems = 0
    with ProcessPoolExecutor(options.processes, max_tasks_per_child=1) as pool:
        for (faults, wrap_at, moves), verdict in zip(cases, pool.map(check, cases), strict=True):
            case = f"{' then '.join(faults)}, wrap at command {wrap_at}"
            case += ", in the released PLC program" if moves is ReleasedMoves else ""
            print(f"{case}: {verdict.states:,} states; {verdict}", flush=True)
            states += verdict.states
            depth = max(depth, verdict.depth)
            problems += verdict.problem is not None
    print(f"{len(cases)} cases, {states:,} states, up to {depth} moves deep. Problems: {problems}")
    sys.exit(1 if problems else 0)


if __name__ == "__main__":
    main()
