"""Which new tasks are admitted, and what is filled in."""

import pytest

from scheduler.admission.gate import admit, admit_all
from scheduler.admission.open_tasks import OpenTasks
from scheduler.model.block import Slot
from scheduler.model.errors import InputError
from scheduler.model.facts import Facts
from scheduler.model.yard import Box, Yard
from tests.scheduler.admission.cases import BLOCK, LANE, task, yard_of

ON_TRUST = Yard(BLOCK)
STOCKED = yard_of(X=(5, 1, 1), Y=(5, 1, 2), FLAT=(7, 1, 1, 20, Facts(size_type="22P1")))


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([task("A", LANE, (58, 1, 1))], r"task A, to_bay: 58 is outside this block \(0-51\)"),
        ([task("A", LANE, (5, 1, 1)), task("A", LANE, (6, 1, 1))], "used twice"),
        ([task("A", LANE, (5, 1, 1)), task("B", LANE, (5, 1, 1))], "task A has a box"),
        ([task("A", (5, 1, 1), (6, 1, 1)), task("B", (6, 1, 1), (5, 1, 1))], "stack order"),
        ([task("A", LANE, (50, 1, 1), length_ft=40)], "would reach into the lanes"),
        ([task("A", (5, 1, 2), (5, 1, 1))], "within its own stack"),
        ([task("A", LANE, (5, 1, 0))], "a tier is needed"),
        ([task("A", LANE, None)], "only if it has an inventory"),
        ([task("A", None, (5, 1, 1), "X")], "the origin is needed"),
        ([task("A", LANE, (5, 1, 1), length_ft=40), task("B", LANE, (6, 1, 2))], "squarely"),
        ([task("A", LANE, (5, 1, 1), "X"), task("B", (6, 1, 1), LANE, "X")], "will be at bay 5"),
        ([task("A", (5, 1, 1), LANE), task("B", LANE, (5, 1, 2))], "B would float"),
        (
            [
                task("A", LANE, (5, 1, 1), "X"),
                task("B", None, LANE, "X"),
                task("C", LANE, (5, 1, 2)),
            ],
            "C would float",
        ),
    ],
)
def test_on_trust_senseless_tasks_are_refused_with_place_and_cause(tasks, cause):
    with pytest.raises(InputError, match=cause):
        admit_all(BLOCK, ON_TRUST, tasks)


@pytest.mark.parametrize(
    ("tasks", "cause"),
    [
        ([task("A", None, LANE, "Z")], "Z is not in the inventory"),
        ([task("A", (9, 1, 1), LANE)], "no box at bay 9"),
        ([task("A", LANE, (9, 1, 1), "X")], "X will be at bay 5, row 1, tier 1, not at bay 0"),
        ([task("A", None, (5, 1, 2), "Y")], "at bay 5, row 1, tier 2 already"),
        ([task("A", None, None, "Y")], "needs a destination"),
        ([task("A", None, LANE, "Y", length_ft=40)], "is a 20 ft box"),
        ([task("A", LANE, (5, 1, 2))], "taken by Y"),
        ([task("A", LANE, (9, 1, 2))], "would float"),
        ([task("A", LANE, (7, 1, 0))], "nothing may stand on FLAT"),
        ([task("A", LANE, None, to_area="far")], "there is no area far"),
        ([task("A", None, LANE, "Y"), task("B", None, (9, 1, 0), "Y")], "leaves the block"),
    ],
)
def test_the_inventory_refuses_what_it_contradicts(tasks, cause):
    with pytest.raises(InputError, match=cause):
        admit_all(BLOCK, STOCKED, tasks)


def test_a_task_starts_where_the_one_before_leaves_its_box():
    tasks = [task("A", (5, 1, 2), (9, 1, 1)), task("B", (9, 1, 1), LANE)]
    tasks.append(task("C", (51, 2, 0), None, "Y"))
    admitted = admit_all(BLOCK, STOCKED, tasks)
    assert [t.container for t in admitted] == ["Y"] * 3
    assert [t.origin for t in admitted] == [(5, 1, 2), (9, 1, 1), (51, 2, 1)]


@pytest.mark.parametrize("tier", [0, 1, 5])
def test_a_vehicle_is_at_tier_one(tier):
    (admitted,) = admit_all(BLOCK, ON_TRUST, [task("A", (0, 1, tier), (51, 2, tier))])
    assert (admitted.origin, admitted.destination) == ((0, 1, 1), (51, 2, 1))


def test_a_refusal_takes_those_that_counted_on_the_task_with_it():
    tasks = [task("A", LANE, (5, 1, 1), "NEW"), task("B", None, LANE, "NEW"), task("C", LANE, None)]
    admitted, refused = admit(STOCKED, tasks)
    assert ([t.id for t in admitted], sorted(refused)) == (["C"], ["A", "B"])


@pytest.mark.parametrize("yard", [ON_TRUST, STOCKED])
def test_a_box_that_is_being_set_aside_can_be_asked_for(yard):
    aloft = [Box("UP", Slot(*LANE))]
    (admitted,), _ = admit(yard, [task("A", None, (9, 1, 1), "UP")], OpenTasks(BLOCK), (), aloft)
    assert admitted.origin is None


def test_on_trust_a_slot_means_the_box_that_is_on_its_way_there():
    under_way = OpenTasks(BLOCK, [task("in", LANE, (5, 1, 1), "X")])
    out = [task("out", (5, 1, 1), LANE)]
    assert admit(ON_TRUST, out, under_way, ["in"])[0][0].container == "X"
    assert admit(ON_TRUST, out, under_way)[0][0].container is None


def test_on_trust_no_base_is_taken_from_under_a_box_that_is_on_its_way():
    under_way = OpenTasks(BLOCK, [task("in", LANE, (5, 1, 2), "X")])
    _, refused = admit(ON_TRUST, [task("out", (5, 1, 1), LANE)], under_way, ["in"])
    assert "would float" in refused["out"]


def test_an_old_ring_of_tasks_hides_no_new_one():
    def swap(bay):
        here, there = (bay, 1, 1), (bay + 1, 1, 1)
        return [task(f"A{bay}", here, there), task(f"B{bay}", there, here)]

    _, refused = admit(ON_TRUST, swap(7), OpenTasks(BLOCK, swap(5)))
    assert list(refused) == ["B7"]


def test_on_trust_a_box_that_is_called_by_name_is_judged_with_the_tasks_at_its_stack():
    buffer, above = Yard(BLOCK, [Box("X", Slot(25, 1, 1))]), task("in", LANE, (25, 1, 2))
    _, refused = admit(buffer, [task("out", None, LANE, "X")], OpenTasks(BLOCK, [above]))
    assert "would float" in refused["out"]
