"""The connection to a PLC's OPC UA server: its security, its renewal, and why it fails."""

import asyncio
import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import product
from typing import Any
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.crypto import security_policies
from cryptography import x509

from adapters.links import certificates, trust
from adapters.links.base import LinkError
from adapters.links.opcua import causes
from adapters.links.opcua.identity import Identity
from adapters.site.cranes import CraneSettings
from adapters.system.waiting import cancel

POLICIES = {
    "Aes256_Sha256_RsaPss": security_policies.SecurityPolicyAes256Sha256RsaPss,
    "Basic256Sha256": security_policies.SecurityPolicyBasic256Sha256,
    "Aes128_Sha256_RsaOaep": security_policies.SecurityPolicyAes128Sha256RsaOaep,
}
"""The strongest first."""
RENEW_WHEN_QUIET, RENEW_AT_LAST = 0.5, 0.75
"""The shares of a token's lifetime after which it is renewed."""
CLOSE_S = 0.5


class _Client(Client):  # type: ignore[misc]
    """asyncua 2.1, less three habits that stop a crane."""

    clock_ahead_s: float | None = None
    endpoint_certificate: bytes | None = None

    async def open_secure_channel(self, renew: bool = False) -> None:
        """asyncua dates a token by the PLC's clock, and judges it by ours. Date it on receipt."""
        self.token_asked_at = time.monotonic()
        await super().open_secure_channel(renew)
        connection, now = self.uaclient.protocol._connection, datetime.now(UTC)
        if not renew:
            self.clock_ahead_s = (connection.security_token.CreatedAt - now).total_seconds()
        connection.security_token.CreatedAt = connection.next_security_token.CreatedAt = now

    def _encrypt_password(self, password: str, policy_uri: str) -> Any:
        """asyncua looks for the server's key only in the session, where open62541 gives none."""
        policy = self.security_policy
        if self.endpoint_certificate and not policy.peer_certificate:
            own = trust.split_chain(self.endpoint_certificate)[0]
            policy.peer_certificate = own.public_bytes(certificates.DER)
        if not policy.peer_certificate:
            raise LinkError(
                "the PLC wants the password encrypted, but shows no certificate; give it one"
            )
        return super()._encrypt_password(password, policy_uri)

    def _start_renew_loop(self) -> None:
        """asyncua would renew the token whatever the crane is doing. `Channel` chooses when."""


