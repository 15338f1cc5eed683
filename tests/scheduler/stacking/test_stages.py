"""What the stages make of loads, of time, and of a lack of room. The validator judges each plan."""

from dataclasses import replace

import pytest

from scheduler.admission.gate import admit
from scheduler.model.areas import Closure
from scheduler.model.block import Mode, Side, Slot, Span
from scheduler.model.facts import Facts
from scheduler.model.plan import Action, Operation
from scheduler.model.problem import Hindrance
from scheduler.model.situation import CraneStart
from scheduler.model.tasks import Task
from scheduler.model.yard import Yard
from scheduler.stacking.parking import leave_out_round_trips, park
from scheduler.stacking.proposals import Proposal, Purpose
from scheduler.stacking.slots import SlotFinder
from scheduler.stacking.stages import searching
from scheduler.stacking.stages.sequencing import SPARE_MOVES
from tests.scheduler.stacking.drafts import (
    HOUR_S,
    LAND_LANE,
    NARROW,
    RACKED,
    ROW,
    SEA_LANE,
    arrival,
    carrying,
    causes,
    draft_of,
    full,
    live,
    moves_of,
    problem_of,
    shift,
    yard_of,
)

OUT = shift("A1", SEA_LANE)


@pytest.mark.parametrize("bay", [2, 3])
def test_a_lifted_blocker_keeps_its_target(bay):
    drop = Operation(Side.SEA, "A1", Action.DROP, Slot(bay, 1, 1), 0, 30, "X", rehandle=True)
    situation = live(yard_of(b1="A1"), OUT, previous=[drop])
    assert moves_of(carrying(situation, Side.SEA, "X", (1, 1, 2), "A1", rehandle=True))[0][1] == bay


@pytest.mark.parametrize("bay", [2, 3])
def test_the_search_leaves_a_lifted_blocker_its_target(bay):
    drop = Operation(Side.SEA, "A1", Action.DROP, Slot(bay, 1, 1), 0, 30, "X", rehandle=True)
    situation = live(yard_of(b1="A1"), OUT, previous=[drop])
    draft = draft_of(carrying(situation, Side.SEA, "X", (1, 1, 2), "A1", rehandle=True))
    searching.Search(draft, SlotFinder(draft, []), [OUT], moves_any_box=False).run()
    assert [move.destination.bay for move in draft.moves] == [bay, 0]


def test_the_other_crane_s_load_does_not_take_a_lifted_blocker_s_target():
    drop = Operation(Side.LAND, "", Action.DROP, Slot(6, 1, 3), 0, 30, "X", rehandle=True)
    yard = full(b6="A6 B6", b8="A8 B8")
    situation = live(yard, arrival("N"), previous=[drop], started={"N": Mode.RELAY})
    situation = carrying(situation, Side.SEA, "N", SEA_LANE, "N")
    situation = carrying(situation, Side.LAND, "X", (5, 1, 1), "", rehandle=True)
    assert dict(moves_of(situation)) == {"X": 6, "N": 8}


@pytest.mark.parametrize("is_arrival", [False, True])
def test_a_load_goes_on_no_box_that_its_own_crane_has_yet_to_take_over(is_arrival):
    tasks = [arrival("N"), *[replace(arrival("X"), origin=Slot(*LAND_LANE))] * is_arrival]
    situation = live(full(b8="A8"), *tasks, started={task.id: Mode.RELAY for task in tasks})
    situation = carrying(situation, Side.SEA, "N", SEA_LANE, "N")
    situation = carrying(situation, Side.LAND, "X", LAND_LANE, "X")
    assert ("N", 8) in moves_of(situation)


@pytest.mark.parametrize(("pile", "bay"), [("A1 B1", 1), ("A1 B1 C1", 8)])
def test_a_box_that_was_taken_over_is_handed_back_only_for_lack_of_room(pile, bay):
    task = replace(arrival("N"), facts=Facts(leaves_by=Side.LAND, leaves_s=99 * HOUR_S))
    called = shift("B1", SEA_LANE, ready_s=2 * HOUR_S)
    situation = live(full(b1=pile, b8=""), task, called, started={"N": Mode.RELAY})
    assert moves_of(carrying(situation, Side.SEA, "N", (5, 1, 1), "N"))[0] == ("N", bay)


def test_a_lifted_box_does_not_lose_its_slot_so_that_more_tasks_can_be_done():
    tasks = shift("X", (2, 1, 0)), shift("C3", (2, 1, 0)), arrival("N", (3, 1, 0))
    situation = live(full(b1="A1 B1", b2="A2 B2"), *tasks, started={"X": Mode.RELAY})
    assert moves_of(carrying(situation, Side.SEA, "X", (1, 1, 3), "X")) == [("X", 2)]


@pytest.mark.parametrize(("ready_s", "is_parked"), [(HOUR_S / 3, False), (9 * HOUR_S, True)])
def test_a_load_for_a_relay_goes_on_unless_its_task_is_for_much_later(ready_s, is_parked):
    tasks = shift("X", LAND_LANE, ready_s=ready_s), arrival("N", ready_s=12 * HOUR_S)
    situation = live(yard_of(), *tasks, started={"X": Mode.RELAY})
    (move,) = problem_of(carrying(situation, Side.SEA, "X", (1, 1, 1), "X")).moves
    assert move.rehandle == is_parked


