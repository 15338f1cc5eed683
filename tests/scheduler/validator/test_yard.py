"""The rules of areas, closures, chosen stacks and housekeeping."""

from dataclasses import replace

import pytest

from scheduler.model.areas import Area, Closure
from scheduler.model.block import Mode
from scheduler.model.facts import Facts
from scheduler.model.situation import CraneStart
from scheduler.validator import faults
from scheduler.validator.tasks import tasks_concerned
from tests.scheduler.validator.plans import (
    BLOCK,
    BUFFER,
    LAND,
    SEA,
    SEA_LANE,
    direct,
    judge,
    leg,
    plan,
    relay,
    situation,
    task,
)

ZONED = replace(
    BLOCK,
    areas=(
        Area("racks", (7, 14), frozenset({"reefer"}), rows=(1, 5), tiers=1),
        Area("hazards", (16, 17), frozenset({"imdg"}), only=True),
        Area("far racks", (44, 45), frozenset({"reefer"})),
    ),
)
REEFER, PLAIN = Facts(reefer=True), Facts()


def stocked(*tasks, **more):
    return situation(*tasks, block=ZONED, complete=True, **more)


def assert_fault(found, fault):
    assert fault in found if fault else not found


def tidy(origin, destination):
    return leg(SEA, "", origin, destination, rehandle=True, housekeeping=True)


PLACES = [
    (REEFER, 20, (14, 5, 1), ""),
    (REEFER, 40, (13, 5, 1), ""),
    (REEFER, 40, (14, 5, 1), "takes the kind reefer"),
    (REEFER, 40, (6, 5, 1), "takes the kind reefer"),
    (REEFER, 20, (14, 6, 1), "takes the kind reefer"),
    (REEFER, 20, (9, 1, 2), "takes the kind reefer"),
    (PLAIN, 20, (9, 1, 2), ""),
    (Facts(kinds=("empty",), imdg=""), 20, (3, 1, 1), ""),
    (Facts(imdg="3"), 20, (16, 1, 1), ""),
    (Facts(imdg="3", reefer=True), 20, (16, 1, 1), "takes the kind reefer"),
    (PLAIN, 40, (15, 1, 1), "hazards, which takes no such box"),
    (Facts(size_type="L5G1"), 40, (3, 1, 1), "takes the kind 45ft"),
    (PLAIN, 20, (5, 9, 2), "nothing may stand on open top"),
]
STOCK = [("base", (9, 1, 1)), ("open top", (5, 9, 1), 20, Facts(size_type="22U1"))]


@pytest.mark.parametrize(("facts", "length_ft", "slot", "fault"), PLACES)
def test_every_kind_of_move_obeys_the_areas_and_the_box_below(facts, length_ft, slot, fault):
    for named in (slot, None):
        arrival = task("in", SEA_LANE, named, facts=facts, length_ft=length_ft)
        move = leg(SEA, "in", SEA_LANE, slot, length_ft=length_ft)
        assert_fault(judge(stocked(arrival, boxes=STOCK), move), fault)
    out = task("out", (1, 1, 1), SEA_LANE, container="A", length_ft=length_ft)
    boxes = [*STOCK, ("A", (1, 1, 1), length_ft), ("B", (1, 1, 2), length_ft, facts)]
    state = stocked(out, boxes=boxes, housekeeping=True)
    for id in ("out", ""):
        aside = leg(
            SEA, id, (1, 1, 2), slot, length_ft=length_ft, rehandle=True, housekeeping=not id
        )
        assert_fault(judge(state, aside, direct(out)), fault)


@pytest.mark.parametrize(
    ("slot", "more", "fault"),
    [
        ((9, 2, 1), {"to_area": "racks"}, ""),
        ((9, 6, 1), {"to_area": "racks"}, "not in racks"),
        (BUFFER, {}, "left in the buffer"),
        ((23, 1, 1), {"length_ft": 40}, "reaches into the buffer"),
        ((0, 2, 1), {}, "in a lane"),
    ],
)
def test_a_chosen_stack_is_in_the_task_s_area_and_outside_the_buffer(slot, more, fault):
    arrival = task("in", SEA_LANE, None, **more)
    move = leg(SEA, "in", SEA_LANE, slot, length_ft=arrival.length_ft)
    assert_fault(judge(stocked(arrival), move), fault)


def test_a_chosen_stack_may_be_reached_by_a_relay_that_is_needed():
    state = stocked(task("in", SEA_LANE, None))
    assert judge(state, relay("in", SEA_LANE, BUFFER, (45, 1, 1))) == ""
    assert "reaches both ends" in judge(state, relay("in", SEA_LANE, BUFFER, (30, 1, 1)))


def test_housekeeping_needs_the_site_s_consent_and_avoids_the_buffer():
    state = stocked(boxes=[("A", (3, 1, 1)), ("stray", (26, 1, 1), 20, REEFER)])
    assert "not turned housekeeping on" in judge(state, tidy((3, 1, 1), (4, 1, 1)))
    assert judge(state, tidy((26, 1, 1), (9, 1, 1))) == ""
    assert "in the buffer" in judge(replace(state, housekeeping=True), tidy((3, 1, 1), BUFFER))


def test_a_box_outside_its_area_may_be_handed_over_on_its_way_there():
    state = stocked(boxes=[("A", (30, 1, 1), 20, REEFER), ("B", (9, 1, 1), 20, REEFER)])
    state = replace(state, housekeeping=True)
    assert judge(state, tidy((30, 1, 1), BUFFER)) == ""
    assert "in the buffer" in judge(state, tidy((9, 1, 1), BUFFER))


