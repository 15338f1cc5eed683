"""The rules of the rail, of tasks and of stacking."""

import math
from dataclasses import replace

import pytest

from scheduler.model.block import Mode, Slot, Span
from scheduler.model.motion import Drive, Motion, Pace
from scheduler.model.situation import CraneStart, Load
from scheduler.model.yard import Box
from scheduler.validator import faults
from tests.scheduler.validator.plans import (
    BLOCK,
    BUFFER,
    LAND,
    LAND_LANE,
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


def with_path(plan, side, *path):
    return replace(plan, paths={**plan.paths, side: path})


def with_first(plan, **changes):
    return replace(plan, operations=(replace(plan.operations[0], **changes), *plan.operations[1:]))


IN = task("in", SEA_LANE, (10, 2, 3))
ACROSS = task("across", SEA_LANE, (45, 2, 1))
ONE = situation(IN)
GOOD = plan(ONE, direct(IN))
"""The sea crane picks at bay 0 from 20 to 90 s, and drops at bay 10 from 130 to 200 s."""
STANDS = ((0, 0), (90, 0), (110, 10))


def test_plain_plans_are_valid():
    assert faults(ONE, GOOD) == []
    assert faults(ONE, with_path(GOOD, SEA, *STANDS)) == []
    assert judge(situation()) == ""


@pytest.mark.parametrize(
    ("broken", "fault"),
    [
        (with_first(GOOD, start_s=3, end_s=90), "cannot be there before 4 s"),
        (with_first(GOOD, end_s=89), "handling takes 70 s"),
        (with_first(GOOD, slot=Slot(0, 11, 1)), "outside the block"),
        (with_first(GOOD, slot=Slot(0, 2, 1)), "wrong origin"),
        (with_first(GOOD, end_s=math.nan), "out of range"),
        (with_first(GOOD, start_s=500), "listed after"),
        (with_first(GOOD, task="other"), "no such task"),
        (replace(GOOD, makespan_s=199), "last operation ends at 200 s"),
        (replace(GOOD, mode=Mode.FREE), "for free mode"),
        (replace(GOOD, operations=()), "does not do this task"),
        (replace(GOOD, operations=GOOD.operations[:1]), "never sets #in down"),
        (replace(GOOD, operations=GOOD.operations[1:]), "carries no box"),
        (with_path(GOOD, LAND), "no path"),
        (with_path(GOOD, LAND, (0, math.inf)), "out of range"),
        (with_path(GOOD, LAND, (0, 51), (9, 51), (8, 51)), "back in time"),
        (with_path(GOOD, LAND, (0, 50)), "does not start from bay 51"),
        (with_path(GOOD, LAND, (0, 51), (1, 50)), "faster than the gantry"),
        (with_path(GOOD, LAND, (0, 51), (0, 50)), "faster than the gantry"),
        (with_path(GOOD, LAND, (0, 51), (100, 12.5)), "out of reach"),
        (with_path(GOOD, SEA, (0, 0), (80, 0), (110, 10)), "does not stand at bay 0"),
        (with_path(GOOD, SEA, *STANDS, (140, 10), (150, 11), (160, 10)), "not stand at bay 10"),
    ],
)
def test_each_broken_rule_is_named(broken, fault):
    assert fault in "\n".join(faults(ONE, broken))


@pytest.mark.parametrize(("land_bay", "safe"), [(22, True), (21.9, False), (15, False)])
def test_idle_crane_keeps_the_safety_distance_too(land_bay, safe):
    passing = with_path(GOOD, SEA, *STANDS, (200, 10), (220, 20), (240, 10))
    found = faults(ONE, with_path(passing, LAND, (0, 51), (100, land_bay)))
    assert ["safety distance" in fault for fault in found] == ([] if safe else [True])


def test_cranes_handed_over_too_close_may_only_part():
    close = situation(sea=CraneStart(20, 1), land=CraneStart(21, 1))
    assert faults(close, with_path(plan(close), LAND, (0, 21), (10, 25))) == []
    assert faults(close, with_path(plan(close), LAND, (0, 21), (10, 20.5)))
    assert faults(close, with_path(plan(close), LAND, (0, 21), (10, 25), (20, 22 - 0.5)))


def test_gantry_with_acceleration_cannot_start_at_full_speed():
    idle = situation(block=replace(BLOCK, motion=Motion(gantry=Drive(3.25, 0.5))))
    smooth = [(t / 4, 0.25 * (t / 4) ** 2) for t in range(21)]
    smooth += [(10 - t, 12.5 - metres) for t, metres in reversed(smooth)]
    assert faults(idle, with_path(plan(idle), SEA, *((t, m / 6.5) for t, m in smooth))) == []
    assert "accelerates" in faults(idle, with_path(plan(idle), SEA, (0, 0), (20, 10)))[0]


def test_slow_crane_is_held_to_its_own_pace():
    slow = situation(IN, sea=CraneStart(0, 5, pace=Pace(travel=3, handling=1.3)))
    found = judge(slow, direct(IN))
    assert "handling takes 91 s" in found
    assert "cannot be there" in found
    assert "faster than the gantry" in found


def test_crane_carries_one_box_and_drops_the_one_it_picked():
    other = task("other", SEA_LANE, (5, 1, 1))
    (pick, drop), (other_pick, other_drop) = direct(IN), direct(other)
    both = situation(IN, other)
    assert "already carries" in judge(both, [pick, other_pick, drop, other_drop])
    assert "picked for another move" in judge(both, [pick, other_drop, other_pick, drop])


def test_task_is_done_once():
    assert "already done" in judge(ONE, direct(IN), direct(IN))


def test_crane_stays_in_its_reach_and_off_the_other_end():
    assert "out of its reach in hybrid" in judge(situation(ACROSS), direct(ACROSS))
    free = situation(ACROSS, mode=Mode.FREE)
    assert judge(free, direct(ACROSS)) == ""
    assert "only the sea crane serves bay 0" in judge(free, direct(ACROSS, LAND))


def test_work_waits_for_release_and_vehicle():
    assert "release at 21 s" in judge(situation(replace(IN, release_s=21)), direct(IN))
    assert "vehicle is ready" in judge(situation(replace(IN, ready_s=21)), direct(IN))
    out = task("out", (10, 1, 1), SEA_LANE, ready_s=100, due_s=1)
    assert judge(situation(out), direct(out)) == ""
    assert "vehicle is ready" in judge(situation(replace(out, ready_s=200)), direct(out))


def test_operation_names_the_right_container():
    named = situation(replace(IN, container="A"))
    assert "names B" in judge(named, leg(SEA, "in", IN.origin, IN.destination, container="B"))


@pytest.mark.parametrize(
    ("through", "fault"),
    [
        (BUFFER, ""),
        ((23, 1, 1), "nor in the buffer"),
        ((25, 1, 2), "would float"),
        ((26, 1, 1), "a stack that a task or the inventory uses"),
        ((27, 1, 1), "closed"),
    ],
)
def test_relay_goes_through_a_free_buffer_stack(through, fault):
    stays = task("stays", SEA_LANE, (26, 1, 1))
    state = situation(ACROSS, stays, closed=frozenset({(27, 1)}))
    found = judge(state, relay("across", SEA_LANE, through, ACROSS.destination), direct(stays))
    assert fault in found if fault else not found


def test_relay_is_two_legs_in_turn():
    state = situation(ACROSS, mode=Mode.FREE)
    first, second = leg(SEA, "across", SEA_LANE, BUFFER), leg(LAND, "across", BUFFER, (45, 2, 1))
    assert "never reaches its destination" in judge(state, first)
    assert "a crane carries it" in judge(state, first[:1], second[:1], first[1:], second[1:])
    assert "wrong origin" in judge(state, first, leg(LAND, "across", (24, 1, 1), (45, 2, 1)))
    assert "other crane" in judge(state, first, leg(SEA, "across", BUFFER, (45, 2, 1)))
    again = relay("across", BUFFER, (26, 1, 1), (45, 2, 1), LAND)
    assert "more than two legs" in judge(state, first, again)
    early = plan(state, first, second)
    pick = replace(early.operations[2], start_s=early.operations[1].end_s - 1)
    early = replace(early, operations=(*early.operations[:2], pick, early.operations[3]))
    assert "not set down until" in "\n".join(faults(state, early))


def test_only_free_mode_relays_what_one_crane_could_do():
    near = task("near", SEA_LANE, (30, 1, 1))
    legs = relay("near", SEA_LANE, BUFFER, near.destination)
    assert "reaches both ends" in judge(situation(near), legs)
    assert judge(situation(near, mode=Mode.FREE), legs) == ""


def test_buffer_box_leaves_from_the_top():
    other = task("other", SEA_LANE, (46, 2, 1))
    lower = relay("across", SEA_LANE, BUFFER, ACROSS.destination)
    upper = relay("other", SEA_LANE, (25, 1, 2), other.destination)
    state = situation(ACROSS, other)
    assert judge(state, lower[:2], upper, lower[2:]) == ""
    assert "buried under #other" in judge(state, lower[:2], upper[:2], lower[2:], upper[2:])


@pytest.mark.parametrize(
    ("first", "then"),
    [
        (((9, 1, 5), SEA_LANE), ((9, 1, 2), SEA_LANE)),
        ((SEA_LANE, (9, 1, 2)), (SEA_LANE, (9, 1, 5))),
        (((9, 1, 2), SEA_LANE), (SEA_LANE, (9, 1, 2))),
        (((9, 1, 5), SEA_LANE), (SEA_LANE, (9, 1, 2))),
    ],
)
def test_stack_gives_from_the_top_then_takes_from_below(first, then):
    first, then = task("first", *first), task("then", *then)
    assert judge(situation(then, first), direct(first), direct(then)) == ""
    assert "order of its stack" in judge(situation(then, first), direct(then), direct(first))


def test_tasks_for_one_container_run_in_order():
    come, go = replace(IN, container="A"), task("go", IN.destination, (0, 2, 1), container="A")
    assert judge(situation(come, go), direct(come), direct(go)) == ""
    assert "in comes first for A" in judge(situation(come, go), direct(go), direct(come))


def test_buried_box_is_dug_out_onto_solid_ground():
    out = task("out", (9, 1, 1), SEA_LANE, container="A")
    state = situation(out, boxes=[("A", (9, 1, 1)), ("B", (9, 1, 2))], complete=True)

    def dig(slot, blocker=(9, 1, 2)):
        return judge(state, leg(SEA, "out", blocker, slot, rehandle=True), direct(out))

    assert dig((9, 2, 1)) == ""
    assert "would float" in dig((9, 2, 2))
    assert "in a lane" in dig(SEA_LANE)
    assert "no box is known" in dig((9, 2, 1), blocker=(9, 1, 3))
    assert "buried under B" in judge(state, direct(out))
    assert "not in the yard" in judge(situation(out, complete=True), direct(out))


def test_long_box_is_worked_half_a_bay_on_and_stacks_on_its_like():
    long = task("long", SEA_LANE, (9, 1, 2), length_ft=40)
    on_long = situation(long, boxes=[("A", (9, 1, 1), 40)], complete=True)
    assert judge(on_long, direct(long)) == ""
    assert "bay 9.5" in judge(on_long, leg(SEA, "long", SEA_LANE, (9, 1, 2)))
    on_short = situation(long, boxes=[("A", (9, 1, 1)), ("B", (10, 1, 1))], complete=True)
    assert "squarely" in judge(on_short, direct(long))
    over = task("over", LAND_LANE, (50, 1, 1), length_ft=40)
    assert "overhangs" in judge(situation(over), direct(over, LAND))


def under_way(aboard, *others, **more):
    load = Load(Box(aboard.box, aboard.origin), aboard.id)
    crane = CraneStart(3, 1, free_s=1030, load=load)
    more = {"started": {aboard.id: Mode.HYBRID}, "horizon": 40, **more}
    return situation(aboard, *others, now_s=1000, sea=crane, **more)


def test_load_aboard_needs_only_its_drop_once_the_crane_is_free():
    state = under_way(IN)
    good = plan(state, leg(SEA, "in", None, IN.destination))
    assert faults(state, good) == []
    assert "cannot be there before 1044 s" in faults(state, with_first(good, start_s=1043))[0]
    assert "already carries" in judge(state, direct(IN))


def test_started_task_finishes_under_its_own_mode():
    drop = leg(SEA, "across", None, ACROSS.destination)
    assert judge(under_way(ACROSS, started={"across": Mode.FREE}), drop) == ""
    assert "out of its reach" in judge(under_way(ACROSS), drop)


def test_box_in_the_buffer_needs_only_its_second_leg():
    state = situation(ACROSS, boxes=[("#across", BUFFER)], started={"across": Mode.RELAY})
    assert judge(state, leg(LAND, "across", BUFFER, ACROSS.destination)) == ""
    assert "wrong origin" in judge(state, relay("across", SEA_LANE, (26, 1, 1), (45, 2, 1)))


def test_load_of_a_held_or_cancelled_task_is_parked():
    held, park = under_way(IN, held={"in": "why"}), leg(SEA, "in", None, BUFFER, rehandle=True)
    assert judge(held, park) == ""
    assert judge(replace(held, tasks=[], started={}), park) == ""
    assert "the task is held" in judge(held, leg(SEA, "in", None, IN.destination))


def test_load_may_go_back_where_it_came_from_in_any_mode():
    load = Load(Box("B", Slot(45, 1, 1)), "gone", rehandle=True)
    state = situation(sea=CraneStart(3, 1, load=load), complete=True)
    assert judge(state, leg(SEA, "gone", None, (45, 1, 1), rehandle=True)) == ""
    assert "out of its reach" in judge(state, leg(SEA, "gone", None, (44, 1, 1), rehandle=True))


def test_horizon_leaves_tasks_out_but_not_their_boxes():
    upper, lower = task("upper", (9, 1, 2), SEA_LANE), task("lower", (9, 1, 1), SEA_LANE)
    assert judge(situation(upper, lower, horizon=1), direct(upper)) == ""
    assert "buried" in judge(situation(upper, lower, horizon=1), direct(lower))


@pytest.mark.parametrize("tier", [1, 5])
@pytest.mark.parametrize("bay", [10, 25])
def test_load_aboard_waits_for_no_later_task_in_its_stack(bay, tier):
    aboard, later = task("in", SEA_LANE, (bay, 2, 3)), task("later", (bay, 2, tier), SEA_LANE)
    drop = leg(SEA, "in", None, aboard.destination)
    assert judge(under_way(aboard, later), drop, direct(later)) == ""


def test_on_trust_a_task_outranks_an_old_record_but_not_a_relayed_box():
    out, old = task("out", BUFFER, SEA_LANE), [("#across", (25, 1, 2))]
    assert judge(situation(out, boxes=old), direct(out)) == ""
    relayed = situation(out, ACROSS, boxes=old, started={"across": Mode.RELAY}, horizon=1)
    assert "buried under #across" in judge(relayed, direct(out))


def test_crane_out_of_service_does_no_work_and_keeps_its_span():
    stuck = CraneStart(12, 1, fixed=Span(11, 13))
    assert "out of its reach" in judge(situation(IN, land=stuck), direct(IN))
    assert judge(situation(IN, land=CraneStart(12, 1, fixed=Span(12, 12))), direct(IN)) == ""
    assert "out of service" in judge(situation(IN, sea=stuck), direct(IN))