def test_a_present_task_is_drafted_before_a_weightier_one_for_the_same_stack():
    soon = arrival("soon", (1, 1, 0), ready_s=900, priority=100)
    assert moves_of(live(yard_of(), soon, arrival("now", (1, 1, 0)))) == [("now", 1), ("soon", 1)]


def test_coming_tasks_leave_present_ones_half_the_horizon():
    coming = [arrival(f"N{n}", ready_s=600, priority=1000) for n in range(9)]
    present = [arrival(f"P{n}") for n in range(3)]
    names = [name for name, _ in moves_of(live(yard_of(), *coming, *present, horizon=4))]
    assert [name[0] for name in names] == ["P", "P", "N", "N"]


def test_a_task_that_only_a_coming_one_can_free_waits_with_its_cause_and_is_looked_at_again():
    situation = live(full(), shift("C1", SEA_LANE, ready_s=900), arrival("N", (1, 1, 0)))
    assert causes(situation) == {"N": Hindrance.STACK}
    assert problem_of(situation).review_s == 900
    assert not causes(replace(situation, now_s=900))


def test_room_that_is_promised_for_hours_later_keeps_no_vehicle_waiting():
    later = arrival("L", (1, 1, 3), ready_s=5 * HOUR_S)
    assert moves_of(live(full(b1="A1 B1"), later, arrival("N"))) == [("N", 1)]


def test_a_relay_passes_over_a_box_that_waits_in_the_buffer():
    tasks = shift("W", (8, 1, 1), ready_s=9 * HOUR_S), shift("X", (8, 1, 1))
    situation = live(yard_of(NARROW, b1="X", b4="W"), *tasks, started={"W": Mode.RELAY})
    assert moves_of(situation) == [("X", 4), ("X", 8)]


@pytest.mark.parametrize("horizon", [40, None])
def test_in_a_full_block_blockers_wait_in_the_buffer_and_come_back(horizon):
    moves = moves_of(live(full(), OUT, horizon=horizon))
    assert [bay for _, bay in moves] == [4, 5, 0, 1, 1]


def test_a_box_is_relayed_over_its_own_blockers():
    moves = moves_of(live(full(NARROW), shift("A1", (8, 1, 1))))
    assert [bay for _, bay in moves] == [4, 4, 4, 8, 1, 1]


def test_a_parked_box_is_sent_on_but_the_buffers_stock_stays():
    assert moves_of(live(full(b1="A1", b4="P", b5="S"), parked=frozenset("P"))) == [("P", 1)]


def test_an_arrival_leaves_the_last_slot_to_a_parked_box():
    situation = live(full(b1="A1 B1", b4="P"), arrival("N"), parked=frozenset("P"))
    assert causes(situation) == {"N": Hindrance.ROOM}
    assert moves_of(situation) == [("P", 1)]


def test_no_search_fits_in_an_arrival_by_leaving_blockers_in_the_buffer():
    tasks = shift("A1", SEA_LANE), arrival("N"), arrival("M")
    problem = problem_of(live(full(b1="A1 B1", b4="P"), *tasks, parked=frozenset("P")))
    assert list(problem.waits) == ["M"]


def test_an_arrival_leaves_the_last_slot_to_a_retrieval_that_needs_more():
    yard = full(b2="A2 B2", b4="S T U", b5="V W X")
    waiting = problem_of(live(yard, arrival("N"), OUT)).waiting
    assert waiting["N"] == "the last room is kept for digging out A1"


def test_other_boxes_make_room_for_a_40_ft_blocker():
    yard = full(replace(ROW, bays=9, buffer=(5, 5)), b1="F1 F2", b2="", b3="A", b4="B")
    assert not causes(live(yard, shift("F1", SEA_LANE)))


@pytest.mark.parametrize("housekeeping", [True, False])
def test_a_dry_box_under_reefers_gives_up_its_plug_if_the_site_allows(housekeeping):
    situation = live(yard_of(RACKED, b2="D R1 R2"), arrival("R3"), housekeeping=housekeeping)
    assert causes(situation) == ({} if housekeeping else {"R3": Hindrance.ROOM})


def test_dry_boxes_give_up_a_plug_to_a_blocker_that_stands_outside_its_area():
    moves = moves_of(live(yard_of(RACKED, b1="A1 R", b2="D E G"), OUT))
    assert moves == [("G", 3), ("R", 2), ("A1", 0)]


@pytest.mark.parametrize("first", [[], [shift("R1", SEA_LANE, priority=9)]])
def test_no_blocker_takes_the_plug_of_a_parked_reefer(first):
    yard = full(RACKED, b1="A1 B1", b2="R2 R3 R1" if first else "R2 R3", b4="R")
    moves = moves_of(live(yard, *first, OUT, parked=frozenset("R")))
    assert ("R", 2) in moves


def shuffled():
    """Only moves of boxes that cover nothing wanted can make the room that the blocker needs."""
    yard = full(NARROW, b1="A1 B1", b4="S T U", b7="A7 B7")
    return live(yard, OUT)