@pytest.mark.parametrize(("facts", "fault"), [(REEFER, "in the buffer for 37"), (PLAIN, "")])
def test_a_box_that_needs_an_area_passes_through_the_buffer_within_an_hour(facts, fault):
    state = stocked(task("in", SEA_LANE, (45, 1, 1), facts=facts))
    quick = plan(state, relay("in", SEA_LANE, BUFFER, (45, 1, 1)))
    assert faults(state, quick) == []
    handed_over_s = quick.operations[1].end_s

    def later(time_s):
        return time_s + 3600 if time_s > handed_over_s else time_s

    slow = replace(
        quick,
        operations=[
            replace(o, start_s=later(o.start_s), end_s=later(o.end_s)) for o in quick.operations
        ],
        paths={side: [(later(t), bay) for t, bay in path] for side, path in quick.paths.items()},
        makespan_s=later(quick.makespan_s),
    )
    assert_fault("\n".join(faults(state, slow)), fault)


def test_a_box_that_needs_an_area_is_not_rehandled_into_the_buffer():
    out = task("out", (9, 1, 1), SEA_LANE, container="A")
    state = stocked(out, boxes=[("A", (9, 1, 1)), ("B", (9, 1, 2), 20, REEFER)])
    found = judge(state, leg(SEA, "out", (9, 1, 2), BUFFER, rehandle=True), direct(out))
    assert found == "B needs an area, but the plan leaves it in the buffer"


@pytest.mark.parametrize(
    ("closure", "fault"),
    [
        (Closure("C", (11, 12)), "in the closed area C"),
        (Closure("C", (11, 12), rows=(3, 9)), ""),
        (Closure("C", (0, 0), rows=(1, 1)), "in the closed area C"),
        (Closure("C", (4, 5)), ""),
        (Closure("C", (4, 5), rows=(9, 9), people=True), "too near to the people"),
        (Closure("C", (12, 12), people=True), "out of its reach"),
        (Closure("C", (13, 13), people=True), ""),
    ],
)
def test_nothing_is_done_in_a_closed_area_or_near_its_people(closure, fault):
    arrival = task("in", SEA_LANE, (10, 2, 1), length_ft=40)
    assert_fault(judge(situation(arrival, closures=[closure]), direct(arrival)), fault)


def test_a_crane_among_people_may_only_leave():
    state = situation(land=CraneStart(30, 1), closures=[Closure("C", (30, 31), people=True)])

    def judge_path(*path):
        idle = plan(state)
        return faults(state, replace(idle, paths={**idle.paths, LAND: path}))

    assert judge_path((0, 30), (20, 40), (40, 33)) == []
    assert "too near" in judge_path((0, 30), (20, 40), (40, 32))[0]


def test_a_box_that_has_left_is_not_touched_unless_it_comes_back():
    out = task("out", (9, 1, 1), SEA_LANE, container="A")
    shift = task("shift", (9, 1, 1), (10, 1, 1), container="A")
    for origin in (SEA_LANE, shift.origin):
        again = leg(SEA, "shift", origin, shift.destination)
        assert "A has left the block" in judge(situation(out, shift), direct(out), again)
    assert "no box is known" in judge(situation(out), direct(out), tidy(SEA_LANE, (10, 1, 1)))
    back = task("back", (0, 2, 1), (10, 1, 1), container="A")
    assert judge(situation(out, back), direct(out), direct(back)) == ""


def test_on_trust_no_box_is_set_down_over_a_slot_that_was_emptied():
    out, above = task("out", (9, 1, 1), SEA_LANE), task("above", SEA_LANE, (9, 1, 2))
    assert "would float" in judge(situation(out, above), direct(out), direct(above))
    higher = task("higher", SEA_LANE, (9, 1, 4))
    assert "would float" in judge(situation(out, higher), direct(out), direct(higher))
    refill = task("refill", SEA_LANE, (9, 1, 1))
    assert judge(situation(out, above, refill), direct(out), direct(refill), direct(above)) == ""


def test_of_a_backlog_only_the_tasks_that_bear_on_the_plan_are_looked_into():
    backlog = [task(f"T{bay}", SEA_LANE, (bay, 1, 1)) for bay in range(1, 51)]
    first = task("first", SEA_LANE, (3, 3, 1), container="A")
    second = task("second", (3, 3, 1), (45, 2, 1), container="A")
    state = stocked(*backlog, first, second, horizon=1, mode=Mode.FREE)
    early = plan(state, relay("second", (3, 3, 1), BUFFER, (45, 2, 1)))
    assert [t.id for t in tasks_concerned(state, early)] == ["T24", "T25", "T26", "first", "second"]
    assert "first comes first" in "\n".join(faults(state, early))


@pytest.mark.parametrize(("tier", "is_used"), [(1, False), (2, True)])
def test_a_running_twin_relays_through_a_named_stack_only_if_it_is_known_to_be_empty(tier, is_used):
    through, filler = (
        task("through", SEA_LANE, (45, 2, 1)),
        task("in", SEA_LANE, (*BUFFER[:2], tier)),
    )
    state = situation(through, filler, horizon=1)
    found = faults(state, plan(state, relay("through", SEA_LANE, BUFFER, (45, 2, 1))))
    assert any("a stack that a task or the inventory uses" in f for f in found) == is_used
