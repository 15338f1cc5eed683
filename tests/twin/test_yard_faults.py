"""Ways in which work could be misread, or could stall or hold up other work."""

from dataclasses import replace

import pytest

from scheduler.model.block import Mode, Slot
from scheduler.model.facts import Facts
from scheduler.model.yard import Box, Yard
from tests.scheduler.stacking import drafts
from tests.twin.bench import BLOCK, LAND, SEA, TwinBench, inventory, task
from twin.books.records import Kind
from twin.contract import CraneMode, Result, Verb


def yard_of(*boxes, block=BLOCK):
    return Yard(block, [Box(name, Slot(*slot), *rest) for name, slot, *rest in boxes], True)


def is_done(bench, id):
    return id in [event["task"] for event in bench.events("task_done")]


@pytest.mark.parametrize("origin", [(45, 1, 1), None])
def test_a_box_that_is_to_leave_takes_no_later_task_from_the_yard(origin):
    out = task("out", None, (51, 1, 1), container="X", ready_s=1800)
    bench = TwinBench(out, yard=inventory(X=(45, 1, 1)))
    (answer,) = bench.submit(task("shift", origin, (48, 2, 0), container="X"))
    assert "X leaves the block with task out" in answer.reason
    bench.finish()
    assert [entry.slot.bay for entry in bench.made(Verb.PICK)] == [45]


def test_a_box_may_leave_and_come_back_on_a_vehicle():
    out = task("out", None, (51, 1, 1), container="X")
    back = task("back", (51, 2, 1), (48, 2, 0), container="X")
    assert TwinBench(out, back, yard=inventory(X=(45, 1, 1))).finish().done == 2


@pytest.mark.parametrize("order", [1, -1])
def test_on_trust_no_box_is_accepted_over_a_tier_that_is_emptied(order):
    first, second = [task("out", (10, 1, 1), (0, 1, 1)), task("in", (0, 2, 1), (10, 1, 2))][::order]
    bench = TwinBench(replace(first, release_s=1000))
    assert "would float" in bench.submit(second)[0].reason


