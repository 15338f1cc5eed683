"""A stop, a pause, a hold and a closure each act, whatever else is wrong."""

import pytest

from tests.twin.bench import INLAND, SEA, TwinBench
from twin.operating.controls import Control, Request
from twin.view import Run

BRAKES = {
    "stop": (Control("B", Request.STOP), Control("", Request.RESUME)),
    "pause": (Control("B", Request.PAUSE), Control("", Request.RESUME)),
    "hold": (
        Control("B", Request.HOLD_CRANE, crane=SEA),
        Control("", Request.RELEASE_CRANE, crane=SEA),
    ),
    "closure": (
        Control("B", Request.CLOSE_AREA, name="lanes", bays=(0, 0)),
        Control("", Request.OPEN_AREA, name="lanes"),
    ),
}


@pytest.mark.parametrize("name", BRAKES)
def test_it_acts_again_under_an_id_that_was_used_before(name):
    bench, (brake, release) = TwinBench(), BRAKES[name]
    for control in (brake, release, brake, brake):
        assert bench.twin.control(control, bench.now).accepted
    bench.submit(INLAND)
    bench.wait(200)
    assert not bench.world.log


@pytest.mark.parametrize("name", BRAKES)
@pytest.mark.parametrize("has_room_in_time", [True, False])
def test_on_a_full_disk_it_outlasts_a_restart(name, has_room_in_time):
    bench = TwinBench(INLAND)
    bench.set_disk_full(True)
    assert bench.twin.control(BRAKES[name][0], bench.now).accepted
    bench.set_disk_full(not has_room_in_time)
    bench.wait(5)
    bench.restart()
    bench.set_disk_full(False)
    bench.wait(200)
    assert not bench.world.log
    assert has_room_in_time == ("books" not in bench.alarms)
    assert has_room_in_time or bench.twin.run is Run.STOPPED