class Channel:
    """Build one for each attempt: asyncua's own reconnection can end up connected with no data."""

    def __init__(self, settings: CraneSettings, identity: Identity) -> None:
        logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)  # it would log passwords
        self._settings, self._identity = settings, identity
        self.policy: str | None = None
        """The security policy in use, if any."""
        self.chain: trust.Chain = ()
        """The certificates by which the PLC is trusted."""
        self._renewal: asyncio.Task[None] | None = None
        self._call_s = settings.patience_s
        address = urlsplit(settings.link)
        if address.port is None:
            address = address._replace(netloc=f"{address.netloc.rstrip(':')}:4840")
        self._host = address.hostname or ""
        # Polling shows the link's health. A second caller would keep a dead session alive.
        self.client: Any = _Client(address.geturl(), self._call_s, watchdog_intervall=1e9)

    @property
    def session_s(self) -> float:
        """How long the PLC keeps this session without a call."""
        return float(self.client.session_timeout) / 1000

    @property
    def clock_ahead_s(self) -> float | None:
        """How far the PLC's clock is ahead of ours, once it has answered."""
        ahead_s: float | None = self.client.clock_ahead_s
        return ahead_s

    async def open(self) -> None:
        """Calls may be slow until `hurry`, as a PLC takes seconds over the cryptography."""
        client, settings = self.client, self._settings
        client.name = client.description = "armg-twin"
        client.application_uri = self._identity.uri
        client.session_timeout = round(settings.session_s * 1000)
        if settings.username:
            client.set_user(settings.username)
            client.set_password(self._identity.password or "")
        with self.explained():
            self._choose(await self._discover())
        with self.explained(self._identity.flaw(self.clock_ahead_s)):
            await client.connect()

    def hurry(self) -> None:
        self._allow(self._settings.timeout_s)

    def _allow(self, call_s: float) -> None:
        self._call_s = self.client.uaclient.protocol.timeout = call_s

    @property
    def _allowed_policies(self) -> list[str]:
        return [self._settings.security] if self._settings.security else list(POLICIES)

    async def _discover(self) -> Any:
        """The server's endpoints. Most servers tell them over an unsecured channel."""
        try:
            return await self.client.connect_and_get_server_endpoints()
        except (ua.UaStatusCodeError, ConnectionError) as error:
            if not (self._settings.secure and causes.is_turned_away(error)):
                raise
        return await self._discover_securely()

    async def _discover_securely(self) -> Any:
        """That needs the server's own certificate, so try each trusted one that could be it."""
        identity = self._identity
        servers = [it for it in identity.trusted if certificates.application_uri(it)]
        servers.sort(key=lambda it: not certificates.is_made_out_to(it, self._host))
        for server, policy in product(servers, self._allowed_policies):
            self._encrypt(policy, server)
            with suppress(ua.UaError, OSError):
                return await self.client.connect_and_get_server_endpoints()
        cure = "name the PLC's own certificate in trusted"
        if servers:
            cure = identity.flaw(None) or (
                f"check that trusted holds its own certificate, that it offers "
                f"{' or '.join(self._allowed_policies)}, and {causes.TRUST_LIST}"
            )
        raise LinkError(f"the PLC opens no channel, not even to show its certificate; {cure}")

    def _choose(self, endpoints: Sequence[Any]) -> None:
        if self._settings.secure:
            self._secure(endpoints)
            return
        if not any(it.SecurityMode == ua.MessageSecurityMode.None_ for it in endpoints):
            raise LinkError("the PLC refuses plain text; give certificate, private_key and trusted")
        shown = (it.ServerCertificate for it in endpoints if it.ServerCertificate)
        self.client.endpoint_certificate = next(shown, None)

    def _secure(self, endpoints: Sequence[Any]) -> None:
        """Judge the server's certificate first: a wrong one would only show as a timeout."""
        offers = {
            endpoint.SecurityPolicyUri.rpartition("#")[2]: endpoint
            for endpoint in endpoints
            if endpoint.SecurityMode == ua.MessageSecurityMode.SignAndEncrypt
        }
        allowed = self._allowed_policies
        policy = next((name for name in allowed if name in offers), None)
        if policy is None:
            raise LinkError(
                f"the PLC does not offer {' or '.join(allowed)} with SignAndEncrypt; "
                f"enable it there (it offers {', '.join(offers) or 'no encryption'})"
            )
        presented = trust.split_chain(offers[policy].ServerCertificate)
        if not presented:
            raise LinkError(f"the PLC offers {policy}, but shows no certificate; give it one")
        self.policy, self.chain = policy, trust.vouch(presented, self._identity.trusted, self._host)
        self._encrypt(policy, presented[0])

    def _encrypt(self, policy: str, server: x509.Certificate) -> None:
        client, identity, mode = self.client, self._identity, ua.MessageSecurityMode.SignAndEncrypt
        client.security_policy = POLICIES[policy](server, identity.certificate, identity.key, mode)
        client.uaclient.set_security(client.security_policy)

    # The keys of a channel are good for one token's lifetime, usually an hour.

    @property
    def is_renewing(self) -> bool:
        return self._renewal is not None

    def is_renewal_due(self, is_quiet: bool) -> bool:
        """Some PLCs answer nothing else meanwhile. So it waits for a quiet moment, while it can."""
        age_s = time.monotonic() - self.client.token_asked_at
        lifetime_s = float(self.client.secure_channel_timeout) / 1000
        share = RENEW_WHEN_QUIET if is_quiet else RENEW_AT_LAST
        return not self.is_renewing and age_s >= share * lifetime_s

    def renew(self) -> None:
        """Other calls go on beside it, and may be slow until `check_renewal` finds it over."""
        self._allow(self._settings.patience_s)
        self._renewal = asyncio.create_task(self.client.open_secure_channel(renew=True))

    def check_renewal(self) -> None:
        """Raises LinkError if it has failed."""
        renewal = self._renewal
        if renewal and renewal.done():
            self._renewal = None
            with self.explained(self._identity.flaw(self.clock_ahead_s)):
                renewal.result()
                self.hurry()

    async def close(self) -> bool:
        """Whether the PLC confirmed that the session is over."""
        link, confirmed = self.client.uaclient, False
        try:
            await cancel([self._renewal] if self._renewal else [])
            with suppress(Exception):
                async with asyncio.timeout(CLOSE_S):
                    if link.has_session and link.protocol and not link.protocol.is_closed:
                        await link.close_session(True)
                        confirmed = True
        finally:
            with suppress(Exception):
                async with asyncio.timeout(CLOSE_S):
                    await self.client.disconnect()
            self.client.disconnect_socket()
        return confirmed

    @contextmanager
    def explained(self, flaw: str | None = None) -> Iterator[None]:
        """Turn any failure into a LinkError. `flaw` is what a PLC may hold against the twin."""
        try:
            yield
        except Exception as error:  # asyncua raises whatever its decoder met
            cause = causes.of_error(error, self._call_s, flaw)
            raise LinkError(f"{self._settings.link}: {cause}") from None
