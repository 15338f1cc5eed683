"""The link against an OPC UA stack that shares no code with ours."""

import pytest

from adapters.conformance.probe.probing import probe
from adapters.links.certificates import make_certificate
from adapters.links.opcua.channel import POLICIES
from adapters.site.settings import load_site
from scheduler.model.block import Side
from tests.adapters.conformance.probe.test_probing import faults
from tests.adapters.links.bench import changed, linked
from tests.authority import write_chain
from tests.node_plc import NodePlc
from twin.contract import Command, Result, Verb

pytestmark = pytest.mark.system


async def test_a_vendors_plc_works_with_each_policy_and_each_certificate_of_its_chain(tmp_path):
    """It takes ten nodes in a Read, and its land crane measures from the other end."""
    make_certificate(tmp_path / "twin")
    (tmp_path / "secret").write_text("tide table")
    keys = write_chain(tmp_path)
    with NodePlc(
        tmp_path,
        speed=100,
        certificateFile=keys["certificate"],
        privateKeyFile=keys["private_key"],
        serverInfo={"applicationUri": "urn:test:server"},
        securityPolicies=[f"http://opcfoundation.org/UA/SecurityPolicy#{it}" for it in POLICIES],
        serverCapabilities={"operationLimits": {"maxNodesPerRead": 10}},
    ) as plc:
        login = {"username": "twin", "password_file": "secret"}
        identity = {"certificate": "twin.pem", "private_key": "twin.key"}
        site = load_site(plc.write_site(trusted="root.pem", **identity, **login))
        found = {finding.name: finding.value for finding in (await probe(site, 0.1))[Side.SEA]}
        assert await faults(site) == {}
        async with linked(site, Side.LAND) as land:
            await land.do(Command(32_767, Verb.STOP))
            picked = await land.do(Command(1, Verb.PICK, 260.0, 6.5, 3))
        cases = zip(POLICIES, ("root", "issuing", "server"), strict=True)
        for seq, (policy, trusted) in enumerate(cases, start=1):
            chosen = changed(site, security=policy, trusted=tmp_path / f"{trusted}.pem")
            async with linked(chosen) as link:
                await link.do(Command(2 * seq, Verb.STOP))
                status = await link.do(Command(2 * seq + 1, Verb.MOVE, 13.0 * seq, 6.5))
            assert (status.gantry_m, link.reasons) == (13 * seq, [])
    assert land.seq_max == 32_767
    assert (picked.result, picked.loaded, picked.gantry_m) == (Result.OK, True, 260)
    assert plc.record["land"] == [["pick", 40, 2, 3]]
    assert found["security"].startswith("Aes256_Sha256_RsaPss")
    assert "at 10 nodes a Read" in found["link"]
