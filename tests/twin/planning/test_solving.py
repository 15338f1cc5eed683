"""What is left of a plan that the validator rejects."""

import pytest

from scheduler.model.problem import Budget, Hindrance
from scheduler.solve import Solver
from tests.scheduler.stacking.drafts import arrival, live, yard_of
from twin.planning import solving
from twin.planning.replanner import PlanRequest, Purpose


def answer(monkeypatch, names):
    """The validator is made to reject any plan that moves a box whose name begins with X."""
    situation = live(yard_of(), *map(arrival, names))

    def faults(judged, plan):
        assert judged is situation
        return ["it is wrong" for operation in plan.operations if operation.box[0] == "X"]

    monkeypatch.setattr(solving, "faults", faults)
    reply = solving.answer(PlanRequest(situation, Purpose.LIVE), Solver.FIFO, Budget())
    held = {id for id, wait in reply.waits.items() if wait.cause is Hindrance.HELD}
    return {operation.task for operation in reply.plan.operations}, held


@pytest.mark.parametrize("culprits", [1, 7])
def test_tasks_that_spoil_a_plan_wait_and_the_others_go_on(monkeypatch, culprits):
    names = {f"X{n}" for n in range(culprits)}
    assert answer(monkeypatch, [*sorted(names), "A", "B"]) == ({"A", "B"}, names)


def test_a_plan_with_many_faults_keeps_its_valid_beginning(monkeypatch):
    planned, held = answer(monkeypatch, ["A", *(f"X{n}" for n in range(7)), "B"])
    assert planned == {"A"}
    assert len(held) == solving.MOST_CULPRITS + 1
