"""Application certificates: making one, and reading one."""

import ipaddress
import os
import socket
from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from adapters.site.credentials import Credentials, read_key_file
from scheduler.model.errors import InputError

PEM, DER = serialization.Encoding.PEM, serialization.Encoding.DER


def make_certificate(stem: Path, hosts: Sequence[str] = (), days: int = 1825) -> list[Path]:
    """Write a self-signed certificate as PEM and as DER, and its key. Nothing is overwritten."""
    paths = [Path(f"{stem}{suffix}") for suffix in (".pem", ".der", ".key")]
    if taken := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{taken[0]}: exists already; choose another name, or remove it first")
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    try:
        certificate = _self_signed(key, stem.name, hosts or [socket.gethostname()], days)
    except ValueError as error:
        raise InputError(f"{stem}: cannot be certified ({error}); use plain names") from None
    secret = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    try:
        stem.parent.mkdir(parents=True, exist_ok=True)
        paths[0].write_bytes(certificate.public_bytes(PEM))
        paths[1].write_bytes(certificate.public_bytes(DER))
        paths[2].touch(mode=0o600)
        paths[2].write_bytes(secret)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}; choose another place") from None
    return paths


def _self_signed(
    key: rsa.RSAPrivateKey, name: str, hosts: Sequence[str], days: int
) -> x509.Certificate:
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    uri = x509.UniformResourceIdentifier(f"urn:armg-twin:{'-'.join(name.split())}")
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=True,
        data_encipherment=True,
        key_cert_sign=True,
        key_agreement=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    roles = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    public, now = key.public_key(), datetime.now(UTC)
    return (
        x509.CertificateBuilder(subject, subject, public, x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # a PLC's clock is seldom right
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.SubjectAlternativeName([uri, *map(_host_name, hosts)]), critical=False)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.ExtendedKeyUsage(roles), critical=False)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(public), critical=False)
        .sign(key, hashes.SHA256())
    )


def read_certificates(path: Path) -> list[x509.Certificate]:
    data = read_key_file(path)
    try:
        if b"-----BEGIN" in data:
            return x509.load_pem_x509_certificates(data)
        return [x509.load_der_x509_certificate(data)]
    except ValueError:
        raise InputError(f"{path}: not a certificate; give it as PEM or DER") from None


def read_trusted(settings: Credentials) -> list[x509.Certificate]:
    return [found for path in settings.trusted_files() for found in read_certificates(path)]


def read_key(path: Path, certificate: x509.Certificate) -> rsa.RSAPrivateKey:
    data = read_key_file(path)
    try:
        key = serialization.load_pem_private_key(data, None)
    except (ValueError, TypeError, UnsupportedAlgorithm):
        raise InputError(f"{path}: not a key; give it as PEM, without a passphrase") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise InputError(f"{path}: not the RSA key of its certificate; see `armg certificate`")
    return key


def application_uri(certificate: x509.Certificate) -> str | None:
    uris = _names(certificate).get_values_for_type(x509.UniformResourceIdentifier)
    return uris[0] if uris else None


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def is_made_out_to(certificate: x509.Certificate, host: str) -> bool:
    """DNS names compare without case, and a final dot makes no difference."""
    wanted, names = _host_name(host.rstrip(".").lower()), _names(certificate)
    if isinstance(wanted, x509.IPAddress):
        return wanted in names
    return any(
        it.rstrip(".").lower() == wanted.value for it in names.get_values_for_type(x509.DNSName)
    )


def _names(certificate: x509.Certificate) -> x509.SubjectAlternativeName:
    try:
        return certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    except x509.ExtensionNotFound:
        return x509.SubjectAlternativeName([])


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        return x509.DNSName(host.encode("idna").decode())
