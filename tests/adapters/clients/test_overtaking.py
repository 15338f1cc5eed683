from datetime import timedelta

from adapters.clients.overtaking import refusal
from adapters.mqtt.event_pages import EventPage
from adapters.mqtt.messages import EventMessage
from twin.controls.catalogue import OpenArea


def test_only_a_brake_that_came_after_the_asking_overtakes():
    closure = EventMessage(number=1, type="control", time_s=0, action="close_area", accepted=True)
    page = EventPage(id="1", series="s", oldest=1, newest=1, events=[closure])
    second = timedelta(seconds=1)
    assert "closure has come" in refusal(OpenArea("pit"), closure.timestamp - second, page)
    assert refusal(OpenArea("pit"), closure.timestamp + second, page) is None
