"""The twin chooses stacks within the site's areas, and tidies in idle time."""

from collections import Counter
from dataclasses import replace

import pytest

from scheduler.model.areas import Area
from scheduler.model.block import Mode, Side, Slot
from scheduler.model.facts import Facts
from scheduler.model.tasks import Objective, Task
from tests.twin.bench import BLOCK, TwinBench, task
from tests.twin.test_yard_faults import is_done, yard_of
from twin.contract import Result, Verb

HOUR_S = 3600.0
RACKS = Area("racks", (5, 6), frozenset({"reefer"}), rows=(1, 1), tiers=2)
SITE = replace(BLOCK, areas=(RACKS, Area("far", (40, 41))))
REEFER = Facts(reefer=True)
ONE_ROW = replace(BLOCK, bays=8, rows=1, buffer=(4, 5), hybrid_reach=(6, 3), safety_m=6.5)


def arrival(id, facts=None, bay=0, **fields):
    return Task(id, Slot(bay, 1, 1), container=id, facts=facts or Facts(), **fields)


def at_site(*tasks, boxes=(), block=SITE, **settings):
    return TwinBench(*tasks, yard=yard_of(*boxes, block=block), block=block, **settings)


def slot_of(bench, name):
    return bench.world.boxes()[name][0]


def leaving(hours, group="G"):
    return Facts(leaves_s=hours * HOUR_S, leaves_by=Side.SEA, group=group)


def test_each_arrival_gets_a_stack_in_its_area_and_near_its_exit():
    bench = at_site(
        arrival("cold", REEFER, bay=51),
        arrival("far", to_area="far", length_ft=40),
        arrival("ship", Facts(leaves_by=Side.SEA)),
        arrival("truck", Facts(leaves_by=Side.LAND), bay=51),
    )
    bench.finish()
    assert slot_of(bench, "cold")[:2] in [(5, 1), (6, 1)]
    assert slot_of(bench, "far").bay == 40
    assert slot_of(bench, "ship").bay < 5 < 45 < slot_of(bench, "truck").bay
    told = {event["container"]: event["slot"] for event in bench.events("task_done")}
    assert told == {name: slot for name, (slot, _) in bench.world.boxes().items()}


def test_a_box_goes_on_the_one_that_leaves_next_after_it():
    hours = {1: 10, 2: 90, 3: 31, 6: 5, 7: 5, 8: 5}
    boxes = [(f"B{bay}", (bay, 1, 1), 20, leaving(hour)) for bay, hour in hours.items()]
    bench = at_site(arrival("new", leaving(30)), boxes=boxes, block=ONE_ROW)
    bench.finish()
    assert slot_of(bench, "new") == (3, 1, 2)


def test_nothing_is_put_on_an_open_top():
    boxes = [(f"B{bay}", (bay, 1, 1), 20, Facts(size_type="22U1")) for bay in (1, 2, 3, 6, 7)]
    bench = at_site(arrival("new"), boxes=boxes, block=ONE_ROW)
    assert "nothing may stand on B1" in bench.submit(task("X", (0, 1, 1), (1, 1, 0)))[0].reason
    bench.finish()
    assert slot_of(bench, "new") == (8, 1, 1)


@pytest.mark.parametrize(
    ("refused", "cause"),
    [
        (task("A", (0, 1, 1), (9, 1, 0), facts=REEFER), "stands only in racks"),
        (task("A", (0, 1, 1), (6, 1, 0), facts=REEFER, length_ft=40), "stands only in racks"),
        (task("A", (0, 1, 1), (5, 1, 3), facts=REEFER), "up to tier 2"),
        (task("A", None, (9, 1, 0), container="R"), "stands only in racks"),
        (task("A", (0, 1, 1), (9, 1, 0), facts=Facts(size_type="L5G1")), "needs an area"),
        (arrival("A", REEFER, to_area="far"), "to_area: a box of the kind reefer"),
        (arrival("A", to_area="near"), "there is no area near; the site has racks, far"),
        (Task("A", None, container="R"), "needs a destination"),
    ],
)
def test_a_destination_that_breaks_a_rule_is_refused_with_the_cause(refused, cause):
    (answer,) = at_site(boxes=[("R", (5, 1, 1), 20, REEFER)]).submit(refused)
    assert cause in answer.reason


def test_the_twin_chooses_no_stack_without_an_inventory():
    assert "inventory" in TwinBench().submit(arrival("A"))[0].reason


def test_an_arrival_for_a_full_area_waits_with_an_alarm_until_a_box_leaves():
    full = [(f"R{tier}", (5, 1, tier), 40, REEFER) for tier in (1, 2)]
    bench = at_site(arrival("cold", REEFER, length_ft=40), arrival("dry"), boxes=full)
    bench.until_alarm("waiting/room")
    bench.until(lambda: is_done(bench, "dry"))
    assert [t.reason for t in bench.state.queue] == [
        "no stack within reach can take a 40 ft reefer box"
    ]
    bench.submit(task("out", None, (0, 1, 1), container="R2"))
    assert bench.finish().done == 3


