"""Brokers with limits of their own, and what the twin leaves at them."""

import aiomqtt
import pytest
from amqtt.broker import Broker

from adapters.clients.remote import Remote
from adapters.files.tasks import parse_task
from adapters.mqtt.broker import embedded_broker
from adapters.mqtt.connect import client
from adapters.runtime.service import keeper
from adapters.site.settings import BlockSettings, Site
from adapters.system.ports import free_port
from scheduler.model.errors import JobError
from tests.adapters.runtime.terminal import Terminal, later_tasks, task
from tests.live import twin_without_cranes
from tests.mosquitto import Mosquitto
from tests.support import until

pytestmark = pytest.mark.system


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(keeper, "RETRY_S", 0.05)
    monkeypatch.setattr("adapters.clients.remote.RESEND_S", 0.3)
    monkeypatch.setattr("adapters.clients.remote.RECONNECT_S", 0.05)


async def test_a_small_packet_size_is_named_and_tasks_and_pages_still_pass(tmp_path):
    records = [parse_task(item, Site()) for item in later_tasks(500)]
    with Mosquitto(tmp_path, "allow_anonymous true\nmax_packet_size 40000") as broker:
        async with (
            twin_without_cranes(tmp_path / "data", broker) as live,
            Remote(live.site.mqtt, "A01").running() as remote,
        ):
            replies = [reply async for reply in remote.submit("A01", records, "tos", 60)]
            page = await remote.events("A01", 60, from_number=1, limit=500)
            events = list(page.events)
            while len(events) < 50:  # A page is as long as the largest message that has passed.
                rest = await remote.events("A01", 60, from_number=len(events) + 1, limit=500)
                events += rest.events
            alarms = live.twin.alarms.raised
            await until(lambda: "broker/size" in alarms)
    assert [reply.accepted for reply in replies] == [True] * 500
    assert [event.number for event in events[:50]] == list(range(1, 51))
    assert "fewer events" in page.warnings[0] and "broker/id" not in alarms


async def test_a_broker_that_refuses_a_second_connection_still_serves(tmp_path, monkeypatch):
    connect = aiomqtt.Client.__aenter__
    express_is_open = []

    async def one_at_a_time(self):
        if self.identifier.startswith("armg-express"):
            express_is_open.append(True)
        elif express_is_open and express_is_open.pop():
            raise aiomqtt.MqttCodeError(5)
        return await connect(self)

    monkeypatch.setattr(aiomqtt.Client, "__aenter__", one_at_a_time)
    with Mosquitto(tmp_path) as broker:
        async with twin_without_cranes(tmp_path / "data", broker), Terminal(broker).online() as tos:
            await tos.do("S", "stop")


async def test_a_faulty_request_for_events_gets_its_id_back_and_the_cause(broker, desk_twin):
    async with desk_twin() as live, Terminal(broker).online() as tos:
        for request in (
            {"id": "large", "limit": 1000},
            {"id": "typo", "types": ["TWIN_STARTED"]},
            {"id": "partly", "types": ["twin_started", "lunch"], "fromNumber": 1},
            {"id": "long" * 6000},
        ):
            await tos.send("event_requests", request)
        await until(lambda: len(tos.heard["event_pages"]) == 4)
        async with Remote(live.site.mqtt, "A01").running() as remote:
            with pytest.raises(JobError, match="lunch"):
                await remote.events("A01", 20, types=["lunch"])
    large, typo, partly, long = tos.heard["event_pages"][:4]
    assert (large["id"], typo["id"]) == ("large", "typo")
    assert "limit" in large["reason"] and "TWIN_STARTED" in typo["reason"]
    assert (len(partly["events"]), len(partly["warnings"]), partly["reason"]) == (1, 2, None)
    assert "20000 bytes" in long["reason"]


async def test_the_topics_of_bays_that_are_gone_are_cleared(broker, desk_twin):
    async with Terminal(broker).online() as tos:
        for bays in (20, 18):
            async with desk_twin(str(bays), site=Site(block=BlockSettings(bays=bays))) as live:
                await until(lambda: tos.heard["yard/18"] and live.station.service.is_up_to_date)
    async with client(live.site.mqtt) as viewer:
        await viewer.subscribe("armg/v1/A01/yard/+")
        await viewer.unsubscribe("armg/v1/A01/yard/+")
        assert len(viewer.messages) == 18


async def test_a_client_gets_the_yard_though_wildcards_bring_nothing_retained(
    tmp_path, monkeypatch
):
    send_retained = Broker._publish_retained_messages_for_subscription

    async def only_by_name(self, subscription, session):
        if "+" not in subscription[0]:
            await send_retained(self, subscription, session)

    monkeypatch.setattr(Broker, "_publish_retained_messages_for_subscription", only_by_name)
    broker = type("Embedded", (), {"port": free_port()})
    async with embedded_broker(broker.port), twin_without_cranes(tmp_path, broker) as live:
        await until(lambda: live.station.service.is_up_to_date)
        async with Remote(live.site.mqtt).running() as remote:
            feed = remote.feed("A01")
            await until(lambda: feed.fresh)
            await remote.follow_yard("A01")
            await until(lambda: len(feed.yard._bays) == feed.state.block.bays)


async def test_the_will_says_that_it_is_one(broker, desk_twin):
    async with desk_twin() as live, Terminal(broker).online() as tos:
        live.station.service._session._main._client._client.socket().shutdown(2)
        await until(lambda: any(it["status"] == "broken" for it in tos.heard["connection"]))
    assert all(it["will"] == (it["status"] == "broken") for it in tos.heard["connection"])


async def test_a_reply_that_is_too_large_does_not_cost_every_connection(tmp_path):
    with Mosquitto(tmp_path, "allow_anonymous true\nmax_packet_size 40000") as broker:
        async with twin_without_cranes(tmp_path / "data", broker), Terminal(broker).online() as tos:
            await tos.send("tasks", {"id": "x" * 39_950})
            await tos.send("tasks", task("A"))
            assert (await until(lambda: tos.replies("A")))[0] == (True, None)
