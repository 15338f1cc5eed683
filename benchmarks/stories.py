"""Random stories of controls and faults, for some minutes. Each kind of finding is shrunk once."""

import argparse
import logging
import sys
import time
from collections import Counter, defaultdict
from contextlib import nullcontext
from itertools import count
from random import Random

from scheduler.solve import warm_up
from tests.stateful.mends import WITHOUT
from tests.stateful.promises import PROMISES
from tests.stateful.shrinking import shrink
from tests.stateful.telling import tell


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="of CPU time, without shrinking")
    parser.add_argument("--seed", type=int, default=0, help="the first; each story has the next")
    parser.add_argument("--promises", nargs="+", choices=PROMISES, default=list(PROMISES))
    parser.add_argument("--lanes", type=float, default=0.4, help="the share of blocks with lanes")
    parser.add_argument("--only", default="", help="show only findings with these words")
    parser.add_argument("--shrink-s", type=float, default=20, help="CPU time for each finding")
    parser.add_argument("--without", choices=WITHOUT, help="take a mend out, and stop at a finding")
    options = parser.parse_args(arguments)
    logging.getLogger().addHandler(logging.NullHandler())
    warm_up()
    with WITHOUT[options.without]() if options.without else nullcontext():
        kinds, totals = search(options)
    print("\n" + ", ".join(f"{amount:.0f} {name}" for name, amount in totals.items()))
    print(f"Kinds of finding: {len(kinds)}")
    for kind, seeds in kinds.items():
        print(f"{len(seeds):6} stories: {kind} (seeds {', '.join(map(str, seeds[:8]))})")
    return bool(kinds) != bool(options.without)


def search(options):
    kinds, totals = defaultdict(list), Counter()
    for seed in count(options.seed):
        began_s = time.process_time()
        play = tell(seed, options.promises, lanes=Random(seed).random() < options.lanes)
        totals.update(stories=1, calls=len(play.story.calls), moves=play.world.moves)
        totals.update({"block hours": play.now_s / 3600, "CPU s": time.process_time() - began_s})
        for finding in play.findings:
            kinds[finding.kind].append(seed)
            if len(kinds[finding.kind]) == 1 and options.only in finding.text:
                story, found = shrink(play.story, finding, options.shrink_s)
                after = f"after {totals['stories']} stories and {totals['CPU s']:.0f} s"
                print(f"\n# Seed {seed}, {after}: {found}\n{story}", flush=True)
        if totals["CPU s"] >= 60 * options.minutes or (options.without and kinds):
            break
    return kinds, totals


if __name__ == "__main__":
    sys.exit(main())
