import re
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import permutations
from random import Random

import pytest

from scheduler.admission.gate import admit
from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Block
from scheduler.model.lanes import LaneKind, Lanes, OnVehicle
from scheduler.model.transfers import Transfers
from scheduler.model.yard import Yard
from tests.scheduler.admission.cases import task, yard_of

BLOCK = Block(sea_lanes=Lanes((2, 4)), land_lanes=Lanes((2, 4)))
YARD = yard_of(BLOCK, **{f"X{bay}": (bay, 1, 1) for bay in range(1, 9)})
SEA, LAND = (0, 0, 1), (51, 0, 1)
FORE, AFT = {"on_vehicle": OnVehicle.FORE}, {"on_vehicle": OnVehicle.AFT}


def brings(id, vehicle=None, lane=SEA, **more):
    return task(id, lane, None, vehicle=vehicle, **more)


def takes(id, box, vehicle=None, lane=SEA, **more):
    return task(id, None, lane, box, vehicle=vehicle, **more)


def turn(queue, sequence):
    return {"queue": queue, "sequence": sequence}


def refused(tasks, yard=YARD, **more):
    """The last task is judged the same in one file with the others, and sent after them."""
    earlier, none = admit(yard, tasks[:-1])
    assert not none
    _, alone = admit(yard, tasks[-1:], OpenTasks(yard.block, earlier), **more)
    assert alone.keys() == admit(yard, tasks, **more)[1].keys()
    return alone.get(tasks[-1].id, "")


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([brings("A", lane=(0, 3, 1))], "from_row: the sea end has no lane 3, only 2, 4"),
        ([takes("A", "X1", lane=(51, 1, 1))], "to_row: the land end has no lane 1"),
        ([brings("A", length_ft=40, **AFT)], "a 40 ft box .* cannot be aft"),
        ([task("A", SEA, LAND, vehicle="V", to_vehicle="V")], "another vehicle must take it"),
        ([brings("A", queue="Q")], "sequence: .* needs its number"),
        ([brings("A", sequence=0)], "queue: .* needs the name"),
        ([brings("A", "V"), takes("B", "X1", "V", LAND)], "V comes to the sea end for task A"),
        ([brings("A", "V", (0, 2, 1)), takes("B", "X1", "V", (0, 4, 1))], "served in lane 2"),
        ([brings("A", "V"), brings("B", "V")], "V brings the box of task A at centre"),
        ([takes("A", "X1", "V", **FORE), takes("B", "X2", "V")], "V takes .* at fore"),
        ([brings("A", "V", **FORE), brings("B", "V", **AFT), brings("C", "V", **AFT)], "B at aft"),
        (
            [brings("A", "V", **turn("Q", 9)), takes("B", "X1", "V", **turn("Q", 1))],
            r"needs B before A \(the queue Q\), A before B \(V is unloaded first\)$",
        ),
        (
            [brings("A", container="N", **turn("Q", 2)), takes("B", "N", **turn("Q", 1))],
            r"A before B \(they move the same box\)",
        ),
        ([takes("A", "X1", "V"), brings("B", "V", container="X1")], "^vehicle: the order cannot"),
        (
            [
                *(brings("A", "V", **turn("P", 2)), takes("B", "X1", "V", **turn("Q", 1))),
                *(brings("C", "W", **turn("Q", 2)), takes("D", "X2", "W", **turn("P", 1))),
            ],
            "D before A .* A before B .* B before C .* C before D",
        ),
        (
            [brings("A", "V", (0, 2, 1), **FORE), brings("B", "V", **AFT), takes("C", "X1", "V")],
            "^$",
        ),
        ([brings("A", "V", **turn("Q", 1)), takes("B", "X1", "V", **turn("Q", 1))], "^$"),
        ([task("A", SEA, SEA)], "^$"),
    ],
)
def test_a_task_that_no_vehicle_could_serve_is_refused_with_the_cause(tasks, cause):
    assert re.search(cause, refused(tasks))


def test_a_carrier_may_bring_to_one_lane_and_take_from_another_but_brings_first():
    yard = yard_of(Block(sea_lanes=Lanes((2, 4), LaneKind.GROUND)), X1=(1, 1, 1))
    assert not refused([brings("A", "V", (0, 2, 1)), takes("B", "X1", "V", (0, 4, 1))], yard)
    backwards = [brings("A", "V", **turn("Q", 2)), takes("B", "X1", "V", **turn("Q", 1))]
    assert "V is unloaded first" in refused(backwards, yard)


def test_the_columns_bind_nothing_at_an_end_without_lanes():
    yard = yard_of(replace(BLOCK, land_lanes=None))
    tasks = [brings(id, "V", (51, 3, 1), queue="Q", length_ft=40, **AFT) for id in "AB"]
    assert not refused(tasks, yard)


def test_a_number_that_has_been_passed_is_refused():
    assert "Q has reached 5" in refused([brings("A", **turn("Q", 4))], passed={"Q": 5}.get)
    assert not refused([brings("A", **turn("Q", 5))], passed={"Q": 5}.get)


def test_without_an_inventory_a_sequence_cannot_contradict_a_stack():
    top, below = (task(f"T{n}", (3, 1, n), SEA, **turn("Q", n)) for n in (2, 1))
    for tasks in ([top, below], [below, top]):
        assert "T2 before T1 (the order of a stack)" in refused(tasks, Yard(BLOCK))
    assert not refused([top, below], yard_of(BLOCK, A=(3, 1, 1), B=(3, 1, 2)))


def test_a_task_that_is_only_in_a_queue_is_judged_without_reading_the_queue(monkeypatch):
    open_tasks = OpenTasks(BLOCK, [brings(f"T{n}", **turn("Q", n)) for n in range(5)])
    monkeypatch.delattr(Transfers, "queues")
    assert not admit(YARD, [takes("A", "X1", **turn("Q", 2))], open_tasks)[1]


def has_a_cycle(tasks):
    before = {task.id: set() for task in tasks}
    for a, b in permutations(tasks, 2):
        is_unloading = a.vehicle == b.vehicle and BLOCK.is_lane(a.origin)
        if is_unloading or (a.queue == b.queue and a.sequence < b.sequence):
            before[b.id].add(a.id)
    try:
        TopologicalSorter(before).prepare()
    except CycleError:
        return True
    return False


@pytest.mark.parametrize("seed", range(20))
def test_exactly_the_tasks_that_close_a_cycle_are_refused(seed):
    random = Random(seed)
    tasks = [
        t for n in range(1, 9) for t in (brings(f"I{n}", f"V{n}"), takes(f"O{n}", f"X{n}", f"V{n}"))
    ]
    tasks = [replace(t, **turn(random.choice("PQR"), random.randrange(5))) for t in tasks]
    random.shuffle(tasks)
    assert not has_a_cycle(admit(YARD, tasks)[0])
    kept = []
    for new in tasks:
        admitted, _ = admit(YARD, [new], OpenTasks(BLOCK, kept))
        assert bool(admitted) != has_a_cycle([*kept, new])
        kept += admitted
