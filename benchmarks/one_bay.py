"""Rehandles in emptying yards of one bay: `python -m benchmarks.one_bay [FILE [SECONDS]]`.

FILE is a CSV file with the columns `tiers` and `stacks`, as in `3 1|2|`: each stack from the ground
up, where the lowest number leaves first. Without a file, yards are generated.

- Where all numbers differ, the order is known, and each yard is planned for SECONDS (0.2).
- Otherwise a number is a window of four hours, within which the order is random. A running twin
  has the windows as estimates, and learns of each task only when it is released. Of such a file,
  the yards of `SHAPES` that are two thirds full are taken.
"""

import csv
import sys
import time
from pathlib import Path
from random import Random

import armg
from scheduler.model.facts import Facts
from scheduler.model.yard import Box, Yard
from scheduler.solve import warm_up

LANE = armg.Slot(0, 1, 1)
WINDOW_S, APART_S = 4 * 3600.0, 1200.0
SHAPES = ((6, 4), (8, 5), (10, 6))
"""Rows and tiers."""


def generated(random, rows, tiers, windows=None):
    """Two thirds full. Without `windows`, each box has a number of its own."""
    count, piles = round(rows * tiers * 2 / 3), [[] for _ in range(rows)]
    for number in random.sample(range(1, count + 1), count):
        pile = random.choice([pile for pile in piles if len(pile) < tiers])
        pile.append(random.randint(1, windows) if windows else number)
    return piles, tiers


def stocked(piles, tiers, facts=lambda number: Facts()):
    """The other bays are the buffer, so rehandles stay in the first."""
    layout = {"bays": 5, "buffer": [2, 5], "rows": len(piles), "tiers": tiers}
    site = armg.Site.model_validate({"block": layout})
    numbers = {
        Box(f"B{row}-{tier}", armg.Slot(1, row, tier), facts=facts(number)): number
        for row, pile in enumerate(piles, 1)
        for tier, number in enumerate(pile, 1)
    }
    return site, Yard(site.to_block(), numbers, complete=True), numbers


def expected_min_max(yard, order):
    """The rule to match, by Galle and others (2017). It knows the windows, and the next box."""
    block, rehandles = yard.block, 0
    piles = [list(yard.stack((1, row))) for row in range(1, block.rows + 1)]

    def fitness(pile, leaves_s):
        times_s = [box.facts.leaves_s for box in pile]
        first_s = min(times_s, default=float("inf"))
        if first_s > leaves_s:
            return 0, first_s, 0, -len(pile)
        return 1, -first_s, times_s.count(first_s), -len(pile)

    for box in order:
        source = next(pile for pile in piles if box in pile)
        while (top := source.pop()) != box:
            others = [pile for pile in piles if pile is not source and len(pile) < block.tiers]
            min(others, key=lambda pile: fitness(pile, top.facts.leaves_s)).append(top)
            rehandles += 1
    return rehandles


def with_known_order(yards, seconds):
    planned = by_rule = slowest_s = 0
    warm_up(bound=True)
    for piles, tiers in yards:
        site, yard, numbers = stocked(piles, tiers)
        tasks = [armg.Task(b.name, None, LANE, b.name, 3000.0 * n) for b, n in numbers.items()]
        began = time.perf_counter()
        planned += armg.plan(tasks, site, yard=yard, seconds=seconds).rehandles
        slowest_s = max(slowest_s, time.perf_counter() - began)
        _, yard, numbers = stocked(piles, tiers, lambda number: Facts(leaves_s=number))
        by_rule += expected_min_max(yard, sorted(numbers, key=numbers.get))
    print(f"{len(yards)} yards in a known order: {planned} rehandles planned; min-max: {by_rule}")
    print(f"  the slowest plan took {slowest_s:.2f} s")


def with_windows(yards):
    def estimate(window):
        return Facts(leaves_s=window * WINDOW_S, group=f"window {window}")

    made = by_rule = problems = 0
    for seed, (piles, tiers) in enumerate(yards):
        site, yard, windows = stocked(piles, tiers, estimate)
        order = sorted(Random(seed).sample(list(windows), len(windows)), key=windows.get)
        tasks, release_s = [], 0.0
        for box in order:
            release_s = max(release_s + APART_S, box.facts.leaves_s)
            tasks.append(armg.Task(box.name, None, LANE, box.name, release_s))
        by_rule += expected_min_max(yard, order)
        run = armg.simulate(tasks, site, yard=yard)
        made, problems = made + run.rehandles, problems + len(run.problems)
    print(f"{len(yards)} yards with windows: {made} rehandles made; expected min-max: {by_rule}")
    print(f"  that is {made / by_rule - 1:+.1%}; problems: {problems}")


def main(path=None, seconds="0.2"):
    if not path:
        random, shapes = Random(0), [(5, 4), (7, 5), (9, 4), (12, 6)] * 10
        with_known_order([generated(random, *shape) for shape in shapes], float(seconds))
        with_windows([generated(random, *shape, random.randint(3, 20)) for shape in shapes])
        return
    lines = list(csv.DictReader(Path(path).read_text().splitlines()))
    yards = [
        ([list(map(int, pile.split())) for pile in line["stacks"].split("|")], int(line["tiers"]))
        for line in lines
    ]
    numbers = [[number for pile in piles for number in pile] for piles, _ in yards]
    if all(len(set(each)) == len(each) for each in numbers):
        with_known_order(yards, float(seconds))
        return
    with_windows(
        [
            (piles, tiers)
            for (piles, tiers), each in zip(yards, numbers, strict=True)
            if (len(piles), tiers) in SHAPES and len(each) > 0.6 * len(piles) * tiers
        ]
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
