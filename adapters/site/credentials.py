"""What the settings of the broker and of the PLCs share: addresses, key files and passwords."""

import ipaddress
import os
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from scheduler.model.errors import InputError


def _beside_site(path: Path, info: ValidationInfo) -> Path:
    return Path((info.context or {}).get("folder") or "", path.expanduser())


SitePath = Annotated[Path, AfterValidator(_beside_site)]
"""A path that counts from the site file's folder."""


class Credentials(BaseModel):
    """Who we are to a server. The site file says where a secret is, and never holds one."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    username: str | None = None
    password_env: str | None = Field(None, description="The variable that holds the password")
    password_file: SitePath | None = Field(None, description="Or the file that holds it")
    certificate: SitePath | None = Field(None, description="The client's certificate")
    private_key: SitePath | None = Field(None, description="Its key, as PEM")
    trusted: SitePath | None = Field(
        None, description="The server's certificate or its authority's, or a folder of them"
    )

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if (self.certificate is None) != (self.private_key is None):
            raise ValueError("certificate and private_key go together; give both")
        return self

    def password(self) -> str | None:
        """The environment comes before the file."""
        if self.password_env and self.password_env in os.environ:
            return os.environ[self.password_env]
        if self.password_file:
            return read_key_file(self.password_file).decode("utf-8-sig", "replace").rstrip("\r\n")
        if self.password_env:
            raise InputError("password_env: that environment variable is not set; export it")
        return None

    def trusted_files(self) -> list[Path]:
        if self.trusted is None or not self.trusted.is_dir():
            return [self.trusted] if self.trusted else []
        kinds = (".pem", ".der", ".crt", ".cer")
        return sorted(path for path in self.trusted.iterdir() if path.suffix.lower() in kinds)


def read_key_file(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check its path in the site file") from None


def check_url(url: str, *schemes: str) -> str:
    """Refuse an address that is none, without repeating it: it may hold a password."""
    if "@" in url:
        raise ValueError(
            "an address may hold no user name or password; "
            "use username, and password_env or password_file"
        )
    try:
        parts = urlsplit(url)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            parts.hostname.encode("idna")
            return url
    except ValueError:
        pass
    raise ValueError(f"write it as {' or '.join(f'{scheme}://HOST:PORT' for scheme in schemes)}")


def is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
