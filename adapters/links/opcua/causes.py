"""What an OPC UA failure means, and how to mend it."""

from typing import Any

from asyncua import ua

from adapters.links.base import LinkError

TRUST_LIST = "add the twin's certificate to the PLC's trust list"
CURES = {
    "BadNodeIdUnknown": "check its id, with any quotes, and that the PLC publishes it",
    "BadUserAccessDenied": "check username and password, and that user's rights",
    "BadIdentityToken": "check username and password",
    "BadNotWritable": "make it writable in the PLC",
    "BadOutOfRange": "widen that tag's range or length in the PLC",
    "BadNotReadable": "make it readable in the PLC",
    "BadCertificateTimeInvalid": "the PLC finds the twin's certificate out of date; "
    "renew it, or set the PLC's clock",
    "BadCertificateIssuerTimeInvalid": "the PLC finds the twin's authority out of date; "
    "renew its certificate, or set the PLC's clock",
    "BadCertificateUriInvalid": "the PLC does not accept the application URI in the twin's "
    "certificate; allow that URI there, or make a new certificate with `armg certificate`",
    "BadCertificateHostNameInvalid": "the twin's certificate does not name this machine; "
    "make a new one with `armg certificate --host`",
    "BadCertificateRevoked": "the twin's certificate is revoked; have a new one issued",
    "BadCertificateIssuerRevoked": "the twin's authority is revoked; have a new certificate issued",
    "BadCertificateRevocationUnknown": "give the PLC the revocation list of the twin's authority",
    "BadCertificateIssuerRevocationUnknown": "give the PLC each authority's revocation list",
    "BadCertificateChainIncomplete": "give the PLC the certificate of each of the twin's "
    "authorities",
    "BadCertificateUseNotAllowed": "the twin's certificate is not meant for an OPC UA client; "
    "make a new one with `armg certificate`",
    "BadCertificatePolicyCheckFailed": "the twin's key does not suit the security policy; "
    "use RSA with 2048 to 4096 bits",
    "BadCertificate": TRUST_LIST,
    "BadSecurityChecksFailed": TRUST_LIST,
    "BadSecurityPolicyRejected": "give certificate, private_key and trusted, and a security "
    "that the PLC offers",
    "BadTooManySessions": "close another client, or allow more sessions in the PLC",
    "BadTooManyOperations": "let the PLC's server take five nodes or more in a Read",
}
"""By how the name of a status begins. The first that fits counts."""


def of_status(status: Any) -> str | None:
    if status is None or status.is_good():
        return None
    cures = (cure for start, cure in CURES.items() if status.name.startswith(start))
    return f"{status.name}; {next(cures, 'see the diagnostics of the PLC')}"


def of_error(error: Exception, waited_s: float, flaw: str | None) -> str:
    """A PLC that refuses a certificate may give a general status, hang up or stay silent."""
    if isinstance(error, LinkError):
        return str(error)
    if isinstance(error, ua.UaStatusCodeError):
        status = ua.StatusCode(error.code)
        if flaw and status.name.startswith(("BadCertificate", "BadSecurityChecksFailed")):
            return f"{status.name}; {flaw}"
        return of_status(status) or ""
    if isinstance(error, ConnectionRefusedError):
        return "connection refused; check the address, and that the PLC's server runs"
    cure = flaw or "check the network and the PLC"
    if isinstance(error, TimeoutError):
        return f"no answer in {waited_s:g} s; {cure}"
    if isinstance(error, OSError):
        return f"{error.strerror or 'the connection broke'}; {cure}"
    if isinstance(error, ua.UaError):
        return f"{error!s:.200}; see the diagnostics of the PLC"
    return f"an answer made no sense ({type(error).__name__}); check the address"


def is_turned_away(error: Exception) -> bool:
    """Whether a server that is there would not open the channel. Some say so; some hang up."""
    if isinstance(error, ua.UaStatusCodeError):
        return str(ua.StatusCode(error.code).name).startswith("BadSecurity")
    return isinstance(error, ConnectionError) and not isinstance(error, ConnectionRefusedError)


def clock_text(ahead_s: float) -> str:
    """As in "its clock is ..."."""
    seconds = abs(ahead_s)
    amount = f"{seconds / 86_400:.0f} days" if seconds >= 2 * 86_400 else f"{seconds:.0f} s"
    return f"{amount} {'ahead' if ahead_s > 0 else 'behind'}"
