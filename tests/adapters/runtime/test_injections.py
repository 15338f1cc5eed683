"""`inject` reaches an emulator that the twin knows only from its site file, and nothing else."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

import pytest

from adapters.emulator.servers.both import serve
from adapters.emulator.world import World
from adapters.links.base import LinkError
from adapters.links.injection import deliver
from adapters.links.messages import FaultOrder
from adapters.mqtt.broker import embedded_broker
from adapters.runtime.planner.process import PlannerProcess
from adapters.runtime.station import station
from adapters.site.settings import load_site
from adapters.site.setup import setup_of
from adapters.system.ports import free_port
from scheduler.model.block import Block, Side, Slot
from tests.adapters.links.bench import make_site
from tests.node_plc import NodePlc
from tests.support import until
from twin.controls.catalogue import Inject
from twin.controls.requests import Request

pytestmark = pytest.mark.system

SEA, LAND = Side


@pytest.fixture(name="broker")
async def broker_url():
    port = free_port()
    async with embedded_broker(port):
        yield f"mqtt://127.0.0.1:{port}"


@asynccontextmanager
async def injector(site, shadow=False):
    """A twin that has heard its sea crane. Yields a way to ask it for a fault."""
    with patch.object(PlannerProcess, "run", lambda _: asyncio.Future()):
        async with station(site, setup_of(site, shadow=shadow), None) as whole:
            twin, now = whole.runtime.twin, whole.runtime.now
            await until(lambda: twin.cranes[SEA].live)

            def inject(side, fault, for_s=None):
                control = Request(fault, Inject(crane=side, fault=fault, for_s=for_s))
                return twin.control(control, now())

            yield inject


@pytest.mark.parametrize("link", [{}, {"link": "mqtt"}], ids=["opcua", "gateway"])
async def test_a_fault_reaches_only_the_emulated_crane_and_lasts_its_time(broker, link):
    site = make_site(mqtt={"url": broker}, **link)
    world = World(site.to_block())
    async with serve(site, world, only=SEA) as emulator, injector(site) as inject:
        assert "not emulated" in inject(LAND, "fault").reason
        assert inject(SEA, "link", for_s=1e6).accepted
        await until(lambda: emulator.lines[SEA].is_down)
        assert inject(SEA, "fault", for_s=0.5).accepted
        await until(lambda: len(emulator.injector.since(0)) == 2 and not world.plcs[SEA].fault)
    assert [(i.fault, i.for_s) for i in emulator.injector.since(0)] == [
        ("link", 1e6),
        ("fault", 0.5),
    ]


async def test_a_shadow_injects_nothing(broker):
    site = make_site(mqtt={"url": broker})
    async with serve(site, World(site.to_block()), only=SEA), injector(site, shadow=True) as inject:
        assert not inject(SEA, "fault").accepted


async def test_a_plc_that_is_not_the_emulator_takes_no_fault(broker, tmp_path):
    with NodePlc(tmp_path) as plc:
        site = load_site(plc.write_site(f"[mqtt]\nurl = '{broker}'"))
        async with injector(site) as inject:
            assert "only emulated cranes" in inject(SEA, "fault").reason
        with pytest.raises(LinkError, match="not the emulator"):
            await deliver(site, SEA, FaultOrder(fault="fault"))


def test_a_crane_emulated_alone_may_use_a_slot_that_the_other_has_emptied_unseen():
    world = World(Block())
    world.forget_boxes()
    for box in ("FIRST", "SECOND"):
        assert world.plcs[SEA].load_by_hand(Slot(0, 1, 1), 20, box)
        assert world.plcs[SEA].unload_by_hand(Slot(25, 1, 1))
