"""Random stories of controls and faults, for some minutes. Each kind of finding is shrunk once."""

import argparse
import logging
import sys
import time
from collections import Counter
from itertools import count

from scheduler.solve import warm_up
from tests.stateful.promises import PROMISES
from tests.stateful.shrinking import shrink
from tests.stateful.telling import tell


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60, help="of CPU time, without shrinking")
    parser.add_argument("--seed", type=int, default=0, help="the first; each story has the next")
    parser.add_argument("--promises", nargs="+", choices=PROMISES, default=list(PROMISES))
    parser.add_argument("--only", default="", help="show only findings with these words")
    parser.add_argument("--shrink-s", type=float, default=20, help="CPU time for each finding")
    options = parser.parse_args(arguments)
    logging.disable(logging.WARNING)
    warm_up()
    kinds, totals, spent_s = Counter(), Counter(), 0.0
    for seed in count(options.seed):
        began_s = time.process_time()
        play = tell(seed, options.promises)
        spent_s += time.process_time() - began_s
        totals.update(stories=1, calls=len(play.story.calls), moves=play.world.moves)
        totals.update(hours=play.now_s / 3600)
        for finding in play.findings:
            kinds[finding.kind] += 1
            if kinds[finding.kind] == 1 and options.only in finding.text:
                story, found = shrink(play.story, finding, options.shrink_s)
                print(f"\n# Seed {seed}, after {spent_s:.0f} s: {found}\n{story}", flush=True)
        if spent_s >= 60 * options.minutes:
            break
    print("\n" + ", ".join(f"{amount:.0f} {name}" for name, amount in totals.items()))
    print(f"Kinds of finding: {len(kinds)}")
    for kind, stories in kinds.most_common():
        print(f"{stories:6} stories: {kind}")
    return bool(kinds)


if __name__ == "__main__":
    sys.exit(main())
