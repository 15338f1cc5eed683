"""Certificates as a terminal's own authorities issue them."""

import ipaddress
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

PEM = serialization.Encoding.PEM


class Issued(NamedTuple):
    certificate: x509.Certificate
    key: rsa.RSAPrivateKey

    def write(self, stem, *authorities):
        """STEM.pem, with the certificates of these authorities after it, and STEM.key."""
        chain = (it.certificate.public_bytes(PEM) for it in (self, *authorities))
        stem.with_suffix(".pem").write_bytes(b"".join(chain))
        plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        stem.with_suffix(".key").write_bytes(self.key.private_bytes(PEM, *plain))
        return {"certificate": stem.with_suffix(".pem"), "private_key": stem.with_suffix(".key")}


@cache
def _key(name):
    return rsa.generate_private_key(65537, 2048)


def issue(name, by=None, ca=False, days=(-9, 400), uri=True, path_length=None, host=None):
    """For 127.0.0.1 and that host, valid between these days from now."""
    key, subject = _key(name), x509.Name.from_rfc4514_string(f"CN={name}")
    dates = (datetime.now(UTC) + timedelta(day) for day in days)
    names = [x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
    if host:
        names.append(x509.DNSName(host))
    if uri:
        names.append(x509.UniformResourceIdentifier(f"urn:test:{name}"))
    issuer = by.certificate.subject if by else subject
    certificate = (
        x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), *dates
        )
        .add_extension(x509.BasicConstraints(ca, path_length), critical=True)
        .add_extension(x509.SubjectAlternativeName(names), critical=False)
        .sign(by.key if by else key, hashes.SHA256())
    )
    return Issued(certificate, key)


def write_chain(folder):
    """root.pem, issuing.pem and server.pem; and chain.pem with its key, for the server to show."""
    root = issue("root", ca=True)
    issuing = issue("issuing", root, ca=True)
    server = issue("server", issuing)
    for name, issued in (("root", root), ("issuing", issuing), ("server", server)):
        issued.write(folder / name)
    return server.write(folder / "chain", issuing)