@pytest.mark.slow
def test_boxes_that_wait_hours_for_their_trucks_hold_up_no_urgent_job():
    slots = [(1 + n // 10, 1 + n % 10, 1) for n in range(45)]
    bench = TwinBench(
        *(task(f"E{n}", s, (51, s[1], 1), ready_s=14_400) for n, s in enumerate(slots))
    )
    bench.wait(10_000)
    bench.submit(task("now", (0, 1, 1), (8, 1, 1), priority=100))
    bench.until(lambda: is_done(bench, "now"), 300)


def test_a_box_that_is_parked_for_hours_does_not_block_its_stack():
    late = task("late", None, (0, 1, 1), container="L")
    bench = TwinBench(
        late, task("K", (51, 1, 1), (45, 1, 0), ready_s=500), yard=inventory(L=(9, 1, 1))
    )
    bench.until(lambda: bench.sea.load)
    bench.do("set_ready", task="late", ready_s=14_400.0)
    bench.until(lambda: bench.twin.ledger.yard.find("L"))
    bench.submit(task("in", (0, 3, 1), (*bench.twin.ledger.yard.find("L").slot[:2], 0)))
    bench.until(lambda: is_done(bench, "in"), 200)
    assert bench.finish().done == 3


@pytest.mark.parametrize("urgency", [{"due_s": 900}, {"priority": 50, "ready_s": 200}])
def test_what_the_objective_puts_first_is_planned_behind_any_backlog(urgency):
    backlog = [task(f"H{n}", (0, 1, 1), (1 + n // 10, 1 + n % 10, 1)) for n in range(100)]
    bench = TwinBench(*backlog, lateness_weight=1000, horizon=10)
    bench.submit(task("urgent", (15, 1, 1), (0, 1, 1), **urgency))
    bench.until(lambda: is_done(bench, "urgent"), 900)


def test_a_40_ft_blocker_is_not_put_across_a_destination():
    out = task("out", None, (0, 1, 1), container="A")
    later = [task(f"in{r}", (0, 2, 1), (11, r, 0), release_s=3000) for r in (2, 3)]
    yard = yard_of(("A", (10, 1, 1), 40), ("B", (10, 1, 2), 40))
    assert TwinBench(out, *later, yard=yard).finish().done == 3


def test_a_box_falls_back_on_the_mode_in_force_if_its_own_mode_strands_it():
    bench = TwinBench(task("A", (0, 2, 1), (45, 2, 1)))
    bench.until(lambda: bench.sea.load)
    bench.land.drive_by_hand(51 * BLOCK.bay_m)
    bench.wait(80)
    bench.do("out_of_service", crane=LAND)
    bench.do("set_mode", mode=Mode.FREE)
    bench.until(lambda: is_done(bench, "A"), 600)


def test_relays_go_before_the_tasks_that_would_fill_the_buffer():
    block = replace(BLOCK, rows=1, buffer=(25, 25))
    tasks = task("fill", (0, 1, 1), (25, 1, 0)), task("through", (0, 1, 1), (45, 1, 0))
    assert TwinBench(*tasks, yard=inventory(block), block=block).finish().done == 2


def test_a_task_that_a_cancellation_leaves_hanging_raises_an_alarm_until_it_can_be_done():
    low, up = task("low", (0, 1, 1), (10, 1, 1)), task("up", (0, 2, 1), (10, 1, 2))
    bench = TwinBench(low, up, yard=inventory())
    bench.do("cancel", task="low")
    bench.until_alarm("waiting/stack")
    assert "would float" in bench.twin.alarms.raised["waiting/stack"].text
    bench.submit(task("filler", (0, 1, 1), (10, 1, 0)))
    assert bench.finish().done == 2
    assert not bench.alarms


def test_a_task_whose_id_is_used_again_moves_a_box_of_its_own():
    bench = TwinBench(task("T1", (0, 1, 1), (10, 1, 0), container=None), yard=inventory())
    bench.until(lambda: is_done(bench, "T1"))
    bench.journal.commit({(Kind.ENDED, "T1"): None}, [], bench.now)  # Retention forgets the id.
    assert bench.submit(task("T1", (0, 2, 1), (12, 5, 0), container=None))[0].accepted
    bench.until(lambda: len(bench.events("task_done")) == 2)
    assert sorted(slot for slot, _ in bench.world.boxes().values()) == [(10, 1, 1), (12, 5, 1)]
    assert [event["container"] for event in bench.events("task_done")] == [None, None]


def test_a_correction_that_spoils_a_task_holds_it_and_the_twin_still_starts():
    bench = TwinBench(yard=inventory(X=(40, 1, 1)))
    bench.do("pause")
    bench.submit(task("A", None, (50, 1, 0), container="X"))
    bench.do("set_box", container="X", slot=Slot(40, 1, 1), length_ft=40)
    bench.restart()
    assert "reach into the lanes" in bench.twin.ledger.entries["A"].held
    bench.do("resume")
    assert "reach into the lanes" in bench.ask("retry", task="A").reason
    bench.until_alarm("task/A")
    bench.wait(100)
    assert not bench.made(Verb.PICK)


def test_a_correction_keeps_what_it_does_not_say():
    bench = TwinBench(yard=yard_of(("X", (10, 1, 1), 40, Facts(reefer=True, group="G"))))
    bench.do("set_box", container="X", slot=Slot(12, 1, 1), facts=Facts(group="H"))
    bench.restart()
    assert bench.twin.ledger.yard.find("X")[1:] == ((12, 1, 1), 40, Facts(reefer=True, group="H"))


def test_a_settled_box_keeps_its_length_and_its_facts():
    bench = TwinBench(yard=yard_of(("X", (10, 1, 1), 40, Facts(reefer=True))))
    bench.sea.load_by_hand(Slot(10, 1, 1), 40, "X")
    bench.sea.set_mode(CraneMode.AUTO)
    bench.until_alarm("sea/load")
    bench.do("settle", crane=SEA, container="X", length_ft=20)
    bench.until(lambda: bench.twin.ledger.yard.find("X"))
    assert bench.twin.ledger.yard.find("X")[2:] == (40, Facts(reefer=True))


def test_tasks_for_a_crane_that_is_out_are_set_aside_without_any_digging(monkeypatch):
    slots = {f"B{b}-{t}": (b, 1, t) for b in range(1, 20) for t in (1, 2, 3)}
    bench = TwinBench(yard=inventory(**slots))
    bench.do("out_of_service", crane=LAND)
    dug = []
    monkeypatch.setattr(
        "scheduler.stacking.stages.fetching.Fetching.attempt", lambda *it: dug.append(it)
    )
    bench.submit(*(task(name, None, (51, 1, 1), container=name) for name in slots))
    bench.until_alarm("waiting/crane")
    assert len(bench.twin.replanner.waiting) == len(slots)
    assert not dug


def test_a_task_that_waited_for_news_of_a_pick_goes_on_once_that_has_ended():
    top = task("top", None, (0, 1, 1), container="B")
    bench = TwinBench(top, yard=inventory(A=(20, 1, 1), B=(20, 1, 2)), mode=Mode.FREE)
    bench.until(lambda: bench.twin.cranes[SEA].is_handling)
    bench.do("out_of_service", crane=SEA)
    bench.submit(task("under", None, (51, 1, 1), container="A"))
    bench.until(lambda: bench.events("picked"))
    bench.wait(5)
    assert "news" not in bench.twin.replanner.waiting["under"]


def test_on_trust_no_box_is_accepted_on_top_of_one_that_is_being_relayed():
    bench = TwinBench(task("A", (0, 2, 1), (48, 2, 1)))
    bench.until(lambda: bench.twin.ledger.yard.find("BOX-A"))
    above = bench.twin.ledger.yard.find("BOX-A").slot._replace(tier=2)
    assert "would float" in bench.submit(task("B", (0, 1, 1), above))[0].reason


def test_a_blocker_that_was_parked_before_a_restart_comes_back():
    yard = drafts.full()
    bench = TwinBench(drafts.shift("B1", drafts.SEA_LANE), yard=yard, block=yard.block)
    bench.until(lambda: bench.made())
    assert yard.block.in_buffer(bench.made()[0].slot.bay)
    bench.restart()
    bench.until(lambda: len(bench.made()) == 3)
    assert bench.world.boxes()["C1"][0] == (1, 1, 2)


def test_a_retry_raises_no_new_alarm():
    bench = TwinBench(yard=inventory(A=(5, 1, 1), B=(5, 1, 2)))
    bench.sea.fail_next(Result.CANNOT_LIFT)
    bench.submit(task("out", None, (0, 1, 1), container="A"))
    bench.until_alarm("task/out")
    bench.wait(10)
    bench.do("retry", task="out")
    bench.finish()
    assert len(bench.events("alarm_raised")) == 1


def test_a_task_for_the_slot_to_which_the_one_before_brings_its_box_needs_no_lift():
    there = task("there", None, (3, 1, 0), container="X")
    bench = TwinBench(
        there, replace(there, id="again", destination=Slot(3, 1, 1)), yard=inventory(X=(9, 1, 1))
    )
    assert (bench.finish().done, len(bench.made())) == (2, 1)


@pytest.mark.parametrize("is_stranded", [False, True])
def test_a_parked_reefer_raises_an_alarm_only_if_no_plan_takes_it_on(is_stranded):
    yard = drafts.yard_of(drafts.RACKED, b2="R1 R2 R3")
    bench = TwinBench(drafts.shift("R1", drafts.SEA_LANE), yard=yard, block=yard.block)
    bench.until(lambda: bench.twin.ledger.record.parked)
    if is_stranded:
        bench.do("close_area", name="racks", bays=(2, 2))
    else:
        bench.do("cancel", task="R1")
    bench.wait(1000)
    raised = [alarm["alarm"] for alarm in bench.events("alarm_raised")]
    assert ("yard/misplaced" in raised) == is_stranded


def test_parked_reefers_may_go_home_one_by_one_after_the_last_task():
    block = replace(drafts.RACKED, tiers=6)
    yard = drafts.yard_of(block, b2="R1 R2 R3 R4 R5 R6")
    bench = TwinBench(drafts.shift("R1", drafts.SEA_LANE), yard=yard, block=block)
    bench.wait(4000)
    assert not bench.summary().problems
