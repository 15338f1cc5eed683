"""Tasks with vehicles: when they are sent again, amended, or meet another site file."""

from dataclasses import replace
from datetime import UTC, datetime

import pytest

from adapters.files.tasks import parse_task
from adapters.site.settings import Site
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.lanes import Lanes
from tests.twin.bench import BLOCK, SEA, TwinBench, task

LANES = replace(BLOCK, sea_lanes=Lanes((2, 4)))
MOVE = {"id": "A", "from_bay": 0, "from_row": 2, "from_tier": 1, "to_bay": 3, "to_row": 1}


def send(bench, **fields):
    offer = parse_task(MOVE | {"to_tier": 1} | fields, Site()).offer(datetime.now(UTC))
    return bench.twin.submit([offer], bench.now)[0]


def restart_with(bench, lanes):
    bench.setup = replace(bench.setup, block=replace(BLOCK, sea_lanes=lanes))
    bench.restart()


def test_a_visit_is_part_of_a_task_only_if_it_bound_when_the_task_was_accepted():
    before, after = TwinBench(ready=False), TwinBench(block=LANES, ready=False)
    for bench in (before, after):
        assert send(bench, vehicle="V", arrives_s=77, announced_s=7).accepted
        stored = bench.twin.ledger.entries["A"].task
        assert (stored.arrives_s, stored.announced_s) == (None, None)
        assert send(bench, vehicle="V").accepted
    restart_with(before, LANES.sea_lanes)
    assert send(before, vehicle="W").accepted
    assert "other content" in send(after, vehicle="W").reason


def test_an_amendment_is_judged_as_a_new_task_is():
    bench = TwinBench(
        task("in", (0, 2, 1), (3, 1, 1), vehicle="V", queue="Q", sequence=2),
        task("out", (5, 1, 1), (0, 0, 1), vehicle="V", queue="Q", sequence=3),
        task("shift", (7, 1, 1), (9, 3, 1), release_s=900),
        block=LANES,
    )
    assert "V is unloaded first" in bench.ask("amend", task="out", sequence=1).reason
    assert "no lane 3" in bench.ask("amend", task="out", to_row=3).reason
    assert "served in lane 2" in bench.ask("amend", task="out", to_row=4).reason
    bench.do("amend", task="shift", to_bay=0)
    assert bench.twin.ledger.entries["shift"].task.destination == Slot(0, 0, 1)
    bench.do("vehicle_in_lane", vehicle="V", end=SEA, lane=2)
    bench.until(lambda: bench.twin.ledger.passed("Q") == 2)
    late = task("late", (0, 0, 1), (11, 1, 1), queue="Q", sequence=1)
    assert "Q has reached 2" in bench.submit(late)[0].reason


def test_a_task_whose_lane_is_gone_is_held_until_it_is_amended():
    bench = TwinBench(task("A", (5, 1, 1), (0, 4, 1), release_s=900), block=LANES)
    restart_with(bench, Lanes((2,)))
    assert "has no lane 4" in bench.twin.ledger.entries["A"].held
    assert "has no lane 4" in bench.ask("retry", task="A").reason
    bench.do("amend", task="A", to_row=2)


def test_a_twin_does_not_start_without_the_lanes_that_it_was_to_choose_from():
    bench = TwinBench(task("A", (5, 1, 1), (0, 0, 1), release_s=900), block=LANES)
    with pytest.raises(InputError, match="task A needs a lane at bay 0, where the site file now"):
        restart_with(bench, None)
