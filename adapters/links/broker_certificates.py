"""The certificates that the connection to the broker depends on."""

import asyncio
from contextlib import suppress

from cryptography import x509

from adapters.links.certificates import read_certificates, read_trusted
from adapters.mqtt.connect import tls_context
from adapters.site.mqtt import MqttSettings
from scheduler.model.errors import InputError

HANDSHAKE_S = 5.0


async def broker_certificates(settings: MqttSettings) -> list[x509.Certificate]:
    """The twin's own, the trusted ones and the broker's: as many of them as can be read now."""
    found: list[x509.Certificate] = []
    if not settings.tls:
        return found
    with suppress(InputError, OSError, ValueError):  # The connection itself reports these.
        found += read_certificates(settings.certificate) if settings.certificate else []
        found += _newest(read_trusted(settings))
        found.append(await _presented(settings))
    return found


def _newest(certificates: list[x509.Certificate]) -> list[x509.Certificate]:
    """One that has been renewed may still lie beside its successor."""
    in_order = sorted(certificates, key=lambda certificate: certificate.not_valid_after_utc)
    return list({certificate.subject: certificate for certificate in in_order}.values())


async def _presented(settings: MqttSettings) -> x509.Certificate:
    context = await asyncio.to_thread(tls_context, settings)
    async with asyncio.timeout(HANDSHAKE_S):
        _, writer = await asyncio.open_connection(settings.host, settings.port, ssl=context)
    presented = writer.get_extra_info("ssl_object").getpeercert(binary_form=True)
    writer.transport.abort()
    return x509.load_der_x509_certificate(presented)
