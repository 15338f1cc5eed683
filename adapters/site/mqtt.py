"""The `[mqtt]` table of a site file."""

from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, field_validator, model_validator

from adapters.site.credentials import Credentials, check_url, is_loopback

EMBEDDED_URL = "mqtt://127.0.0.1:1883"


class MqttSettings(Credentials):
    url: str | None = Field(
        None, description=f"mqtt:// or mqtts://. Absent: an embedded broker at {EMBEDDED_URL}"
    )
    security: Literal["none"] | None = Field(
        None, description='"none" allows plain text beyond loopback'
    )
    strict: bool = Field(False, description="Refuse a task or a control with an unknown field")

    @field_validator("url")
    @classmethod
    def _address(cls, url: str | None) -> str | None:
        return url if url is None else check_url(url, "mqtt", "mqtts")

    @model_validator(mode="after")
    def _not_plain_by_accident(self) -> Self:
        if not self.tls and (self.certificate or self.trusted):
            raise ValueError("certificates are for TLS; start url with mqtts://")
        if not (self.tls or self.security or is_loopback(self.address)):
            raise ValueError(
                f"{self.address} is plain text beyond loopback; "
                'use mqtts://, or allow it with security = "none"'
            )
        return self

    @property
    def address(self) -> str:
        return self.url or EMBEDDED_URL

    @property
    def tls(self) -> bool:
        return urlsplit(self.address).scheme == "mqtts"

    @property
    def host(self) -> str:
        return urlsplit(self.address).hostname or ""

    @property
    def port(self) -> int:
        return urlsplit(self.address).port or (8883 if self.tls else 1883)
