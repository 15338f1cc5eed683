"""The desk without a broker, so that a test decides when each line brings a control."""

import json
from types import SimpleNamespace

import pytest

from adapters.runtime.service.control_desk import ControlDesk
from adapters.runtime.service.lines import Arrival
from adapters.site.settings import Site
from tests.twin.bench import TwinBench
from twin.view import Run

RESUME = json.dumps({"id": "r", "action": "resume", "expires": "2999-01-01T00:00:00Z"}).encode()


@pytest.mark.parametrize("sent", ["after the halt", "before it", "while the twin was away"])
def test_a_resume_that_has_waited_confirms_no_position_that_it_cannot_know_of(sent):
    bench = TwinBench()
    runtime = SimpleNamespace(twin=bench.twin, now=lambda: bench.now, step=bench.step)
    desk, arrival = ControlDesk(runtime, Site()), Arrival("control", RESUME, is_late="away" in sent)
    if sent == "before it":
        desk.take_early(arrival)
    bench.wait(1)
    bench.sea.slip_m = 50
    bench.wait(30)
    assert desk.take_in_turn(arrival)[0].accepted
    bench.wait(5)
    assert bench.twin.run is (Run.RUNNING if sent == "after the halt" else Run.HALTED)
