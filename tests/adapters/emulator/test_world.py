import math
import random

import pytest

from adapters.emulator.world import World
from scheduler.model.block import Block, Side, Slot
from scheduler.model.lanes import Lanes, OnVehicle
from scheduler.model.motion import Drive, Motion
from scheduler.model.yard import Box, Yard
from twin.contract import CraneMode, Phase, PlaceCode, Result, Verb

PLAIN = Block()
REAL = Block(motion=Motion(Drive(4, 0.4), Drive(0.8, 0.3), 10, Drive(0.6, 0.5), Drive(1, 0.5)))


def start(block=PLAIN, boxes=None, watchdog_s=1e9):
    yard = None if boxes is None else Yard(block, boxes, complete=True)
    world = World(block, yard, watchdog_s)
    for plc in world.plcs.values():
        plc.write(cmd_heartbeat=1)
    return world, world.plcs[Side.SEA]


def command(plc, verb, bay=0, row=5, tier=1, **tags):
    plc.write(
        cmd_action=verb, cmd_gantry_m=bay * 6.5, cmd_trolley_m=row * 3.25, cmd_tier=tier, **tags
    )
    plc.write(cmd_seq=plc.tags["cmd_seq"] + 1)


def outcome(world, *arguments, **tags):
    sea = world.plcs[Side.SEA]
    command(sea, *arguments, **tags)
    world.advance(1000)
    assert sea.status().done_seq == sea.tags["cmd_seq"]
    return sea.status().result


@pytest.mark.parametrize("block", [PLAIN, REAL])
@pytest.mark.parametrize(("bay", "row", "tier"), [(1, 5, 6), (2, 10, 1), (40, 1, 3)])
@pytest.mark.parametrize("slowdown", [1, 1.3])
def test_a_pick_ends_when_the_planner_expects(block, bay, row, tier, slowdown):
    world, sea = start(block)
    sea.slowdown = slowdown
    assert outcome(world, Verb.PICK, bay, row, tier) is Result.OK
    expected_s = block.travel_s(bay, row - 5) + block.handling_s(tier)
    assert world.log[0].time_s == pytest.approx(expected_s * slowdown)


@pytest.mark.parametrize(
    ("offset_m", "gantry_m", "code", "place"),
    [
        (0, 0, PlaceCode.AFT, OnVehicle.AFT),
        (3.25, -3.25, PlaceCode.FORE, OnVehicle.FORE),
        (3.25, 3.25, 0, OnVehicle.AFT),
        (3.25, 0, 0, OnVehicle.CENTRE),
        (3.25, 3.25, PlaceCode.FORE, None),
        (3.25, -4, PlaceCode.FORE, None),
        (0, -3.25, PlaceCode.FORE, None),
    ],
)
def test_a_pick_in_a_lane_is_at_the_place_that_gantry_and_tag_agree_on(
    offset_m, gantry_m, code, place
):
    block = Block(sea_lanes=Lanes((5,), landing_s=12, offset_m=offset_m))
    world, _ = start(block)
    result = outcome(world, Verb.PICK, gantry_m / 6.5, cmd_on_vehicle=code)
    assert result is (Result.OK if place else Result.REFUSED)
    made = [(entry.slot, entry.on_vehicle, round(entry.handling_s)) for entry in world.log]
    assert made == ([(Slot(0, 5, 1), place, 82)] if place else [])


@pytest.mark.parametrize("seed", range(6))
def test_the_step_size_changes_neither_positions_nor_the_least_gap(seed):
    chance = random.Random(seed)
    coarse, fine = start(REAL)[0], start(REAL)[0]
    sampled_m, last = math.inf, fine.plcs[Side.SEA].status()
    for _ in range(30):
        side, bay = chance.choice(list(Side)), chance.uniform(10, 40)
        verb = chance.choice([Verb.MOVE, Verb.MOVE, Verb.STOP])
        steps = chance.randrange(1, 400)
        for world in (coarse, fine):
            command(world.plcs[side], verb, bay)
        coarse.advance(steps * 0.05)
        for _ in range(steps):
            fine.advance(0.05)
            sea, land = (plc.status() for plc in fine.plcs.values())
            assert abs(sea.gantry_mps - last.gantry_mps) <= 0.4 * 0.05 + 1e-6
            assert abs(sea.gantry_m - last.gantry_m) <= 4 * 0.05 + 1e-6
            sampled_m, last = min(sampled_m, land.gantry_m - sea.gantry_m), sea
    assert coarse.plcs[Side.SEA].status().gantry_m == pytest.approx(last.gantry_m)
    assert coarse.min_gap_m == pytest.approx(sampled_m, abs=1e-3)


def test_nothing_keeps_the_cranes_apart():
    world, sea = start()
    command(sea, Verb.MOVE, 30)
    command(world.plcs[Side.LAND], Verb.MOVE, 20)
    world.advance(100)
    assert world.min_gap_m == pytest.approx(-65)


def test_a_replaced_command_is_never_reported():
    world, sea = start(REAL)
    command(sea, Verb.PICK, 30)
    world.advance(20)
    command(sea, Verb.MOVE, 3)
    assert (sea.status().ack_seq, sea.status().done_seq, sea.status().target_m) == (2, 0, 19.5)
    world.advance(200)
    assert (sea.status().done_seq, sea.status().gantry_m, list(world.log)) == (2, 19.5, [])


