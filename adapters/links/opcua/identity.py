"""Who the twin is to a PLC."""

from cryptography import x509

from adapters.links import certificates, trust
from adapters.links.opcua.causes import clock_text
from adapters.site.cranes import CraneSettings
from scheduler.model.errors import InputError

PLAIN_URI = "urn:armg-twin:client"


class Identity:
    """A crane's keys and password, read once, so that a mistake in them shows at the start."""

    def __init__(self, settings: CraneSettings) -> None:
        self.password = settings.password()
        self.uri = PLAIN_URI
        self.certificate: x509.Certificate | None = None
        if settings.secure and settings.certificate and settings.private_key:
            self.certificate = certificates.read_certificates(settings.certificate)[0]
            self.key = certificates.read_key(settings.private_key, self.certificate)
            self.uri = certificates.application_uri(self.certificate) or PLAIN_URI
            self.trusted = certificates.read_trusted(settings)
            if not self.trusted:
                raise InputError(f"{settings.trusted}: is empty; put the PLC's certificate there")

    def flaw(self, clock_ahead_s: float | None) -> str | None:
        """Why a PLC with such a clock may refuse the twin's certificate. It seldom says itself."""
        certificate, anew = self.certificate, "make a new one with `armg certificate`"
        if certificate is None:
            return None
        dates = f"the twin's certificate {trust.validity(certificate)}"
        if not trust.is_in_date(certificate):
            return f"{dates}; {anew}"
        if clock_ahead_s and not trust.is_in_date(certificate, clock_ahead_s):
            return f"{dates}, and the PLC's clock is {clock_text(clock_ahead_s)}; set that clock"
        if not certificates.application_uri(certificate):
            return f"the twin's certificate names no application URI; {anew}"
        return None
