from scheduler.admission.task_order import predecessors
from scheduler.model.yard import Yard
from tests.scheduler.admission.cases import BLOCK, LANE, task, yard_of

ONE_STACK = [
    task("drop 2", LANE, (5, 1, 2)),
    task("drop 1", LANE, (5, 1, 1)),
    task("pick 1", (5, 1, 1), LANE),
    task("pick 2", (5, 1, 2), LANE),
]


def test_on_trust_a_stack_gives_from_the_top_and_then_takes_from_the_bottom():
    order = {"pick 1": ["pick 2"], "drop 1": ["pick 1"], "drop 2": ["drop 1"]}
    assert predecessors(Yard(BLOCK), ONE_STACK) == order


def test_a_lifted_box_holds_up_no_pick_but_still_waits_for_its_base():
    order = predecessors(Yard(BLOCK), ONE_STACK, started=["pick 2", "drop 2"])
    assert order == {"drop 1": ["pick 1"], "drop 2": ["drop 1"]}


def test_a_visitor_leaves_before_a_box_comes_to_stay():
    visit = task("in", LANE, (5, 1, 1), "X"), task("on", (5, 1, 1), LANE, "X")
    assert predecessors(Yard(BLOCK), [task("stay", LANE, (5, 1, 1)), *visit])["stay"] == ["on"]


def test_with_an_inventory_only_the_tasks_of_one_box_have_an_order():
    visit = task("in", LANE, (9, 1, 1), "X"), task("on", (9, 1, 1), LANE, "X")
    assert predecessors(yard_of(), [*ONE_STACK, *visit]) == {"on": ["in"]}


def test_a_visitor_still_waits_for_the_one_on_top_of_it_once_it_has_come():
    low = task("low in", LANE, (5, 1, 1), "X"), task("low out", (5, 1, 1), LANE, "X")
    up = task("up in", LANE, (5, 1, 2), "Y"), task("up out", (5, 1, 2), LANE, "Y")
    for tasks in ([*low, *up], [low[1], *up]):
        assert "up out" in predecessors(Yard(BLOCK), tasks)["low out"]


def test_a_visitor_waits_for_no_base_that_was_listed_after_its_visit():
    up = task("up in", LANE, (5, 1, 2), "Y"), task("up out", (5, 1, 2), LANE, "Y")
    low = task("low out", (5, 1, 1), LANE, "X"), task("new low", LANE, (5, 1, 1))
    assert "up in" not in predecessors(Yard(BLOCK), [*up, *low])
    assert predecessors(Yard(BLOCK), [*low, *up])["up in"] == ["new low"]
