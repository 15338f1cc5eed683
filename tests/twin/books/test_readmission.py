"""After a cancellation, an amendment or a correction, no task is lost or done wrongly."""

from dataclasses import replace

import pytest

import armg
from scheduler.model.block import Mode, Slot
from scheduler.model.facts import Facts
from tests.twin.bench import LAND, SEA, TwinBench, inventory, task
from twin.contract import CraneMode, Verb

LANE, OTHER_LANE = (0, 1, 1), (0, 2, 1)
LATER = {"release_s": 500}


def moving(id, origin, destination, box="X", **fields):
    return task(id, origin, destination, container=box, **fields)


def origins(bench):
    return {task.id: task.origin for task in bench.twin.ledger.tasks()}


def holds(bench):
    """Each of which has its alarm."""
    bench.step()
    held = {id: entry.held for id, entry in bench.twin.ledger.entries.items() if entry.held}
    assert all(f"task/{id}" in bench.alarms for id in held)
    return held


def drops(bench):
    return [(drop.box, drop.slot) for drop in bench.made()]


def carrying(box, *tasks, **settings):
    bench = TwinBench(*tasks, **settings)
    bench.until(lambda: bench.twin.ledger.box(box) in bench.twin.ledger.aloft())
    return bench


def digging_for_low(*tasks, **more_boxes):
    yard = inventory(LOW=(10, 1, 1), X=(10, 1, 2), **more_boxes)
    return carrying("X", moving("out", None, LANE, "LOW"), *tasks, yard=yard)


def test_an_origin_follows_a_box_that_is_moved_out_of_the_way():
    bench = digging_for_low(moving("on", None, OTHER_LANE, **LATER))
    assert origins(bench)["on"] is None
    bench.until(lambda: bench.events("dropped"))
    assert origins(bench)["on"] == bench.world.boxes()["X"][0]


@pytest.mark.parametrize("has_inventory", [False, True])
def test_a_task_starts_where_the_one_before_the_cancelled_one_ends(has_inventory):
    places = LANE, (40, 1, 1), (42, 1, 1), (51, 1, 1)
    chain = [moving(f"T{n}", *places[n : n + 2]) for n in range(3)]
    bench = TwinBench(*chain, mode=Mode.RELAY, yard=inventory() if has_inventory else None)
    bench.until(bench.made)
    bench.do("cancel", task="T1")
    assert origins(bench) == {"T0": LANE, "T2": (40, 1, 1)}
    bench.restart()
    assert bench.finish().done == 2


def test_on_trust_a_stack_is_still_emptied_if_the_next_task_takes_the_box():
    top, under = moving("top", (5, 1, 2), (9, 1, 1)), task("under", (5, 1, 1), LANE)
    bench = TwinBench(top, under, moving("onward", None, OTHER_LANE))
    bench.do("cancel", task="top")
    bench.finish()
    assert [pick.slot for pick in bench.made(Verb.PICK)] == [(5, 1, 2), (5, 1, 1)]


def test_on_trust_the_next_task_learns_what_the_first_said_of_the_box():
    first = moving("in", LANE, (5, 1, 1), facts=Facts(reefer=True))
    bench = TwinBench(first, moving("on", None, (9, 1, 1), **LATER))
    bench.until(lambda: bench.events("task_done"))
    assert bench.twin.ledger.entries["on"].task.facts.reefer


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        ((LANE, (5, 1, 1)), moving("B", None, (9, 1, 1)), "X is not in the block"),
        (((5, 1, 1), LANE), moving("B", OTHER_LANE, (9, 1, 1)), "X will be at bay 5"),
        (((5, 1, 1), (9, 1, 1)), moving("B", None, (5, 1, 1)), "tier 1 already"),
    ],
)
@pytest.mark.parametrize("has_inventory", [False, True])
def test_a_cancellation_holds_the_next_task_that_it_spoils(first, second, cause, has_inventory):
    yard = inventory(**{} if first[0] == LANE else {"X": first[0]}) if has_inventory else None
    bench = TwinBench(moving("A", *first), second, yard=yard)
    bench.do("cancel", task="A")
    assert holds(bench)["B"].startswith("A was cancelled") and cause in holds(bench)["B"]
    if has_inventory:
        assert cause in bench.ask("retry", task="B").reason


@pytest.mark.parametrize(
    ("first", "second", "cause"),
    [
        (((5, 1, 2), LANE), ((5, 1, 1), LANE), "X stays at bay 5, row 1, tier 2"),
        (((5, 1, 1), LANE), (LANE, (5, 1, 1)), "X stays at bay 5, row 1, tier 1"),
        ((LANE, (5, 1, 1)), (LANE, (5, 1, 2)), "would float"),
    ],
)
def test_on_trust_a_cancellation_holds_a_task_that_needed_its_stack_so(first, second, cause):
    bench = TwinBench(moving("A", *first), task("B", *second))
    bench.do("cancel", task="A")
    assert cause in holds(bench)["B"]
    bench.do("retry", task="B")  # The operator vouches for the stack.


