"""From tasks to moves: stack order, digging and routes."""

from dataclasses import replace

import pytest

from scheduler.admission.gate import admit_all
from scheduler.model.block import Block, Mode, Side, Slot
from scheduler.model.situation import Situation
from scheduler.model.yard import Yard
from scheduler.stacking.moves import make_problem
from tests.scheduler.admission.cases import BLOCK, task, yard_of


def problem(tasks, yard=None, mode=Mode.HYBRID, **fields):
    yard = yard or Yard(BLOCK)
    situation = Situation.fresh(yard.block, mode, admit_all(yard.block, yard, tasks), yard)
    return make_problem(replace(situation, **fields))


def test_a_stack_gives_from_the_top_and_then_takes_from_the_bottom():
    tasks = [
        task("drop 2", (0, 1, 1), (5, 1, 2)),
        task("drop 1", (0, 2, 1), (5, 1, 1)),
        task("pick 1", (5, 1, 1), (0, 3, 1)),
        task("pick 2", (5, 1, 2), (0, 4, 1)),
    ]
    assert [move.task for move in problem(tasks).moves] == ["pick 2", "pick 1", "drop 1", "drop 2"]


@pytest.mark.parametrize(
    ("mode", "direct", "relay"),
    [
        (Mode.RELAY, (), Side.SEA),
        (Mode.HYBRID, (Side.SEA,), None),
        (Mode.FREE, (Side.SEA,), Side.SEA),
    ],
)
def test_the_mode_decides_whether_a_box_must_may_or_cannot_be_relayed(mode, direct, relay):
    (move,) = problem([task("A", (0, 1, 1), (35, 1, 1))], mode=mode).moves
    assert (move.direct, move.relay) == (direct, relay)


def test_a_blocker_is_not_put_on_a_box_that_leaves_before_it():
    block = Block(bays=6, rows=1, tiers=3, buffer=(3, 4), hybrid_reach=(5, 2), safety_m=6.5)
    yard = yard_of(block, A=(1, 1, 1), C=(1, 1, 2), B=(2, 1, 1), D=(5, 1, 1))
    tasks = [task(n, None, (0, 1, 1), container=n, release_s=600 * i) for i, n in enumerate("ABCD")]
    rehandles = [move for move in problem(tasks, yard).moves if move.rehandle]
    assert [(move.container, move.destination) for move in rehandles] == [("C", Slot(5, 1, 2))]


def test_a_full_block_and_a_full_buffer_give_reasons():
    block = Block(bays=6, rows=1, tiers=2, buffer=(3, 4), hybrid_reach=(4, 3), safety_m=6.5)
    yard = yard_of(block, **{f"B{b}{t}": (b, 1, t) for b in range(1, 7) for t in (1, 2)})
    tasks = [task("dig", (1, 1, 1), (0, 1, 1)), task("through", (0, 1, 1), (7, 1, 1))]
    assert problem(tasks, yard).waiting == {
        "dig": "it is under B12, and no stack within reach can take that box",
        "through": "needs a relay, and the buffer has no free stack for a 20 ft box",
    }


def test_a_box_cannot_be_put_on_itself():
    waiting = problem([task("up", (5, 1, 1), (5, 1, 2))], yard_of(A=(5, 1, 1))).waiting
    assert "would float" in waiting["up"]


def test_a_horizon_takes_work_for_both_cranes_and_an_old_task_before_a_weightier_new_one():
    sea = [task(f"S{n}", (0, 1, 1), (n, 1, 1), release_s=9000, priority=3) for n in range(1, 20)]
    old, land = (
        task("old", (0, 1, 1), (9, 9, 1)),
        task("land", (51, 1, 1), (45, 1, 1), release_s=9000),
    )
    moves = problem([*sea, old, land], horizon=2, now_s=9000).moves
    assert {move.task for move in moves} == {"old", "land"}
