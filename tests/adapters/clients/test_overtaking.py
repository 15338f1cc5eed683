from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from adapters.clients import remote
from adapters.clients.feed import Feed
from adapters.clients.overtaking import refusal
from adapters.mqtt.event_pages import EventPage
from adapters.mqtt.messages import EventMessage
from scheduler.model.block import Side
from scheduler.model.errors import JobError
from twin.controls.catalogue import OpenArea, Resume


def test_only_a_brake_that_came_after_the_asking_overtakes():
    closure = EventMessage(number=1, type="control", time_s=0, action="close_area", accepted=True)
    page = EventPage(id="1", series="s", oldest=1, newest=1, events=[closure])
    second = timedelta(seconds=1)
    assert "closure has come" in refusal(OpenArea("pit"), closure.timestamp - second, page, [])
    assert refusal(OpenArea("pit"), closure.timestamp + second, page, []) is None


@pytest.mark.parametrize("alarm", ["books", "sea/position", "sea/link"])
def test_a_resume_that_has_waited_vouches_for_nothing(alarm):
    raised = EventMessage(number=1, type="alarm_raised", time_s=0, alarm=alarm)
    page = EventPage(id="1", series="s", oldest=1, newest=1, events=[raised])
    later = raised.timestamp + timedelta(seconds=1)
    for asked, standing in ((raised.timestamp, []), (later, [alarm])):
        reason = refusal(Resume(), asked, page, standing)
        assert reason is None if alarm == "sea/link" else alarm in reason
        assert refusal(OpenArea("pit"), asked, page, standing) is None
    assert refusal(Resume(), later, page, []) is None


@pytest.mark.parametrize(("waited_s", "was_away"), [(1, False), (4, True)])
async def test_a_slow_connection_counts_as_an_absence(monkeypatch, waited_s, was_away):
    monkeypatch.setattr(remote, "time", SimpleNamespace(monotonic=iter([0, waited_s]).__next__))
    feed = SimpleNamespace(fresh=True, outage=None)
    assert await remote._await_twin(feed, 10, None) == was_away


@pytest.mark.parametrize("may_ask", [True, False])
@pytest.mark.parametrize(
    ("next_s", "latest_s", "asking_s", "was_away"),
    [(1, 1, 0, False), (4, 4, 0, True), (1, 5, 0, True), (1, 1, 3, True)],
)
async def test_the_twins_own_clock_says_whether_it_was_silent(
    monkeypatch, next_s, latest_s, asking_s, was_away, may_ask
):
    feed, behind = Feed("A01"), datetime.now(UTC) - timedelta(hours=1)
    cranes = dict.fromkeys(Side, SimpleNamespace(bay=None))
    monkeypatch.setattr(feed.yard, "agrees_with", lambda _: True)

    def hear(after_s, retained=False):
        timestamp = behind + timedelta(seconds=after_s)
        feed._take_state(SimpleNamespace(timestamp=timestamp, cranes=cranes), retained)

    async def hear_two_states(is_live, _):
        for after_s, retained in ((0, True), (next_s, False)):
            hear(after_s, retained)
            assert is_live() != retained

    clock = SimpleNamespace(monotonic=lambda: 0)

    async def ask(_):
        clock.monotonic = lambda: asking_s
        hear(latest_s + asking_s)
        if not may_ask:
            raise JobError("no answer")

    monkeypatch.setattr(remote, "until", hear_two_states)
    for module in (remote.__name__, Feed.__module__):
        monkeypatch.setattr(f"{module}.time", clock)
    assert await remote._await_twin(feed, 10, ask) == was_away
