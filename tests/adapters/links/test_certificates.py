"""Chains of authorities, and certificates that expire or do not suit."""

import asyncio
from types import SimpleNamespace

import pytest
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.internal_session import InternalSession

from adapters.conformance.probe.probing import probe
from adapters.links.base import LinkError
from adapters.links.opcua.identity import Identity
from adapters.links.open import open_link
from adapters.links.trust import vouch
from adapters.mqtt.connect import client
from adapters.runtime.expiry import watch_certificates
from adapters.site.mqtt import MqttSettings
from adapters.system.waiting import race
from scheduler.model.block import Side
from tests.adapters.links.bench import Notes, changed, emulated, linked, make_site
from tests.authority import issue, write_chain
from tests.mosquitto import Mosquitto
from tests.support import until

pytestmark = pytest.mark.system

EXPIRED = (-9, -1)


def verdict(presented, trusted, host="127.0.0.1"):
    try:
        vouch([it.certificate for it in presented], [it.certificate for it in trusted], host)
    except LinkError as error:
        return str(error)
    return "trusted"


def test_a_chain_holds_only_if_each_link_is_an_authority_in_date():
    root, stranger = issue("root", ca=True), issue("stranger", ca=True)
    issuing, old = (issue("issuing", root, ca=True, days=days) for days in ((-9, 9), EXPIRED))
    server = issue("server", issuing)
    assert verdict([server, issuing], [root]) == "trusted"
    assert verdict([server, old], [old, issuing]) == "trusted"
    assert "not trusted" in verdict([server], [root])
    assert "not trusted" in verdict([server, issuing, root], [stranger])
    assert "not trusted" in verdict([server, issue("issuing", root)], [root])
    assert "not trusted" in verdict([server, issuing], [issue("root", ca=True, path_length=0)])
    assert "not made out to other" in verdict([server, issuing], [root], "other")
    assert "authority CN=issuing's certificate expired on" in verdict([server, old], [root])
    expired = issue("server", issuing, days=EXPIRED)
    assert "PLC's certificate expired on" in verdict([expired], [issuing])


def test_host_names_compare_without_case():
    root = issue("root", ca=True)
    server = issue("server", root, host="SEA-PLC.Example")
    for host in ("sea-plc.example", "Sea-Plc.example."):
        assert verdict([server], [root], host) == "trusted"
    assert "not made out to" in verdict([server], [root], "land-plc.example")


def tls_broker(folder, keys):
    config = f"allow_anonymous true\ncertfile {keys['certificate']}\nkeyfile {keys['private_key']}"
    return Mosquitto(folder, config)


async def test_a_broker_is_trusted_by_any_certificate_of_its_chain(tmp_path):
    with tls_broker(tmp_path, write_chain(tmp_path)) as broker:
        url = broker.url.replace("mqtt:", "mqtts:")
        for name in ("server", "issuing", "root"):
            async with client(MqttSettings(url=url, trusted=tmp_path / f"{name}.pem")) as mqtt:
                await mqtt.publish("hello", qos=1)


def secure_site(folder, mqtt=None, **twin):
    issue("plc").write(folder / "plc")
    keys = issue("twin", **twin).write(folder / "twin")
    return make_site(**keys, trusted=folder / "plc.pem", mqtt=mqtt)


@pytest.mark.parametrize(
    ("twin", "status", "cause"),
    [
        ({"days": EXPIRED}, "BadSecurityChecksFailed", "the twin's certificate expired on"),
        ({"uri": False}, "BadSecurityChecksFailed", "names no application URI"),
        ({}, "BadCertificateUriInvalid", "does not accept the application URI"),
        ({}, "BadCertificateTimeInvalid", "set the PLC's clock"),
        ({}, "BadSecurityChecksFailed", "trust list"),
    ],
)
async def test_a_refused_certificate_gets_its_true_cause(
    tmp_path, monkeypatch, twin, status, cause
):
    async def refuse(*_, **__):
        raise ServiceError(getattr(ua.StatusCodes, status))

    site = secure_site(tmp_path, **twin)
    async with emulated(site):
        monkeypatch.setattr(InternalSession, "create_session", refuse)
        async with linked(site) as link:
            reason = await link.failure()
    assert cause in reason
    assert ("trust list" in reason) == (cause == "trust list")


def test_a_plc_whose_clock_was_never_set_finds_every_certificate_too_new(tmp_path):
    identity = Identity(secure_site(tmp_path).cranes[Side.SEA])
    assert identity.flaw(-3600) is None
    assert "the PLC's clock is 5000 days behind" in identity.flaw(-5000 * 86_400)


async def test_alarms_and_the_probe_warn_weeks_before_a_certificate_expires(tmp_path):
    root = issue("root", ca=True)
    root.write(tmp_path / "root")
    with tls_broker(tmp_path, issue("broker", root, days=(-9, 9)).write(tmp_path / "b")) as broker:
        mqtt = {"url": broker.url.replace("mqtt:", "mqtts:"), "trusted": tmp_path / "root.pem"}
        site, causes = secure_site(tmp_path, mqtt), {}
        issue("plc", days=(-9, 20)).write(tmp_path / "plc")
        links = {side: open_link(site, side) for side in Side}
        sea = links[Side.SEA]
        async with emulated(site):
            probing = asyncio.create_task(probe(site, 0.1))
            twin = SimpleNamespace(
                report=lambda cause: causes.update({cause.id: cause}),
                withdraw=lambda id: causes.pop(id, None),
            )
            watch = watch_certificates(links, site.mqtt, twin)
            await race(sea.run(Notes(sea, False)), watch, until(lambda: len(causes) == 2))
            found = {finding.name: finding for finding in (await probing)[Side.SEA]}
    assert "CN=plc expires on" in causes["certificate/sea"].text
    assert "CN=broker expires on" in causes["certificate/broker"].text
    assert "CN=plc expires on" in found["security"].warning
    assert not found["security"].fault


async def test_a_password_file_that_has_gone_fails_the_session_and_not_the_twin(tmp_path):
    with Mosquitto(tmp_path) as broker:
        mqtt = {"url": broker.url, "username": "twin", "password_file": tmp_path / "secret"}
        async with linked(make_site(link="mqtt", mqtt=mqtt)) as link:
            assert "secret: No such file" in await link.failure()


async def test_a_policy_that_the_site_names_is_the_only_one_used(tmp_path):
    site = changed(secure_site(tmp_path), security="Aes128_Sha256_RsaOaep")
    async with emulated(site):
        async with linked(changed(site, security=None)) as link:
            await link.reads()
        async with linked(changed(site, security="Aes256_Sha256_RsaPss")) as link:
            assert "it offers Aes128_Sha256_RsaOaep" in await link.failure()
