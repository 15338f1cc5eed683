import pytest

from adapters.emulator.injector import Injector
from adapters.emulator.line import Line
from scheduler.model.block import Side
from tests.adapters.emulator.test_world import command, start
from twin.contract import Verb


def on_its_way(fault, for_s, watchdog_s=1e9):
    """The sea crane is 10 s into a move to bay 40 when the fault begins."""
    world, sea = start(watchdog_s=watchdog_s)
    injector = Injector(world, {side: Line(plc) for side, plc in world.plcs.items()})
    command(sea, Verb.MOVE, 40)
    world.advance(10)
    injector.inject(fault, Side.SEA, for_s)

    def wait(seconds):
        for _ in range(seconds):
            world.advance(1)
            injector.scripts.play(world.time_s)

    return sea, wait


def test_a_slip_shifts_the_position_and_the_target_while_it_lasts():
    sea, wait = on_its_way("slip", 5)
    assert (sea.status().gantry_m, sea.status().target_m) == pytest.approx((82.5, 310))
    wait(6)
    assert (sea.status().gantry_m, sea.status().target_m) == pytest.approx((52, 260))


@pytest.mark.parametrize(("for_s", "ignored"), [(0, 1), (5, 3)])
def test_an_ignored_stop_is_acknowledged_and_the_crane_drives_on(for_s, ignored):
    sea, wait = on_its_way("ignores_stop", for_s)
    for _ in range(ignored):
        command(sea, Verb.STOP)
        wait(2)
        assert sea.status().ack_seq == sea.tags["cmd_seq"]
        assert sea.status().gantry_mps > 0
    command(sea, Verb.STOP)
    assert sea.status().gantry_mps == 0


def test_the_watchdog_brakes_a_crane_that_ignores_stops():
    sea, wait = on_its_way("ignores_stop", 60, watchdog_s=12)
    command(sea, Verb.STOP)
    wait(30)
    assert sea.status().gantry_m == pytest.approx(12 * 3.25)
