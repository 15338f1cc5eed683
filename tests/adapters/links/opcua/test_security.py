import logging
import shutil
import stat

import pytest
from pydantic import ValidationError

from adapters.links.certificates import make_certificate
from adapters.links.open import open_link
from scheduler.model.block import Side
from scheduler.model.errors import InputError
from tests.adapters.links.bench import changed, emulated, linked, make_site, port_of, url
from tests.mosquitto import Mosquitto, write_passwords
from tests.proxy import Proxy
from twin.contract import Command, Verb

pytestmark = pytest.mark.system

SECRET = "tide-table-9"
MOVE = Command(1, Verb.MOVE, 65.0, 3.25)


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    for name in ("twin", "plc", "stranger"):
        make_certificate(folder / name, ["127.0.0.1"])
    (folder / "secret").write_text(f"{SECRET}\r\n")
    (folder / "wrong").write_text(f"{SECRET}!")
    return folder


def identity(keys, name="twin"):
    return {"certificate": keys / f"{name}.pem", "private_key": keys / f"{name}.key"}


def secure(keys):
    login = {"username": "twin", "password_file": keys / "secret"}
    return identity(keys) | login | {"trusted": keys / "plc.der"}


async def test_an_encrypted_link_shows_neither_tags_nor_password(keys, caplog):
    caplog.set_level(logging.DEBUG)
    site = make_site(**secure(keys))
    async with (
        emulated(site),
        Proxy(port_of(site)) as proxy,
        linked(changed(site, link=url(proxy.port))) as link,
    ):
        assert (await link.do(MOVE)).gantry_m == 65
    assert b"Basic256Sha256" in proxy.sent
    assert b"gantry_m" not in proxy.sent
    assert SECRET.encode() not in proxy.sent
    assert SECRET not in caplog.text + repr(site)


async def test_each_mistake_in_security_is_named(keys):
    site = make_site(**secure(keys))
    mistakes = [
        ({"trusted": keys / "stranger.pem"}, "certificate is not trusted (SHA-256"),
        ({"password_file": keys / "wrong"}, "check username and password"),
        ({"username": None}, "check username and password"),
        (identity(keys, "stranger"), "BadUserAccessDenied"),
        ({"security": "none"}, "the PLC refuses plain text"),
        ({"link": site.cranes[Side.LAND].link}, "it offers no encryption"),
    ]
    async with emulated(site):
        for mistake, reason in mistakes:
            async with linked(changed(site, **mistake)) as link:
                assert reason in await link.failure()
            assert not link.statuses
            assert SECRET not in link.reasons[0]


def test_bad_key_files_are_refused_at_the_start(keys, tmp_path):
    mistakes = [
        ({"private_key": keys / "stranger.key"}, "not the RSA key of its certificate"),
        ({"private_key": keys / "secret"}, "not a key"),
        ({"trusted": keys / "secret"}, "not a certificate"),
        ({"trusted": tmp_path}, "is empty"),
        ({"certificate": tmp_path / "absent.pem"}, "No such file"),
        ({"password_file": None, "password_env": "ARMG_TEST_UNSET"}, "is not set"),
    ]
    for mistake, cause in mistakes:
        with pytest.raises(InputError, match=cause):
            open_link(make_site(**secure(keys) | mistake), Side.SEA)


async def test_the_emulator_says_which_key_it_lacks(keys, tmp_path):
    site = make_site(**secure(keys) | {"trusted": shutil.copy(keys / "plc.pem", tmp_path)})
    with pytest.raises(InputError, match="armg certificate plc"):
        async with emulated(site):
            pass


def test_a_key_is_private_and_never_overwritten(keys):
    assert stat.S_IMODE((keys / "twin.key").stat().st_mode) == 0o600
    with pytest.raises(InputError, match="exists already"):
        make_certificate(keys / "twin")


def test_plain_text_beyond_loopback_needs_its_setting():
    crane, broker = {"link": "opc.tcp://crane.invalid"}, {"url": "mqtt://broker.invalid"}
    for settings in (crane, {"mqtt": broker}):
        with pytest.raises(ValidationError, match="plain text beyond loopback"):
            make_site(**settings)
    assert make_site(**crane, security="none", mqtt=broker | {"security": "none"})


@pytest.mark.parametrize("proof", ["password", "certificate"])
async def test_a_gateway_works_over_tls_with_either_proof(keys, tmp_path, proof):
    config = f"certfile {keys}/plc.pem\nkeyfile {keys}/plc.key\ncafile {keys}/twin.pem\n"
    if proof == "password":
        config += f"password_file {write_passwords(tmp_path / 'passwords', {'twin': SECRET})}"
        good = {"username": "twin", "password_file": keys / "secret"}
        bad = good | {"password_file": keys / "wrong"}
    else:
        config += "require_certificate true\nuse_identity_as_username true"
        good, bad = identity(keys), identity(keys, "stranger")
    with Mosquitto(tmp_path, config) as broker:
        mqtt = {"url": broker.url.replace("mqtt:", "mqtts:"), "trusted": keys / "plc.pem"}
        site = make_site(link="mqtt", mqtt=mqtt | good)
        async with emulated(site), linked(site) as link:
            assert (await link.do(MOVE)).gantry_m == 65
            for mistake in (bad, good | {"trusted": keys / "stranger.pem"}):
                mistaken = make_site(link="mqtt", timeout_s=1, connect_s=1, mqtt=mqtt | mistake)
                async with linked(mistaken) as refused:
                    assert "check the broker" in await refused.failure()
                assert not refused.statuses
