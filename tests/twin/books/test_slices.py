from random import Random

import pytest

from scheduler.model.block import Block
from tests.twin.bench import TwinBench, inventory, task
from twin.books import slices
from twin.books.intake import Offer

BLOCK = Block()


def muddled_list(random):
    """Stacks are built and emptied in any order, and some tasks clash."""
    tasks = []
    for bay in range(1, 16):
        tasks += [
            task(f"{bay}-{t}", (0, 1, 1), (bay, 1, t)) for t in range(1, random.randint(2, 5))
        ]
        tasks.append(task(f"{bay}-in", (0, 1, 1), (bay, 2, 1)))
        if random.random() < 0.7:
            tasks.append(task(f"{bay}-out", None, (51, 1, 1), container=f"OLD{bay}"))
        tasks.append(task(f"{bay}-any", (0, 1, 1), (bay, random.choice([1, 3, 11]), 1)))
    random.shuffle(tasks)
    return [Offer(one, repr(one)).counted_from(0) for one in tasks]


def new_twin():
    boxes = {f"OLD{bay}": (bay, 2, 1) for bay in range(1, 16)}
    return TwinBench(yard=inventory(**boxes), ready=False).twin


@pytest.mark.parametrize("seed", range(10))
def test_slices_accept_what_the_whole_list_would(seed, monkeypatch):
    monkeypatch.setattr(slices, "SLICE", 5)
    offers, whole, sliced, naive = muddled_list(Random(seed)), new_twin(), new_twin(), new_twin()
    whole.submit(offers, 0)
    parts = []
    for part in slices.slices(sliced.ledger, offers, limit=1000):
        sliced.submit(part, 0)
        parts.append(part)
    for first in range(0, len(offers), 5):
        naive.submit(offers[first : first + 5], 0)
    assert sliced.ledger.entries.keys() == whole.ledger.entries.keys()
    assert naive.ledger.entries.keys() != whole.ledger.entries.keys()
    assert sum(map(len, parts)) == len(offers) and max(map(len, parts)) < 15