@pytest.mark.parametrize("ready_s", [0, 5 * HOUR_S])
def test_a_reefer_in_the_way_in_a_full_area_waits_in_the_buffer_briefly_and_comes_back(ready_s):
    full = [(f"R{tier}", (5, 1, tier), 40, REEFER) for tier in (1, 2)]
    bench = at_site(task("out", None, (0, 1, 1), container="R1", ready_s=ready_s), boxes=full)
    bench.run_until(5 * HOUR_S, unless=bench.made)
    assert bench.made()
    bench.submit(arrival("rival", REEFER, length_ft=40))
    bench.until(lambda: len(bench.made()) == 3, HOUR_S)
    assert [SITE.in_buffer(entry.slot.bay) for entry in bench.made()] == [True, False, False]
    assert slot_of(bench, "R2") == (5, 1, 1)


def test_a_stack_that_will_not_take_a_box_is_closed_and_the_twin_chooses_another():
    bench = at_site(arrival("A"))
    bench.until(lambda: bench.sea.load)
    bench.sea.fail_next(Result.CANNOT_SET_DOWN)
    bench.until(lambda: is_done(bench, "A"))
    assert [alarm.split("/")[0] for alarm in bench.alarms] == ["stack"]


BURIED = [("soon", (3, 1, 1), 20, leaving(5)), ("late", (3, 1, 2), 20, leaving(99))]


def test_a_site_that_sets_nothing_new_gets_no_move_unasked():
    bench = at_site(boxes=[*BURIED, ("cold", (9, 9, 1), 20, REEFER)])
    bench.skip(2 * HOUR_S)
    assert not bench.world.log
    assert bench.alarms == ["yard/misplaced"]


@pytest.mark.parametrize("mode", Mode)
def test_housekeeping_brings_boxes_into_their_areas_digs_ahead_and_then_rests(mode):
    astray = [("cold", (45, 9, 1), 20, REEFER), ("lid", (45, 9, 2))]
    bench = at_site(boxes=[*BURIED, *astray], housekeeping=True, mode=mode)
    bench.skip(HOUR_S)
    moves = len(bench.made())
    assert slot_of(bench, "cold")[:2] in [(5, 1), (6, 1)]
    assert slot_of(bench, "late")[:2] != (3, 1)
    bench.skip(3 * HOUR_S)
    assert len(bench.made()) == moves == bench.twin.ledger.totals.housekeeping
    assert Counter(entry.box for entry in bench.made())["late"] == 1
    assert all(e["housekeeping"] and e["why"] and not e["task"] for e in bench.events("dropped"))
    assert all(operation.housekeeping for operation in bench.operations())
    assert not (bench.alarms or bench.twin.ledger.totals.rehandles)


def test_housekeeping_clears_an_area_for_a_box_that_needs_it():
    squatters = [(f"S{bay}{t}", (bay, 1, t)) for bay in (5, 6) for t in (1, 2)]
    bench = at_site(arrival("cold", REEFER, length_ft=40), boxes=squatters, housekeeping=True)
    bench.until(lambda: is_done(bench, "cold"), HOUR_S)


def test_room_is_made_for_a_waiting_vehicle_although_no_crane_is_idle():
    squatters = [(f"S{bay}{t}", (bay, 1, t)) for bay in (5, 6) for t in (1, 2, 3)]
    stream = [arrival(f"T{n}", ready_s=200.0 * n) for n in range(1, 13)]
    cold = arrival("cold", REEFER, ready_s=0.0, priority=5)
    bench = at_site(cold, *stream, boxes=squatters, housekeeping=True, mode=Mode.RELAY)
    bench.until(lambda: is_done(bench, "cold"), 900)
    assert slot_of(bench, "cold").tier == bench.twin.ledger.totals.rehandles == 2
    assert bench.finish().done == 13


def test_a_plan_with_much_digging_takes_fewer_tasks_and_the_rest_follow():
    stacks = [(bay, row) for bay in range(1, 4) for row in range(1, 11)]
    boxes = [(f"B{bay}-{row}-{t}", (bay, row, t)) for bay, row in stacks for t in (1, 2, 3)]
    tasks = [task(f"T{b}-{r}", None, (0, 1, 1), container=f"B{b}-{r}-1") for b, r in stacks]
    bench = at_site(*tasks, boxes=boxes, block=BLOCK, objective=Objective.TURN_TIME)
    bench.until(lambda: len(bench.twin.replanner.agenda))
    assert sum(o.final for o in bench.twin.replanner.agenda.plan.operations) == 20
    assert bench.finish().done == 30


def test_housekeeping_brings_a_called_box_nearer_its_lane():
    called = task("out", None, (0, 1, 1), container="X", ready_s=5 * HOUR_S)
    bench = at_site(called, boxes=[("X", (36, 1, 1))], housekeeping=True)
    bench.skip(HOUR_S)
    assert slot_of(bench, "X").bay < 10


def test_housekeeping_gives_way_to_a_task_at_once():
    boxes = [("cold", (22, 9, 1), 20, REEFER)]
    bench = at_site(boxes=boxes, housekeeping=True, mode=Mode.RELAY)
    bench.until(lambda: bench.position(Side.SEA) > 20)
    bench.submit(arrival("truck"))
    bench.until(lambda: bench.made(Verb.PICK))
    assert bench.made(Verb.PICK)[0].box == "truck"
    bench.until(lambda: slot_of(bench, "cold").bay < 7 if "cold" in bench.world.boxes() else False)


def test_housekeeping_does_not_try_for_ever_to_lift_a_box_that_will_not_come():
    bench = at_site(boxes=BURIED, housekeeping=True)
    bench.sea.fail_next(Result.CANNOT_LIFT)
    bench.skip(HOUR_S)
    assert bench.alarms == ["stack/3-1"]
    assert not bench.made()