def test_a_search_frees_a_box_that_takes_moves_by_both_cranes():
    assert not causes(shuffled())


def test_a_search_that_gives_up_says_so(monkeypatch):
    monkeypatch.setattr(searching, "LIVE_EFFORT", 1)
    assert "gave up" in problem_of(shuffled()).waiting["A1"]


FAR_RACKS = replace(ROW, areas=(replace(RACKED.areas[0], bays=(8, 8)),))
PEOPLE = {"closures": [Closure("X", (2, 2), people=True)]}
LAND_OUT = {Side.SEA: CraneStart(0, 1), Side.LAND: CraneStart(9, 1, fixed=Span(9, 9))}


@pytest.mark.parametrize(
    ("yard", "task", "fields", "cause", "words"),
    [
        (yard_of(RACKED), arrival("R"), {"closures": [Closure("X", (2, 2))]}, "area", "X is"),
        (full(b8=""), arrival("N"), {"cranes": LAND_OUT}, "crane", "land crane"),
        (full(b8="", b4="S", b5="T"), arrival("N"), {}, "buffer", "no free stack"),
        (yard_of(NARROW), arrival("F", (6, 1, 0)), {}, "buffer", "too short"),
        (yard_of(), arrival("N", (7, 1, 0)), {"closures": [Closure("X", (4, 5))]}, "area", "X is"),
        (yard_of(), arrival("N", (3, 1, 0)), {"cranes": LAND_OUT, **PEOPLE}, "area", "people"),
        (full(), arrival("N"), {}, "room", "no stack"),
        (full(), OUT, {"closures": [Closure("X", (4, 5))]}, "area", "X is"),
        (yard_of(FAR_RACKS, b1="A1 R"), OUT, {"cranes": LAND_OUT}, "crane", "land crane"),
    ],
)
def test_a_wait_names_what_would_have_to_change(yard, task, fields, cause, words):
    (wait,) = problem_of(live(yard, task, **fields)).waits.values()
    assert wait.cause == cause
    assert words in wait.reason


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"closures": [Closure("X", (8, 8))]}, "area"), ({"cranes": LAND_OUT}, "crane")],
)
def test_a_wait_names_the_restriction_that_keeps_room_from_being_made(fields, cause):
    yard = full(FAR_RACKS, b8="A8 R1 R2", b7="")
    assert not causes(live(yard, arrival("R"), housekeeping=True))
    assert causes(live(yard, arrival("R"), housekeeping=True, **fields)) == {"R": cause}


def test_a_blocker_does_not_take_the_last_slot_of_its_task_s_destination():
    situation = live(full(b2="A2 B2"), shift("B1", (2, 1, 0)))
    assert moves_of(situation)[:2] == [("C1", 4), ("B1", 2)]


def test_a_stored_closed_stack_outside_the_block_does_no_harm():
    closed = frozenset({(8, 7), (30, 1)})
    assert not causes(live(yard_of(b1="A1 B"), OUT, closed=closed, housekeeping=True))


def test_on_trust_an_open_top_bears_nothing_after_a_later_task_has_moved_it():
    comes = replace(arrival("U", (2, 1, 1)), facts=Facts(size_type="22U1"))
    goes_on = Task("on", Slot(2, 1, 1), Slot(3, 1, 1), "U")
    cover = arrival("N", (3, 1, 2))
    accepted, _ = admit(Yard(ROW), [comes, goes_on, cover])
    assert [task.id for task in accepted] == ["U", "on"]
    (wait,) = problem_of(live(Yard(ROW), comes, goes_on, cover)).waits.values()
    assert "nothing may stand on U" in wait.reason


def test_the_tasks_that_others_draw_in_count_towards_the_length_of_a_plan():
    yard = full(replace(ROW, bays=40, tiers=3, buffer=(20, 21), hybrid_reach=(30, 10)))
    tasks = [shift(f"{tier}{bay}", SEA_LANE) for tier in "ABC" for bay in range(1, 20)]
    tasks[:19] = [replace(task, priority=100) for task in tasks[:19]]
    assert len(moves_of(live(yard, *tasks, horizon=20))) <= 20 + SPARE_MOVES + 2


def test_a_parked_box_is_not_sent_on_only_to_be_parked_in_its_slot_again():
    yard = yard_of(b1="A1 B1")
    draft = draft_of(live(yard, OUT))
    assert not park(draft, yard.find("B1"), Purpose.REHANDLE, OUT)
    parked = draft.yard.find("B1")
    assert not draft.add(Proposal(parked, Slot(2, 1, 1), Purpose.HOUSEKEEPING))
    assert not draft.add(Proposal(draft.yard.find("B1"), parked.slot, Purpose.REHANDLE, OUT))
    leave_out_round_trips(draft)
    assert [move.destination for move in draft.moves] == [parked.slot]


def test_a_box_for_a_slot_that_overlaps_the_only_relay_stack_is_handed_over_there():
    situation = live(yard_of(b7="F"), shift("F", (3, 1, 1)))
    assert moves_of(situation) == [("F", 4), ("F", 3)]
