"""On a real Mosquitto: which of a vehicle's reports is the brake depends on its lane."""

from datetime import UTC, datetime, timedelta

import pytest

from adapters.clients.remote import Remote
from adapters.mqtt.control_messages import MESSAGES
from adapters.runtime.service.control_desk import LATE, OUTDATED, OVERTAKEN
from adapters.site.settings import Site
from scheduler.model.errors import JobError
from tests.adapters.runtime.terminal import Terminal
from tests.support import until

pytestmark = pytest.mark.system

LANES = {"sea": {"rows": [2, 4, 6], "kind": "ground"}, "land": {"rows": [2, 4, 6]}}
SITE = Site.model_validate({"lanes": LANES})
ACCEPTED = [(True, None)]


def in_lane(vehicle, end, lane):
    return {"action": "vehicle_in_lane", "vehicle": vehicle, "end": end, "lane": lane}


def left(vehicle):
    return {"action": "vehicle_left", "vehicle": vehicle}


def expiring(hours):
    return {"expires": (datetime.now(UTC) + timedelta(hours=hours)).isoformat()}


def in_lanes(live):
    return {it.vehicle for it in live.station.runtime.state().vehicles if it.lane}


async def send_all(tos, controls):
    for id, control in controls.items():
        await tos.send("control", {"id": id} | control)


async def test_only_the_brake_acts_when_late_expired_retained_or_flawed(broker, desk_twin):
    async with Terminal(broker).online() as tos:
        async with desk_twin(site=SITE):
            await tos.do("truck", **in_lane("truck", "land", 2))
            await tos.do("carrier", **in_lane("carrier", "sea", 2))
        assert "has no task yet" in tos.heard["replies"][0]["warnings"][0]
        flaws = {"late": {}, "expired": expiring(-1), "stray": expiring(1) | {"note": 1}}
        for name, flaw in flaws.items():
            await tos.send("control", {"id": f"in {name}"} | in_lane("other", "land", 4) | flaw)
            await tos.send("control", {"id": f"out {name}"} | left("carrier") | flaw)
        worst = expiring(-1) | {"note": 1, "by": []}
        brakes = {"gone": left("truck") | worst, "came": in_lane("intruder", "sea", 4) | worst}
        await send_all(tos, brakes)
        await tos.send("control", {"id": "kept"} | left("carrier"), retain=True)
        async with desk_twin(site=SITE, login={"strict": True}) as live:
            await tos.do("last", "set_mode", mode="free")
            assert in_lanes(live) == {"carrier", "intruder"}
    assert tos.replies("gone") == tos.replies("came") == ACCEPTED
    assert tos.replies("kept") == [(False, LATE)]
    for name, why in {"late": LATE, "expired": "has passed", "stray": "note"}.items():
        for id in (f"in {name}", f"out {name}"):
            ((accepted, reason),) = tos.replies(id)
            assert not accepted and why in reason


@pytest.mark.parametrize("with_stop", [False, True])
async def test_a_brake_voids_only_the_earlier_reports_of_its_vehicle(broker, desk_twin, with_stop):
    waiting = {
        "A arrived": {"action": "vehicle_arrived", "vehicle": "A", "end": "land"},
        "A in": in_lane("A", "land", 2),
        "B in": in_lane("B", "land", 4),
        "C left": left("C"),
        "D left": left("D"),
        "resume": {"action": "resume"},
    }
    brakes = {"A left": left("A"), "C in": in_lane("C", "sea", 2)}
    async with Terminal(broker).online() as tos:
        async with desk_twin(site=SITE):
            await tos.do("C", **in_lane("C", "sea", 2))
            await tos.do("D", **in_lane("D", "sea", 4))
        await send_all(tos, {id: control | expiring(1) for id, control in waiting.items()})
        await send_all(tos, brakes | ({"stop": {"action": "stop"}} if with_stop else {}))
        await send_all(tos, {"A again": in_lane("A", "land", 6) | expiring(1)})
        async with desk_twin(site=SITE) as live:
            await tos.do("last", "set_mode", mode="free")
            assert in_lanes(live) == {"A", "B", "C"}
    for id in ("A arrived", "A in", "C left"):
        assert tos.replies(id) == [(False, OUTDATED)]
    for id in ("B in", "D left", "A again", *brakes):
        assert tos.replies(id) == ACCEPTED
    assert tos.replies("resume") == ([(False, OVERTAKEN)] if with_stop else ACCEPTED)


async def test_a_twin_that_loses_its_broker_asks_once_for_each_lane(broker, desk_twin):
    async with desk_twin(site=SITE) as live:
        async with Terminal(broker).online() as tos:
            await tos.do("in", **in_lane("truck", "land", 2))
        broker.stop()
        await until(lambda: live.twin.ledger.visits["truck"].asked_s is not None)
        broker.start()
        async with tos.online():
            await until(lambda: tos.events("confirm_lane") and live.station.service.is_up_to_date)
            await tos.do("still in", **in_lane("truck", "land", 2))
            assert live.twin.ledger.visits["truck"].asked_s is None
    assert [(it["vehicle"], it["lane"]) for it in tos.events("confirm_lane")] == [("truck", 2)]


async def test_a_client_sends_only_the_brake_to_a_twin_that_is_down(broker, desk_twin):
    async with desk_twin(site=SITE) as live:
        pass
    async with Remote(live.site.mqtt, "A01").running() as remote:
        await until(lambda: remote.feed("A01").state)
        for name, end in (("truck", "land"), ("carrier", "sea")):
            message = MESSAGES["vehicle_in_lane"](id=name, **in_lane(name, end, 2))
            with pytest.raises(JobError):
                await remote.control("A01", message, 0.2)
    async with Terminal(broker).online() as tos, desk_twin(site=SITE):
        await tos.do("last", "set_mode", mode="free")
    assert (tos.replies("truck"), tos.replies("carrier")) == ([], ACCEPTED)
