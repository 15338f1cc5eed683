"""The link against an OPC UA stack that shares no code with ours."""

from adapters.links.certificates import make_certificate
from adapters.site.settings import load_site
from scheduler.model.block import Side
from tests.adapters.links.bench import linked
from tests.adapters.links.test_probe import faults
from tests.node_plc import NodePlc
from twin.contract import Command, Result, Verb


async def test_a_crane_that_measures_from_the_other_end_picks_over_an_encrypted_link(tmp_path):
    make_certificate(tmp_path / "twin")
    (tmp_path / "secret").write_text("tide table\n")
    with NodePlc(tmp_path, speed=100) as plc:
        site = load_site(
            plc.write_site(
                certificate="twin.pem",
                private_key="twin.key",
                trusted=str(plc.certificate),
                username="twin",
                password_file="secret",
            )
        )
        assert await faults(site) == {}
        async with linked(site, Side.LAND) as link:
            await link.do(Command(32_767, Verb.STOP))
            status = await link.do(Command(1, Verb.PICK, 260.0, 6.5, 3))
    assert link.seq_max == 32_767
    assert (status.result, status.loaded, status.gantry_m) == (Result.OK, True, 260)
    assert plc.record["land"] == [["pick", 40, 2, 3]]
