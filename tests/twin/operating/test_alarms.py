"""An alarm's life: it goes once it has both cleared and been acknowledged."""

from tests.twin.bench import TwinBench
from twin.alarm_kinds import Cause
from twin.view import Priority

CAUSE = Cause("clock", Priority.HIGH, "Something is wrong", "Mend it.")


def with_alarm():
    bench = TwinBench()
    set_cause(bench, CAUSE)
    assert bench.alarms == ["clock"]
    return bench


def set_cause(bench, cause):
    if cause:
        bench.twin.report(cause)
    else:
        bench.twin.withdraw("clock")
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


def test_an_acknowledged_alarm_is_raised_anew_when_it_stops_another_task():
    bench = TwinBench()
    set_cause(bench, CAUSE._replace(tasks=frozenset("AB")))
    bench.do("acknowledge", alarm="clock")
    set_cause(bench, CAUSE._replace(tasks=frozenset("A")))
    assert bench.twin.alarms.raised["clock"].acknowledged_by
    set_cause(bench, CAUSE._replace(tasks=frozenset("AC")))
    assert not bench.twin.alarms.raised["clock"].acknowledged_by


def test_cleared_alarms_that_nobody_acknowledges_do_not_pile_up(monkeypatch):
    monkeypatch.setattr("twin.operating.alarms.board.MOST_CLEARED", 2)
    bench = TwinBench()
    for number, priority in enumerate([Priority.HIGH, *[Priority.LOW] * 3]):
        bench.twin.report(CAUSE._replace(id=f"task/{number}", priority=priority))
        bench.wait(1)
        bench.twin.withdraw(f"task/{number}")
        bench.wait(1)
    bench.restart()
    assert set(bench.twin.alarms.cleared) == {"task/0", "task/3"}


def test_an_acknowledgement_that_cannot_be_stored_changes_nothing():
    bench = with_alarm()
    bench.set_disk_full(True)
    assert not bench.ask("acknowledge", alarm="clock").accepted
    assert not bench.twin.alarms.raised["clock"].acknowledged_by