def test_a_stop_waits_for_the_pick_under_way():
    world, sea = start()
    command(sea, Verb.PICK)
    world.advance(10)
    command(sea, Verb.STOP)
    assert (sea.status().ack_seq, sea.status().phase, world.quiet_s()) == (1, Phase.PICKING, 60)
    world.advance(60)
    assert (sea.status().done_seq, sea.status().loaded, world.quiet_s()) == (2, True, math.inf)


def test_the_watchdog_brakes_a_travel_but_lets_a_pick_finish():
    world, sea = start(watchdog_s=2)
    command(world.plcs[Side.LAND], Verb.PICK, 51)
    assert outcome(world, Verb.MOVE, 30) is Result.STOPPED
    assert sea.status().gantry_m == 6.5
    assert world.plcs[Side.LAND].status().loaded
    assert outcome(world, Verb.MOVE, 30) is Result.STOPPED
    assert sea.status().gantry_m == 6.5


@pytest.mark.parametrize(
    "target",
    [
        (Verb.MOVE, 52),
        (Verb.MOVE, math.nan),
        (Verb.PICK, 3.2),
        (Verb.PICK, 50.5),
        (Verb.PICK, 3, 11),
        (Verb.PICK, 3, 1, 7),
        (Verb.DROP, 3),
        (9, 3),
    ],
)
def test_an_impossible_command_is_refused_without_moving(target):
    world, sea = start()
    assert outcome(world, *target) is Result.REFUSED
    assert sea.status().gantry_m == 0


def test_an_inventory_checks_every_lift_and_set_down():
    boxes = [Box("A", Slot(3, 1, 1)), Box("B", Slot(3, 1, 2)), Box("LONG", Slot(5, 1, 1), 40)]
    world, _ = start(boxes=boxes)
    for missing in [(3, 1, 1), (4, 1, 1), (5, 1, 1), (6, 1, 1), (2.5, 1, 2)]:
        assert outcome(world, Verb.PICK, *missing) is Result.CANNOT_LIFT
    assert outcome(world, Verb.PICK, 3, 1, 2, cmd_container="Z") is Result.CANNOT_LIFT
    assert outcome(world, Verb.PICK, 3, 1, 2, cmd_container="") is Result.OK
    for unfit in [(3, 1, 1), (3, 1, 3), (5, 1, 2), (6, 1, 2), (6, 1, 1), (8.5, 1, 1)]:
        assert outcome(world, Verb.DROP, *unfit) is Result.CANNOT_SET_DOWN
    assert outcome(world, Verb.DROP, 4, 1, 1) is Result.OK
    assert (world.boxes()["B"], world.moves) == ((Slot(4, 1, 1), 20), 1)


def test_without_an_inventory_only_known_boxes_are_checked():
    world, _ = start()
    assert outcome(world, Verb.PICK, 9, 1, 4, cmd_container="A") is Result.OK
    assert outcome(world, Verb.DROP, 3, 1, 3) is Result.OK
    assert outcome(world, Verb.PICK, 9, 1, 4) is Result.CANNOT_LIFT
    assert outcome(world, Verb.PICK, 9, 1, 3, cmd_container="B") is Result.OK
    assert outcome(world, Verb.DROP, 3, 1, 3) is Result.CANNOT_SET_DOWN
    assert outcome(world, Verb.DROP, 3, 1, 4) is Result.OK
    assert outcome(world, Verb.PICK, 3, 1, 3, cmd_container="A") is Result.CANNOT_LIFT


def test_a_plc_in_stop_serves_old_values_and_then_ends_what_was_written():
    world, sea = start(REAL)
    command(sea, Verb.MOVE, 30)
    world.advance(20)
    before = sea.status()
    sea.running = False
    command(sea, Verb.MOVE, 40)
    world.advance(100)
    assert sea.status() == before._replace(cmd_seq=2)
    sea.running = True
    after = sea.status()
    assert (after.done_seq, after.result) == (2, Result.STOPPED)
    assert after.gantry_m == pytest.approx(before.gantry_m + 20)


def test_a_restart_loses_the_counters_and_the_drop_but_not_the_box():
    world, sea = start()
    outcome(world, Verb.PICK, 3)
    command(sea, Verb.DROP, 3)
    world.advance(30)
    sea.restart()
    world.advance(100)
    status = sea.status()
    assert (status.heartbeat, status.ack_seq, status.cmd_seq, status.loaded) == (1, 0, 0, True)


def test_a_crane_in_manual_ignores_commands_and_obeys_the_hand():
    world, sea = start(boxes=[Box("A", Slot(3, 1, 1))])
    sea.drive_by_hand(19.5)
    assert outcome(world, Verb.MOVE, 30) is Result.STOPPED
    assert sea.load_by_hand(Slot(3, 1, 1))
    assert sea.unload_by_hand(Slot(3, 2, 1))
    assert (sea.status().gantry_m, sea.status().mode) == (19.5, CraneMode.MANUAL)
    assert world.boxes() == {"A": (Slot(3, 2, 1), 20)}


def test_an_injected_failure_happens_once():
    world, sea = start()
    sea.fail_next(Result.CANNOT_LIFT)
    results = [outcome(world, verb, 3) for verb in (Verb.MOVE, Verb.PICK, Verb.PICK)]
    assert results == [Result.OK, Result.CANNOT_LIFT, Result.OK]
