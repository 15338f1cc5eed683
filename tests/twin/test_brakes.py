"""A stop, a pause, a hold and a closure each act, whatever else is wrong."""

import pytest

from tests.twin.bench import INLAND, SEA, TwinBench
from twin.controls.catalogue import (
    CloseArea,
    HoldCrane,
    OpenArea,
    Pause,
    ReleaseCrane,
    Resume,
    Stop,
)
from twin.controls.requests import Request
from twin.view import Run

BRAKES = {
    "stop": (Request("B", Stop()), Request("", Resume())),
    "pause": (Request("B", Pause()), Request("", Resume())),
    "hold": (
        Request("B", HoldCrane(crane=SEA)),
        Request("", ReleaseCrane(crane=SEA)),
    ),
    "closure": (
        Request("B", CloseArea(name="lanes", bays=(0, 0))),
        Request("", OpenArea(name="lanes")),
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
