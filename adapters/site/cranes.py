"""The `[cranes.sea]` and `[cranes.land]` tables of a site file."""

from collections.abc import Mapping
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from adapters.site.credentials import Credentials, check_url, is_loopback
from adapters.site.tags import EMULATOR_TAGS, Tags
from scheduler.model.block import Side

DEFAULT_LINKS = {Side.SEA: "opc.tcp://127.0.0.1:4840", Side.LAND: "opc.tcp://127.0.0.1:4841"}

Security = Literal["none", "Aes256_Sha256_RsaPss", "Basic256Sha256", "Aes128_Sha256_RsaOaep"]


class CraneSettings(Credentials):
    """Times are wall time, whatever the speed."""

    link: str = Field(description='opc.tcp://HOST:PORT, or "mqtt" for a gateway on the broker')
    namespace: str | None = Field(None, description="The tags' URI. Absent: the emulator's")
    security: Security | None = Field(
        None,
        description="Absent: the PLC's strongest with a certificate, else plain text on loopback",
    )
    poll_s: float = Field(0.1, gt=0, le=10, description="The time between reads")
    stale_s: float = Field(1.5, gt=0, le=600, description="A crane this long silent is stale")
    watchdog_s: float = Field(2.0, gt=0, le=600, description="The PLC's watchdog time")
    timeout_s: float = Field(2.0, gt=0, le=600, description="A call this slow breaks the link")
    connect_s: float = Field(
        10.0, gt=0, le=600, description="As timeout_s, while connecting or renewing the keys"
    )
    session_s: float = Field(5.0, gt=0, le=3600, description="The session timeout to ask for")
    seq_max: int = Field(2**31 - 1, ge=127, description="Where a gateway's counters wrap")
    tags: Tags = Field(EMULATOR_TAGS, description="Absent: the emulator's own tags")

    @field_validator("link")
    @classmethod
    def _address(cls, link: str) -> str:
        try:
            return link if link == "mqtt" else check_url(link, "opc.tcp")
        except ValueError as error:
            raise ValueError(f'{error} (or "mqtt" for a gateway)') from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.poll_s >= self.stale_s:
            raise ValueError("the crane would go stale between reads; put poll_s below stale_s")
        if self.by_gateway:
            if not self.tags.is_default or self.secure or self.username:
                raise ValueError(
                    "a gateway uses the contract's own names and units, and the security of "
                    "[mqtt]; leave out tags, certificates and username"
                )
        elif self.secure:
            if not (self.certificate and self.trusted):
                raise ValueError(
                    "encryption needs certificate and private_key (`armg certificate` makes "
                    "them) and trusted (the PLC's certificate, or its authority's)"
                )
        elif not (self.security or is_loopback(self.link)):
            raise ValueError(
                f"{self.link} is plain text beyond loopback; give certificate, private_key and "
                'trusted (see `armg certificate`), or allow it with security = "none"'
            )
        return self

    @property
    def by_gateway(self) -> bool:
        return self.link == "mqtt"

    @property
    def server(self) -> tuple[str, int, str]:
        """Host, port and path, however the link spells them."""
        parts = urlsplit(self.link)
        host = "127.0.0.1" if parts.hostname == "localhost" else parts.hostname or ""
        return host, parts.port or 4840, parts.path.strip("/")

    @property
    def secure(self) -> bool:
        if self.security is None:
            return bool(self.certificate or self.trusted)
        return self.security != "none"

    @property
    def patience_s(self) -> float:
        """How long a call may take while the PLC is busy with cryptography."""
        return max(self.connect_s, self.timeout_s)

    def interval_s(self, speed: float) -> float:
        """The wall time between reads when block time runs this much faster."""
        return min(self.poll_s, max(0.01, self.poll_s / speed))

    def namespace_uri(self, side: Side) -> str:
        return self.namespace or f"urn:armg-twin:emulator:{side}"


def check_distinct(cranes: Mapping[Side, CraneSettings]) -> None:
    """Raise ValueError if both cranes use one node, as after copying a table."""
    sea, land = (
        {
            (crane.server, crane.namespace_uri(side), tag.node): name
            for name, tag in crane.tags.used().items()
            if not crane.by_gateway
        }
        for side, crane in ((side, cranes[side]) for side in Side)
    )
    for node, name in sea.items():
        # One PLC that runs both cranes may well have one heartbeat.
        if node in land and (name, land[node]) != ("heartbeat", "heartbeat"):
            link = cranes[Side.SEA].link
            raise ValueError(
                f"sea's {name} and land's {land[node]} are the same node on {link}; "
                "give each crane its own link, namespace or tags"
            )
