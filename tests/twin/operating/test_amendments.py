"""A terminal changes its mind about a task, or about when boxes leave."""

import pytest

from scheduler.model.block import Slot
from tests.twin.bench import INLAND, SEA, TwinBench, inventory, task
from tests.twin.test_decking import HOUR_S, REEFER, arrival, at_site, leaving, slot_of

MOMENTS = {
    "waiting": lambda bench: True,
    "picking": lambda bench: bench.twin.cranes[SEA].is_handling,
    "aloft": lambda bench: bench.position(SEA) > 40,
}


@pytest.mark.parametrize("has_inventory", [False, True])
@pytest.mark.parametrize("moment", MOMENTS)
def test_a_task_goes_to_its_new_destination_also_after_a_restart(moment, has_inventory):
    bench = TwinBench(INLAND, yard=inventory() if has_inventory else None)
    bench.until(lambda: MOMENTS[moment](bench))
    bench.do("amend", task="inland", to_bay=45, due_s=50.0)
    bench.restart()
    summary = bench.finish()
    assert (bench.made()[-1].slot, summary.done, summary.late) == ((45, 3, 1), 1, 1)


def test_a_drop_that_has_begun_cannot_be_amended():
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.load and bench.position(SEA) > 40)
    bench.until(lambda: bench.twin.cranes[SEA].is_handling)
    assert "being set down" in bench.ask("amend", task="inland", to_bay=5).reason


def test_a_drop_that_the_amendment_came_too_late_for_is_not_reported_as_done():
    bench = TwinBench(INLAND, yard=inventory())
    bench.wires[SEA].delay_s = 1.0
    bench.until(lambda: bench.sea.load and bench.position(SEA) >= 130)
    bench.do("amend", task="inland", to_bay=5)
    bench.finish()
    assert [entry.slot.bay for entry in bench.made()] == [20, 5]


def test_a_box_that_reached_its_old_vehicle_stays_there_and_its_task_ends_undone():
    bench = TwinBench(task("out", (20, 3, 1), (0, 1, 1)))
    bench.wires[SEA].delay_s = 1.0
    bench.until(lambda: bench.sea.load and bench.position(SEA) <= 0)
    bench.do("amend", task="out", to_row=2)
    assert bench.finish().done == 0
    assert [event["left_at"] for event in bench.events("task_cancelled")] == [(0, 1, 1)]


def test_a_box_that_is_settled_on_its_old_vehicle_is_not_lifted_again():
    bench = TwinBench(task("out", (20, 3, 1), (0, 1, 1)))
    bench.until(lambda: bench.twin.ledger.cranes[SEA].load)
    bench.do("stop")
    bench.wait(30)
    bench.do("amend", task="out", to_bay=5, to_row=1, to_tier=1)
    bench.sea.load = None
    bench.until_alarm("sea/load")
    bench.do("settle", crane=SEA, slot=Slot(0, 1, 1))
    assert [event["left_at"] for event in bench.events("task_cancelled")] == [(0, 1, 1)]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"to_bay": 9, "to_row": 1}, "stands only in racks"),
        ({"to_bay": 99, "to_row": 1}, "outside this block"),
        ({"to_bay": 5}, "give both to_bay and to_row"),
        ({"to_bay": 5, "to_row": 1, "to_tier": 1}, "task named has a box for"),
        ({"to_bay": 0, "to_row": 2}, "task next could not follow: cold leaves the block"),
        ({"to_area": "far"}, "stands only in racks"),
    ],
)
def test_an_amendment_passes_the_same_gate_as_a_task(fields, cause):
    later = task("named", (0, 1, 1), (5, 1, 1)), task("next", None, (0, 1, 1), container="cold")
    bench = at_site(arrival("cold", REEFER), later[0])
    if "to_tier" not in fields:
        bench.submit(later[1])
    assert cause in bench.ask("amend", task="cold", **fields).reason


def test_a_named_stack_can_be_left_to_the_twin():
    bench = at_site(task("A", (0, 1, 1), (9, 1, 0), container="A"))
    bench.do("amend", task="A", to_area="far")
    bench.finish()
    assert slot_of(bench, "A").bay in (40, 41)


def test_on_trust_a_task_for_the_tier_above_is_held():
    bench = TwinBench(INLAND, task("up", (0, 2, 1), (20, 3, 2)))
    bench.do("amend", task="inland", to_bay=5)
    assert [event["task"] for event in bench.events("task_held")] == ["up"]


def test_a_delayed_vessel_changes_its_boxes_wherever_they_are_and_has_them_restacked():
    boxes = [("low", (3, 1, 1), 20, leaving(20, "B")), ("top", (3, 1, 2), 20, leaving(10, "A"))]
    bench = at_site(arrival("due", leaving(10, "A"), ready_s=900), boxes=boxes, housekeeping=True)
    bench.wait(600)
    assert not bench.made()
    assert (
        "no box is in the group"
        in bench.ask("set_leaves", container=None, group="C", leaves_s=1.0).reason
    )
    bench.do("set_leaves", container=None, group="A", leaves_s=48 * HOUR_S)
    leaves_s = bench.now + 48 * HOUR_S
    bench.restart()
    bench.wait(HOUR_S)
    yard = bench.twin.ledger.yard
    assert [yard.find(name).facts.leaves_s for name in ("top", "due")] == [leaves_s] * 2
    assert slot_of(bench, "top")[:2] != (3, 1)
