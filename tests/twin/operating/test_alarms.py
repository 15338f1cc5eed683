"""An alarm's life: it goes once it has both cleared and been acknowledged."""

from tests.twin.bench import TwinBench
from twin.operating.alarms.board import Cause
from twin.view import Priority

CAUSE = Cause(Priority.HIGH, "Something is wrong", "Mend it.")


def with_alarm():
    bench = TwinBench()
    set_cause(bench, CAUSE)
    assert bench.alarms == ["clock"]
    return bench


def set_cause(bench, cause):
    bench.twin.outside = {"clock": cause} if cause else {}
    bench.twin.step(bench.now)


def ids(alarms):
    return [alarm.id for alarm in alarms]


def test_alarm_that_clears_unseen_is_no_longer_in_force_but_stays_until_acknowledged():
    bench = with_alarm()
    set_cause(bench, CAUSE._replace(text="It is on the mend"))
    set_cause(bench, None)
    assert (bench.alarms, bench.state.alarms) == ([], ())
    (alarm,) = bench.state.cleared_alarms
    assert (alarm.text, alarm.cleared_s) == (CAUSE.text, bench.now)
    bench.restart()
    bench.wait(60)
    assert bench.state.cleared_alarms == (alarm,)
    assert len(bench.events("alarm_cleared")) == 1
    bench.do("acknowledge", alarm="clock")
    assert bench.events("alarm_acknowledged") == [{"alarm": "clock", "by": "tester"}]
    bench.restart()
    assert bench.state.cleared_alarms == ()
    assert not bench.ask("acknowledge", alarm="clock").accepted


def test_acknowledged_alarm_goes_with_its_cause():
    bench = with_alarm()
    bench.do("acknowledge", alarm="clock")
    assert ids(bench.state.alarms) == ["clock"]
    set_cause(bench, None)
    assert (bench.state.alarms, bench.state.cleared_alarms) == ((), ())


def test_alarm_that_comes_back_is_shown_once_and_in_force():
    bench = with_alarm()
    set_cause(bench, None)
    set_cause(bench, CAUSE)
    assert (ids(bench.state.alarms), bench.state.cleared_alarms) == (["clock"], ())
    assert bench.state.alarms[0].cleared_s is None


def test_alarm_whose_cause_went_while_the_twin_was_down_still_awaits_its_acknowledgement():
    bench = with_alarm()
    bench.restart()
    bench.wait(60)
    assert (bench.alarms, ids(bench.state.cleared_alarms)) == ([], ["clock"])