def test_on_trust_a_visitor_that_now_stays_keeps_its_slot():
    visit = moving("in", LANE, (5, 1, 1)), moving("on", None, LANE)
    bench = TwinBench(task("B", LANE, (9, 1, 1)), *visit)
    bench.do("amend", task="B", to_bay=5)
    bench.do("cancel", task="on")
    assert list(holds(bench)) == ["B"]


def test_a_task_that_is_cancelled_while_its_box_is_in_anothers_way_tells_where_that_is_put():
    bench = digging_for_low(
        *(moving(id, None, to, **LATER) for id, to in (("A", (15, 1, 1)), ("B", LANE)))
    )
    bench.do("cancel", task="A")
    assert bench.finish().done == 2
    assert bench.events("task_cancelled")[0]["left_at"] == bench.made()[0].slot


@pytest.mark.parametrize("yard", [None, inventory(X=(20, 1, 1))])
def test_a_cancelled_task_does_not_stand_in_the_way_of_the_one_that_replaces_it(yard):
    bench = carrying("X", moving("A", (20, 1, 1), LANE), yard=yard)
    bench.do("cancel", task="A")
    assert bench.submit(moving("B", (20, 1, 1), OTHER_LANE))[0].accepted
    bench.finish()
    assert drops(bench)[-1] == ("X", OTHER_LANE)


@pytest.mark.parametrize("yard", [None, inventory()])
def test_an_arrival_that_is_cancelled_aloft_can_be_sent_again_for_another_stack(yard):
    bench = carrying("X", moving("A", LANE, (20, 1, 1)), yard=yard)
    bench.do("cancel", task="A")
    assert bench.submit(moving("B", LANE, (5, 1, 1)))[0].accepted
    bench.finish()
    assert drops(bench)[-1] == ("X", (5, 1, 1))


@pytest.mark.parametrize(
    ("action", "fields"), [("remove_box", {}), ("set_box", {"slot": Slot(26, 1, 1)})]
)
def test_on_trust_a_correction_that_takes_a_base_away_holds_the_box_above(action, fields):
    bench = TwinBench()
    bench.do("set_box", container="X", slot=Slot(25, 1, 1))
    bench.submit(task("up", LANE, (25, 1, 2)))
    bench.do(action, container="X", **fields)
    assert "would float" in holds(bench)["up"]


def test_a_crane_that_is_on_its_way_to_dig_for_a_cancelled_task_turns_round():
    bench = TwinBench(moving("out", None, LANE), yard=inventory(X=(20, 1, 1), Y=(20, 1, 2)))
    bench.until(lambda: bench.position(SEA) > 0)
    bench.do("cancel", task="out")
    bench.wait(200)
    assert not bench.world.log


def test_on_trust_a_lifted_box_waits_for_the_base_that_it_is_amended_to():
    base = task("base", OTHER_LANE, (8, 1, 1), ready_s=500)
    bench = carrying("X", moving("up", LANE, (5, 1, 1)), base)
    bench.do("amend", task="up", to_bay=8, to_tier=2)
    bench.finish()
    assert drops(bench)[-2:] == [("BOX-base", (8, 1, 1)), ("X", (8, 1, 2))]


def test_on_trust_a_crane_turns_round_when_the_task_for_its_base_comes_late():
    bench = carrying("X", moving("up", LANE, (20, 1, 2)))
    bench.until(lambda: bench.position(SEA) > 0)
    bench.submit(task("base", OTHER_LANE, (20, 1, 1)))
    bench.finish()
    assert drops(bench)[-2:] == [("BOX-base", (20, 1, 1)), ("X", (20, 1, 2))]


def test_on_trust_no_box_follows_a_base_that_could_not_be_set_down():
    bench = carrying("X", moving("base", LANE, (30, 1, 1)), mode=Mode.FREE)
    bench.wait(5)
    bench.injector.inject("cannot_set_down", SEA, 0.0)
    bench.submit(task("up", (51, 1, 1), (30, 1, 2)))
    bench.until(lambda: "task/base" in bench.alarms)
    bench.wait(300)
    bench.do("retry", task="base")
    bench.finish()
    assert drops(bench)[-2:] == [("X", (30, 1, 1)), ("BOX-up", (30, 1, 2))]


