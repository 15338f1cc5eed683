"""Sound servers that take less than the emulator's: fewer nodes, shorter names, no plain text."""

import asyncio
from dataclasses import replace

import pytest
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.internal_session import InternalSession
from asyncua.server.uaprocessor import UaProcessor

from adapters.emulator.servers.opcua import TagService
from scheduler.model.block import Side
from tests.adapters.links.bench import changed, emulated, linked, make_site
from tests.adapters.links.test_certificates import secure_site
from twin.contract import Command, Result, Verb

pytestmark = pytest.mark.system

MOVE = Command(1, Verb.MOVE, 65.0, 3.25)
PICK = Command(1, Verb.PICK, 0.0, 3.25, 1, "MSKU9070323")


def refuse_values(monkeypatch, is_refused, status=ua.StatusCodes.BadOutOfRange):
    write = TagService.write

    async def write_others(self, parameters, user):
        answers = []
        for item in parameters.NodesToWrite:
            if is_refused(item.NodeId.Identifier, item.Value.Value.Value):
                answers.append(ua.StatusCode(status))
            else:
                answers += await write(self, ua.WriteParameters(NodesToWrite=[item]), user)
        return answers

    monkeypatch.setattr(TagService, "write", write_others)


@pytest.mark.parametrize("limit", [4, 1])
async def test_a_write_is_split_as_far_as_the_server_needs(monkeypatch, limit):
    write, written, site = TagService.write, [], make_site()

    async def write_few(self, parameters, user):
        if len(parameters.NodesToWrite) > limit:
            raise ServiceError(ua.StatusCodes.BadTooManyOperations)
        written.extend(item.NodeId.Identifier for item in parameters.NodesToWrite)
        return await write(self, parameters, user)

    async with emulated(site), linked(site) as link:
        monkeypatch.setattr(TagService, "write", write_few)
        done = await link.do(MOVE)
    assert (done.gantry_m, link.reasons) == (65, [])
    tags = [name for name in written if name != "cmd_heartbeat"]
    assert (tags.index("cmd_action"), tags.index("cmd_seq")) == (6, 13)


@pytest.mark.parametrize("status", ["BadOutOfRange", "BadInvalidArgument"])
async def test_a_name_that_is_too_long_is_left_out_and_the_one_before_it_too(
    monkeypatch, caplog, status
):
    code = getattr(ua.StatusCodes, status)
    refuse_values(monkeypatch, lambda tag, it: tag == "cmd_container" and len(str(it)) > 11, code)
    site = make_site()
    async with emulated(site) as emulator, linked(site) as link:
        await link.do(PICK)
        done = await link.do(replace(PICK, seq=2, verb=Verb.DROP, container="FLATRACK-BUNDLE-7"))
        assert emulator.world.plcs[Side.SEA].tags["cmd_container"] == ""
    assert (done.result, done.loaded, link.reasons) == (Result.OK, False, [])
    assert "without its box's name" in caplog.text


async def test_a_crane_moves_though_its_tag_takes_no_tier_0(monkeypatch):
    refuse_values(monkeypatch, lambda tag, value: tag == "cmd_tier" and value < 1)
    site = make_site()
    async with emulated(site), linked(site) as link:
        done = await link.do(MOVE)
    assert (done.result, done.gantry_m, link.reasons) == (Result.OK, 65, [])


async def test_a_target_beyond_its_tags_range_is_refused_and_the_next_is_not(monkeypatch, caplog):
    refuse_values(monkeypatch, lambda tag, value: tag == "cmd_gantry_m" and value > 100)
    site = make_site()
    async with emulated(site), linked(site) as link:
        far = await link.do(replace(PICK, gantry_m=130.0))
        near = await link.do(replace(MOVE, seq=2))
    assert (far.result, far.gantry_m, far.loaded) == (Result.REFUSED, 0, False)
    assert (near.result, near.gantry_m, link.reasons) == (Result.OK, 65, [])
    assert "cannot write cmd_gantry_m" in caplog.text


@pytest.fixture(params=["says so", "hangs up"])
def no_plain_channel(monkeypatch, request):
    process = UaProcessor.process

    async def secure_only(self, header, body):
        opens = header.MessageType == ua.MessageType.SecureOpen
        if not (opens and b"SecurityPolicy#None" in bytes(body)):
            return await process(self, header, body)
        if request.param == "says so":
            status = ua.StatusCodes.BadSecurityPolicyRejected.to_bytes(4, "little")
            self._transport.write(b"ERRF\x10\0\0\0" + status + b"\xff" * 4)
            await asyncio.sleep(0)
        return False

    monkeypatch.setattr(UaProcessor, "process", secure_only)


async def test_a_server_with_no_plain_channel_is_reached_by_its_certificate(
    tmp_path, no_plain_channel
):
    site = secure_site(tmp_path)
    async with emulated(site), linked(site) as link:
        assert (await link.do(MOVE)).gantry_m == 65


async def test_a_server_with_no_plain_channel_is_named_as_that(tmp_path, no_plain_channel):
    site = secure_site(tmp_path)
    wrong = changed(site, trusted=site.cranes[Side.SEA].certificate, timeout_s=0.2, connect_s=0.2)
    async with emulated(site), linked(wrong) as link:
        assert "check that trusted holds its own certificate" in await link.failure()


async def test_a_password_is_encrypted_with_the_certificate_of_the_endpoint(tmp_path, monkeypatch):
    create = InternalSession.create_session

    async def want_encryption(self, *arguments, **options):
        session = await create(self, *arguments, **options)
        for endpoint in session.ServerEndpoints:
            for token in endpoint.UserIdentityTokens:
                token.SecurityPolicyUri = (
                    "http://opcfoundation.org/UA/SecurityPolicy#Basic256Sha256"
                )
        return session

    def leave_out_certificate(self, handle, header, response, *rest):
        if isinstance(response, ua.CreateSessionResponse):
            response.Parameters.ServerCertificate = None
        send(self, handle, header, response, *rest)

    send = UaProcessor.send_response
    monkeypatch.setattr(InternalSession, "create_session", want_encryption)
    monkeypatch.setattr(UaProcessor, "send_response", leave_out_certificate)
    monkeypatch.setenv("PLC_PASSWORD", "tide")
    site = make_site(username="twin", password_env="PLC_PASSWORD")
    beside_it = {"link": site.cranes[Side.SEA].link, "namespace": "urn:land"}
    with_keys = secure_site(tmp_path).cranes[Side.SEA].model_copy(update=beside_it)
    served = site.model_copy(update={"cranes": site.cranes | {Side.LAND: with_keys}})
    async with emulated(served), linked(site) as link:
        assert (await link.do(MOVE)).gantry_m == 65
