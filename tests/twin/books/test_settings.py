"""A twin that starts under other settings than its journal was written with."""

from dataclasses import replace

import pytest

from scheduler.model.block import Span
from scheduler.model.errors import InputError
from tests.twin.bench import ACROSS, BLOCK, INLAND, LAND, TwinBench, task


def restart_with(bench, **changes):
    bench.setup = replace(bench.setup, block=replace(BLOCK, **changes))
    bench.restart()


def test_the_buffer_cannot_move_from_under_a_box_and_the_old_file_still_works():
    bench = TwinBench(ACROSS)
    bench.until(lambda: bench.twin.ledger.yard.find("BOX-across"))
    bench.do("stop")
    bench.wait(30)
    with pytest.raises(InputError, match=r"(?s)block.buffer was .*BOX-across .* be forgotten"):
        restart_with(bench, buffer=(29, 32))
    restart_with(bench)
    bench.do("resume")
    assert bench.finish().done == 1


@pytest.mark.parametrize(("bays", "bay"), [(56, 51), (45, 46)])
def test_a_lane_never_turns_into_a_stack_nor_a_stack_into_a_lane(bays, bay):
    bench = TwinBench(task("A", (40, 2, 1), (bay, 2, 1), release_s=900))
    with pytest.raises(InputError, match="task A names a bay that now means another place"):
        restart_with(bench, bays=bays)


def test_a_change_that_touches_nothing_is_carried_over():
    bench = TwinBench(replace(INLAND, release_s=900))
    bench.do("out_of_service", crane=LAND, span=Span(50, 51))
    restart_with(bench, bays=56, bay_m=7.0)
    assert list(bench.twin.ledger.entries) == ["inland"]
    assert bench.twin.ledger.cranes[LAND].out_of_service == Span(50 * 6.5, pytest.approx(51 * 7))


def test_a_working_twin_refuses_a_shadows_books():
    bench = TwinBench(INLAND, shadow=True, ready=False)
    bench.setup = replace(bench.setup, shadow=False)
    with pytest.raises(InputError, match="dry run"):
        bench.restart()