@pytest.mark.parametrize(
    ("yard", "tier", "cause"),
    [
        (inventory(Y=(5, 1, 1), X=(5, 1, 2)), 2, "already"),
        (inventory(Y=(5, 1, 1), X=(5, 1, 2)), None, "already"),
        (None, 2, "already"),
        (None, 1, "within its own stack"),
    ],
)
def test_an_amendment_to_the_box_s_own_place_is_refused_and_changes_nothing(yard, tier, cause):
    bench = TwinBench(moving("A", (5, 1, 2), (9, 1, 1)), moving("B", None, LANE), yard=yard)
    ledger = bench.twin.ledger
    before = dict(ledger.entries), ledger.epoch
    assert cause in bench.ask("amend", task="A", to_bay=5, to_tier=tier, due_s=9.0).reason
    assert (ledger.entries, ledger.epoch) == before


@pytest.mark.parametrize(("box", "moved"), [("X", []), ("Y", ["X"])])
def test_a_task_for_the_top_of_the_box_s_own_stack_is_done_once_it_is_uncovered(box, moved):
    yard = inventory(Y=(5, 1, 1), X=(5, 1, 2))
    bench = TwinBench(moving("A", None, (5, 1, 0), box), yard=yard)
    bench.until(lambda: bench.twin.ledger.totals.done and not bench.twin.ledger.aloft())
    assert [name for name, _ in drops(bench)] == moved


def test_such_a_task_is_done_before_the_other_crane_could_come_for_its_box():
    yard = inventory(Y=(5, 1, 1), X=(5, 1, 2))
    bench = carrying("X", moving("A", None, (5, 1, 0), "Y"), yard=yard)
    assert bench.twin.ledger.totals.done == 1


def test_a_task_is_done_if_it_is_amended_to_where_it_has_put_its_box():
    bench = TwinBench(moving("A", LANE, (45, 1, 0)), mode=Mode.RELAY, yard=inventory())
    bench.until(lambda: bench.sea.load)
    bench.do("hold_crane", crane=LAND)
    bench.until(lambda: bench.events("dropped"))
    slot = bench.made()[0].slot
    bench.do("amend", task="A", to_bay=slot.bay, to_row=slot.row)
    assert (bench.finish().done, len(bench.made())) == (1, 1)


def test_a_vehicle_counts_only_while_its_task_uses_the_lane():
    bench = TwinBench(moving("A", (5, 1, 1), LANE, ready_s=5000))
    ready_s = bench.twin.ledger.entries["A"].task.ready_s
    bench.do("amend", task="A", to_bay=8, to_tier=1)
    bench.restart(down_s=0)
    assert bench.twin.ledger.entries["A"].task.ready_s is None
    bench.do("amend", task="A", to_bay=0)
    assert bench.twin.ledger.entries["A"].task.ready_s == ready_s


def test_no_way_in_sends_a_box_to_a_higher_tier_of_a_lane():
    bench = TwinBench(task("new", (5, 1, 1), (0, 1, 5)), task("amended", (6, 1, 1), (7, 1, 3)))
    bench.submit(task("stored", (8, 1, 1), LANE))
    bench.do("amend", task="amended", to_bay=0, to_tier=4)
    bench.twin.ledger.amend_task("stored", destination=Slot(0, 1, 3))
    bench.twin.ledger.commit()
    bench.restart()
    bench.finish()
    assert [slot for _, slot in drops(bench)] == [LANE] * 3


def test_a_correction_leaves_the_facts_of_the_next_stay_alone():
    out = moving("out", None, LANE, facts=Facts(group="old", reefer=True))
    back = moving("back", OTHER_LANE, (9, 1, 1), facts=Facts(imdg="3", group="next"))
    bench = TwinBench(out, back, yard=inventory(X=(5, 1, 1)))
    bench.do("set_box", container="X", slot=Slot(6, 1, 1), facts=Facts(group="new"))
    facts = [task.facts for task in bench.twin.ledger.tasks()]
    assert facts == [replace(out.facts, group="new"), back.facts]
    assert origins(bench) == {"out": (6, 1, 1), "back": OTHER_LANE}


def test_the_tasks_of_a_box_that_is_struck_off_are_held_until_it_is_back():
    bench = TwinBench(moving("A", None, LANE), yard=inventory(X=(5, 1, 1)))
    bench.do("remove_box", container="X")
    assert "taken off the inventory" in holds(bench)["A"] and origins(bench) == {"A": None}
    assert not bench.ask("retry", task="A").accepted
    bench.do("set_box", container="X", slot=Slot(5, 1, 1))
    bench.do("retry", task="A")
    assert bench.finish().done == 1


