import socket
from types import SimpleNamespace

import psutil
import pytest
from asyncua import Client, ua

from scheduler.model.block import Side
from scheduler.model.errors import JobError
from tests.adapters.links.bench import emulated, linked, make_site, port_of
from tests.support import until
from twin.contract import Command, CraneMode, Result, Verb

pytestmark = pytest.mark.system


async def test_it_listens_on_loopback_only_and_has_no_administrator():
    site = make_site()
    async with emulated(site):
        listening = [c.laddr for c in psutil.Process().net_connections() if c.status == "LISTEN"]
        assert [ip for ip, port in listening if port == port_of(site)] == ["127.0.0.1"]
        admin = Client(site.cranes[Side.SEA].link, timeout=20)
        admin.set_user("admin")
        with pytest.raises(ua.uaerrors.BadIdentityTokenRejected):
            await admin.connect()


async def test_any_client_can_browse_and_subscribe_but_not_write_a_status():
    site, beats = make_site(), []
    handler = SimpleNamespace(datachange_notification=lambda _, value, __: beats.append(value))
    async with emulated(site), Client(site.cranes[Side.SEA].link, 20, 20) as client:
        node = await client.nodes.objects.get_child(["0:sea", "2:heartbeat"])
        await (await client.create_subscription(20, handler)).subscribe_data_change(node)
        await until(lambda: len(set(beats)) > 2)
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await node.write_value(1, ua.VariantType.Int32)


async def test_a_port_that_is_taken_is_named():
    site = make_site()
    with socket.create_server(("127.0.0.1", port_of(site))), pytest.raises(JobError) as error:
        async with emulated(site):
            pass
    assert f"{port_of(site)}: Address already in use; give cranes.sea.link" in str(error.value)


async def test_each_injected_fault_shows_and_clears_by_itself():
    site = make_site()
    async with emulated(site) as emulator, linked(site) as link:
        signs = {
            "fault": lambda: link.statuses[-1].fault,
            "manual": lambda: link.statuses[-1].mode is CraneMode.MANUAL,
            "link": lambda: [e for e in link.events if e != "drained"][-1] == "lost",
        }
        await link.reads()
        for fault, shows in signs.items():
            emulator.inject(Side.SEA, fault, for_s=1e6)
            await until(shows)
            emulator.inject(Side.SEA, fault, for_s=0)
            await until(lambda shows=shows: not shows())
        emulator.inject(Side.SEA, "cannot_lift")
        picks = [await link.do(Command(seq, Verb.PICK, 0, 3.25, 1)) for seq in (1, 2)]
    assert [pick.result for pick in picks] == [Result.CANNOT_LIFT, Result.OK]
