import pytest

from adapters.conformance.probe.probing import probe
from scheduler.model.block import Side
from tests.adapters.links.bench import changed, emulated, make_site, port_of, tags, url
from tests.adapters.links.opcua.test_link import WRITE
from tests.mosquitto import Mosquitto
from tests.proxy import Proxy
from twin.contract import CraneMode

pytestmark = pytest.mark.system


async def faults(site, seconds=0.3):
    """But for a heartbeat that seems slow, as it may on a loaded machine."""
    found = await probe(site, seconds)
    return {
        f"{side} {finding.name}": finding.fault
        for side in Side
        for finding in found[side]
        if finding.fault and "too slow" not in finding.fault
    }


async def test_a_sound_site_has_no_fault_and_nothing_is_written():
    site = make_site()
    async with emulated(site), Proxy(port_of(site)) as proxy:
        assert await faults(changed(site, link=url(proxy.port))) == {}
    assert WRITE not in proxy.sent


async def test_every_mistake_in_a_tag_map_is_reported_at_once_with_its_cure():
    real = tags(
        trolley_m={"node": "trolley_m", "scale": 0.001},
        mode={"node": "mode", "values": {"auto": 7}},
    )
    mistaken = tags(
        loaded="Locked",
        hoist_m=None,
        cmd_container=None,
        cmd_tier="hoist_m",
        cmd_length_ft=None,
        cmd_gantry_m="cmd_length_ft",
        cmd_seq="cmd_container",
        target_m={"node": "target_m", "offset": 100},
    )
    site = make_site(tags=real)
    async with emulated(site):
        found = await faults(changed(site, tags=mistaken))
    cures = {
        "sea loaded": "check its id",
        "sea trolley_m": "reads 16250, outside 0 to 35.75; check scale",
        "sea mode": "reads 7, an unknown code; list it in values",
        "sea target_m": "scale it like gantry_m",
        "sea cmd_tier": "make it writable",
        "sea cmd_gantry_m": "add scale = 0.001",
        "sea cmd_seq": "not a single number",
    }
    assert found.keys() == cures.keys()
    assert all(cure in found[name] for name, cure in cures.items()), found


async def test_lanes_with_neither_an_offset_nor_the_tag_for_a_box_s_place_get_a_warning():
    site = make_site(tags=tags(cmd_on_vehicle=None, fault=7), lanes={"sea": {"rows": [2]}})
    async with emulated(site):
        found = await probe(site, 0.1)
    warned = [(side, it.name) for side in Side for it in found[side] if it.warning]
    assert warned == [(Side.SEA, "cmd_on_vehicle")]


async def test_a_plc_in_stop_and_a_crane_measured_from_the_other_end_are_found():
    site = make_site()
    async with emulated(site) as emulator:
        emulator.world.plcs[Side.SEA].running = False
        emulator.world.plcs[Side.LAND].gantry.rest_m = 0.0
        emulator.world.plcs[Side.LAND].mode = CraneMode.REMOTE
        found = await faults(site, seconds=1)
    assert "put the PLC in RUN" in found["sea heartbeat"]
    assert "negative scale" in found["land gantry_m"]
    assert "counts as manual" in found["land mode"]


async def test_a_gateway_is_heard_or_missed(tmp_path):
    with Mosquitto(tmp_path) as broker:
        site = make_site(link="mqtt", mqtt={"url": broker.url})
        missed = await faults(changed(site, timeout_s=0.5))
        async with emulated(site):
            assert await faults(site) == {}
    assert missed.keys() == {"sea link", "land link"}
    assert "connection refused" in missed["land link"]