def with_box_exchanged(bench):
    """A driver has put X back, and taken OTHER."""
    bench.do("stop")
    bench.wait(20)
    bench.sea.unload_by_hand(Slot(10, 1, 2))
    bench.sea.set_mode(CraneMode.AUTO)
    bench.until_alarm("sea/load")
    bench.sea.load_by_hand(Slot(12, 1, 1), container="OTHER")
    bench.sea.set_mode(CraneMode.AUTO)
    bench.wait(10)
    bench.do("settle", crane=SEA, container="OTHER")
    return bench


@pytest.mark.parametrize("is_found", [False, True])
def test_a_box_that_is_missing_from_a_crane_has_an_alarm_until_somebody_knows(is_found):
    bench = digging_for_low(OTHER=(12, 1, 1))
    bench.do("set_leaves", container="X", leaves_s=900.0)
    with_box_exchanged(bench).restart()
    bench.until_alarm("missing/X")
    if is_found:
        bench.do("set_box", container="X", slot=Slot(10, 1, 2))
        assert bench.twin.ledger.yard.find("X").facts.leaves_s
    else:
        bench.do("remove_box", container="X")
    bench.until(lambda: not bench.alarms, 10)


def test_the_task_of_a_missing_box_is_held_in_place_of_that_alarm():
    bench = with_box_exchanged(digging_for_low(moving("A", None, LANE, **LATER), OTHER=(12, 1, 1)))
    bench.until_alarm("task/A")
    assert "X is missing from the sea crane" in holds(bench)["A"]


@pytest.mark.parametrize("is_aboard", [False, True])
def test_settling_a_known_box_corrects_its_facts_too(is_aboard):
    bench = carrying("X", moving("A", LANE, (9, 1, 0), facts=Facts(group="G")), yard=inventory())
    bench.sea.unload_by_hand(Slot(1, 1, 1))
    bench.sea.set_mode(CraneMode.AUTO)
    bench.until_alarm("sea/load")
    if is_aboard:
        bench.sea.load_by_hand(Slot(1, 1, 1), container="X")
        bench.sea.set_mode(CraneMode.AUTO)
        bench.wait(10)
    assert "give only one" in bench.ask("settle", crane=SEA, task="A", container="Y").reason
    place = {"task": "A"} if is_aboard else {"slot": Slot(1, 1, 1)}
    bench.do("settle", crane=SEA, facts=Facts(group="H"), **place)
    bench.finish()
    assert bench.twin.ledger.yard.find("X").facts.group == "H"


def test_no_box_is_settled_onto_a_stack_at_which_the_other_crane_works():
    tasks = moving("A", LANE, (9, 1, 0)), task("B", (51, 1, 1), (30, 1, 0))
    bench = carrying("X", *tasks, yard=inventory())
    bench.sea.unload_by_hand(Slot(1, 1, 1))
    bench.sea.set_mode(CraneMode.AUTO)
    cranes = bench.twin.ledger.cranes
    bench.until(lambda: "sea/load" in bench.alarms and cranes[LAND].load and cranes[LAND].intent)
    assert "land crane is working" in bench.ask("settle", crane=SEA, slot=Slot(30, 1, 1)).reason


def test_the_sender_is_told_that_a_lane_has_one_tier():
    bench = armg.Bench()
    fields = {"from_bay": 5, "from_row": 1, "from_tier": 2, "to_bay": 0, "to_row": 1, "to_tier": 3}
    told = (
        bench.submit({"id": "A", **fields}),
        bench.control("amend", task="A", to_bay=51, to_tier=3),
    )
    assert told == (["to_tier: a vehicle is always at tier 1; the 3 is ignored"],) * 2


@pytest.mark.parametrize("has_arrived", [False, True])
def test_on_trust_a_box_that_never_left_is_not_forgotten_behind_its_return(has_arrived):
    here = (5, 1, 1)
    bench = TwinBench(
        moving("in", LANE, here),
        moving("out", here, LANE, **LATER),
        moving("other", OTHER_LANE, here, "Y", **LATER),
        moving("back", LANE, (9, 1, 1)),
        moving("on", (9, 1, 1), (12, 1, 1), **LATER),
    )
    bench.until(lambda: bench.twin.ledger.totals.done == has_arrived)
    bench.do("cancel", task="out")
    assert holds(bench).keys() == {"back", "other"}
    bench.until(lambda: bench.twin.ledger.totals.done)
    bench.do("cancel", task="back")
    assert origins(bench)["on"] == here


def test_on_trust_nothing_is_set_on_a_box_that_is_lifted_in_spite_of_a_cancellation():
    bench = TwinBench(moving("out", (5, 1, 1), LANE))
    bench.until(lambda: bench.twin.cranes[SEA].is_handling)
    bench.do("cancel", task="out")
    bench.submit(moving("top", OTHER_LANE, (5, 1, 2), "Y"))
    bench.until(lambda: bench.events("task_cancelled"))
    assert "would float" in holds(bench)["top"]
