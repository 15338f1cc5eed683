"""The checks on where the boxes are can fail."""

from dataclasses import replace

import pytest

from scheduler.model.areas import Area
from scheduler.model.block import Slot
from scheduler.model.yard import Box
from tests.adapters.simulation.audit.forgery import (
    forge,
    forge_alarm,
    forge_control,
    handle,
    kinds,
    skip,
)
from tests.twin.bench import BLOCK, INLAND, SEA, TwinBench, inventory, task
from twin.books.events import EventType
from twin.contract import Verb


def test_a_box_lifted_back_off_its_truck_is_found():
    export = task("out", None, (0, 1, 1), container="A")
    bench = TwinBench(export, yard=inventory(A=(3, 1, 1)))
    bench.finish()
    handle(bench, Verb.PICK, (0, 1, 1), "A")
    assert "box gone" in kinds(bench.summary())


@pytest.mark.parametrize(("boxes_return", "found"), [(True, []), (False, ["box gone"])])
def test_only_a_new_task_brings_back_a_box_that_has_left(boxes_return, found):
    bench = TwinBench(task("out", None, (0, 1, 1), container="A"), yard=inventory(A=(3, 1, 1)))
    bench.boxes_return = boxes_return
    bench.finish()
    bench.submit(task("back", (0, 1, 1), (5, 1, 1), container="A"))
    assert kinds(bench.run()) == found


@pytest.mark.parametrize(("tier", "is_found"), [(2, True), (1, False)])
def test_a_box_set_down_over_nothing_is_found_without_an_inventory(tier, is_found):
    bench = TwinBench(task("out", (3, 1, 1), (0, 1, 1)))
    bench.finish()
    handle(bench, Verb.PICK, (0, 2, 1), "B")
    handle(bench, Verb.DROP, (3, 1, tier), "B")
    assert ("thin air" in kinds(bench.summary())) == is_found


def test_a_task_that_comes_after_the_lift_beneath_its_slot_is_taken_on_trust():
    bench = TwinBench(task("out", (3, 1, 1), (0, 1, 1)))
    bench.finish()
    bench.submit(task("in", (0, 2, 1), (3, 1, 2)))
    bench.finish()


def test_a_wrong_inventory_is_found_while_work_is_under_way():
    bench = TwinBench(INLAND, yard=inventory(A=(3, 1, 1)))
    bench.until(lambda: bench.made())
    assert kinds(bench.summary()) == []
    bench.twin.ledger.correct_box(Box("GHOST", Slot(3, 1, 2)))
    assert kinds(bench.summary()) == ["inventory"]


@pytest.mark.parametrize("has_base", [False, True])
def test_a_box_set_down_before_the_one_that_comes_beneath_it_is_found(has_base):
    bench = TwinBench(task("base", (0, 1, 1), (3, 1, 1)), task("upper", (0, 2, 1), (3, 1, 2)))
    for tier in (1, 2) if has_base else (2,):
        handle(bench, Verb.PICK, (0, tier, 1), f"B{tier}")
        handle(bench, Verb.DROP, (3, 1, tier), f"B{tier}")
    assert ("thin air" in kinds(bench.summary())) != has_base


@pytest.mark.parametrize("is_misinformed", [False, True])
def test_a_move_that_the_stacks_forbid_is_found_unless_the_twin_was_told_wrong(is_misinformed):
    bench = TwinBench(yard=inventory(A=(3, 1, 1)))
    if is_misinformed:
        forge_control(bench, "set_box", container="A", slot=Slot(4, 1, 1))
    handle(bench, Verb.PICK, (0, 1, 1), "B")
    handle(bench, Verb.DROP, (4, 1, 2), "B")
    assert ("impossible move" in kinds(bench.summary())) != is_misinformed


def test_a_true_correction_does_not_excuse_a_box_that_is_lost_afterwards():
    bench = TwinBench(yard=inventory(A=(3, 1, 1)))
    forge_control(bench, "remove_box", container="GHOST")
    forge_control(bench, "set_box", container="A", slot=Slot(3, 1, 1), group="G")
    bench.twin.ledger.yard.remove("A")
    assert kinds(bench.summary()) == ["inventory"]


@pytest.mark.parametrize(("left_at", "found"), [(None, ["lost box"]), (Slot(3, 1, 1), [])])
def test_a_box_that_is_said_to_have_left_while_it_stands_is_found(left_at, found):
    bench = TwinBench(yard=inventory(A=(3, 1, 1)))
    forge(bench, EventType.TASK_CANCELLED, task="out", container="A", left_at=left_at)
    assert kinds(bench.summary()) == found


@pytest.mark.parametrize(("done", "is_found"), [("second", True), ("first", False)])
def test_a_task_that_overtakes_an_earlier_one_of_its_box_is_found(done, is_found):
    first = task("first", (0, 1, 1), (5, 1, 1), container="A")
    bench = TwinBench(first, task("second", (5, 1, 1), (9, 1, 1), container="A"))
    forge(bench, EventType.TASK_DONE, task=done, container="A", slot=Slot(9, 1, 1))
    assert ("task order" in kinds(bench.summary())) == is_found


@pytest.mark.parametrize("is_retried", [False, True])
def test_a_box_that_is_lifted_while_it_is_held_is_found(is_retried):
    bench = TwinBench(task("out", None, (0, 1, 1), container="A"), yard=inventory(A=(3, 1, 1)))
    bench.injector.inject("cannot_lift", SEA, 0)
    bench.until_alarm("task/out")
    if is_retried:
        forge_control(bench, "retry", task="out")
    handle(bench, Verb.PICK, (3, 1, 1), "A")
    assert ("held box" in kinds(bench.summary())) != is_retried


@pytest.mark.parametrize(
    ("bay", "facts", "is_silent", "found"),
    [
        (3, {"imdg": "3"}, True, ["outside its area"]),
        (3, {"imdg": "3"}, False, []),
        (3, {"reefer": True}, True, []),
        (17, {"imdg": "3"}, True, []),
    ],
)
def test_dangerous_goods_outside_their_area_need_an_alarm(bay, facts, is_silent, found):
    block = replace(BLOCK, areas=(Area("goods", (17, 20), frozenset({"imdg"})),))
    bench = TwinBench(yard=inventory(block, A=(bay, 1, 1)), block=block)
    forge_control(bench, "set_box", container="A", slot=Slot(bay, 1, 1), **facts)
    if not is_silent:
        forge_alarm(bench, "yard/misplaced", "low")
    skip(bench, 600)
    assert kinds(bench.summary()) == found


def test_an_amendment_that_gives_no_tier_is_no_drop_over_nothing():
    bench = TwinBench(task("X", (0, 1, 1), (3, 1, 1), ready_s=200))
    bench.do("amend", task="X", to_row=2)
    bench.submit(task("Xout", (3, 2, 1), (0, 1, 1), container="BOX-X"))
    bench.submit(task("Y", (0, 1, 1), (3, 2, 1)))
    assert bench.finish().done == 3
