"""A stop during a pick or drop neither hides its failure nor raises a question too soon."""

import pytest

from tests.twin.bench import INLAND, SEA, TwinBench
from twin.contract import CraneMode, Phase, Result

FAILURES = [
    (Phase.PICKING, Result.CANNOT_LIFT, "cannot be lifted"),
    (Phase.DROPPING, Result.CANNOT_SET_DOWN, "cannot be set down"),
]


def handling(phase=Phase.PICKING):
    bench = TwinBench(INLAND)
    bench.until(lambda: bench.sea.status().phase is phase)
    bench.step()
    return bench


def stop_and_resume(bench):
    bench.do("stop")
    bench.do("resume")


def cut_until_it_has_ended(bench):
    bench.wires[SEA].is_cut = True
    bench.wait(30)
    bench.wires[SEA].is_cut = False


def restart_the_twin(bench):
    bench.restart(1)


@pytest.mark.parametrize("cause", [stop_and_resume, cut_until_it_has_ended, restart_the_twin])
@pytest.mark.parametrize(("phase", "result", "reason"), FAILURES)
def test_a_failure_that_a_stop_overtakes_holds_its_task(cause, phase, result, reason):
    bench = handling(phase)
    bench.sea.fail_next(result)
    cause(bench)
    bench.until(lambda: "task/inland" in bench.alarms)
    assert reason in bench.events("task_held")[0]["reason"]


def test_a_pick_that_a_fault_breaks_off_behind_a_stop_is_no_failure():
    bench = handling()
    stop_and_resume(bench)
    bench.wait(2)
    bench.sea.set_fault(3)
    bench.wait(2)
    bench.sea.set_fault(0)
    assert bench.finish().done == 1
    assert not bench.events("task_held")


def test_nobody_is_asked_about_a_box_whose_pick_can_be_seen_to_end():
    bench = handling()
    bench.do("out_of_service", crane=SEA)
    assert "has yet to end its pick or drop" in bench.ask("settle", crane=SEA).reason
    while not bench.events("picked"):
        assert not bench.state.cranes[SEA].unsettled
        bench.step()
    assert not (bench.state.cranes[SEA].unsettled or bench.alarms)


def test_a_pick_that_cannot_be_seen_to_end_is_a_question_with_an_alarm():
    bench = handling()
    bench.wires[SEA].is_cut = True
    bench.do("out_of_service", crane=SEA)
    bench.until_alarm("sea/load")
    assert bench.state.cranes[SEA].unsettled
    bench.do("settle", crane=SEA, task="inland")


def test_a_doubt_waits_for_the_drop_under_way():
    bench = handling(Phase.DROPPING)
    bench.twin.ledger.amend_crane(SEA, doubt="may carry another box")
    bench.step()
    assert not (bench.state.cranes[SEA].unsettled or bench.alarms)
    bench.sea.set_mode(CraneMode.OFFLINE)
    bench.until_alarm("sea/load")
