"""Whether to trust a PLC's certificate, and for how much longer a certificate will do."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm

from adapters.links.base import LinkError
from adapters.links.certificates import fingerprint, is_made_out_to

NOTICE = timedelta(days=30)
"""How long before a certificate expires the twin warns of it."""

Chain = Sequence[x509.Certificate]
"""A server's certificate, then its authority's, then that one's, and so on."""


def split_chain(data: bytes) -> list[x509.Certificate]:
    """OPC UA sends DER certificates end to end. Each begins with its length, in two bytes."""
    chain = []
    while data:
        length = 4 + int.from_bytes(data[2:4])
        chain.append(x509.load_der_x509_certificate(data[:length]))
        data = data[length:]
    return chain


def vouch(presented: Chain, trusted: Chain, host: str) -> Chain:
    """The chain from a PLC's certificate to a trusted one. A LinkError says why there is none."""
    own = presented[0]
    chain = _path([own], presented[1:], trusted)
    if chain is None:
        raise LinkError(
            f"the PLC's certificate is not trusted (SHA-256 {fingerprint(own)}, issued by "
            f"{own.issuer.rfc4514_string()}); name it, or its issuer's, in trusted"
        )
    if len(chain) > 1 and not is_made_out_to(own, host):
        raise LinkError(
            f"the PLC's certificate is not made out to {host}; "
            "issue it again, or name it in trusted"
        )
    for certificate in chain:
        if not is_in_date(certificate):
            whose = "PLC's" if certificate is own else f"authority {name(certificate)}'s"
            raise LinkError(
                f"the {whose} certificate {validity(certificate)}; renew it, or set the clock"
            )
    return chain


def _path(chain: list[x509.Certificate], others: Chain, trusted: Chain) -> Chain | None:
    """Lengthen a chain until it ends at a trusted certificate. Authorities in date come first."""
    if chain[-1] in trusted:
        return chain
    issuers = [it for it in (*trusted, *others) if it not in chain and _continues(chain, it)]
    if not issuers:
        return None
    best = max(issuers, key=lambda issuer: (is_in_date(issuer), issuer in trusted))
    return _path([*chain, best], others, trusted)


def _continues(chain: Chain, authority: x509.Certificate) -> bool:
    """Whether an authority has signed the last of a chain, and was allowed to."""
    with suppress(
        ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm, x509.ExtensionNotFound
    ):
        chain[-1].verify_directly_issued_by(authority)
        limits = authority.extensions.get_extension_for_class(x509.BasicConstraints).value
        return limits.ca and (limits.path_length is None or len(chain) - 1 <= limits.path_length)
    return False


def is_in_date(certificate: x509.Certificate, ahead_s: float = 0.0) -> bool:
    """By a clock that is so far ahead of ours."""
    now = datetime.now(UTC) + timedelta(seconds=ahead_s)
    return certificate.not_valid_before_utc <= now <= certificate.not_valid_after_utc


def validity(certificate: x509.Certificate) -> str:
    first, last = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if last < datetime.now(UTC):
        return f"expired on {last:%Y-%m-%d}"
    return f"is valid from {first:%Y-%m-%d} to {last:%Y-%m-%d} only"


def name(certificate: x509.Certificate) -> str:
    return certificate.subject.rfc4514_string()


def expiry_warning(certificates: Chain) -> str | None:
    """Of the one that expires first, if that is soon."""
    if not certificates:
        return None
    first = min(certificates, key=lambda certificate: certificate.not_valid_after_utc)
    last, now = first.not_valid_after_utc, datetime.now(UTC)
    if last - now > NOTICE:
        return None
    verb = "expired" if last < now else "expires"
    return f"the certificate {name(first)} {verb} on {last:%Y-%m-%d}"
