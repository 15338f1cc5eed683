"""One OPC UA session with one crane's PLC, in the contract's names."""

import asyncio
import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.crypto.uacrypto import x509_from_der

from adapters.links import certificates
from adapters.links.base import LinkError
from adapters.links.values import to_plc
from adapters.site.cranes import CraneSettings
from adapters.site.tags import EMULATOR_TAGS, Tags
from scheduler.model.block import Side
from scheduler.model.errors import InputError

WHOLE = {
    "Boolean": (0, 1),
    "SByte": (-(2**7), 2**7 - 1),
    "Byte": (0, 2**8 - 1),
    **{f"Int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (16, 32, 64)},
    **{f"UInt{bits}": (0, 2**bits - 1) for bits in (16, 32, 64)},
}
COUNTS_TO = {kind: high for kind, (_, high) in WHOLE.items()} | {"Float": 2**24, "Double": 2**53}
CURES = {
    "BadNodeIdUnknown": "check its id, with any quotes, and that the PLC publishes it",
    "BadUserAccessDenied": "check username and password, and that user's rights",
    "BadIdentityToken": "check username and password",
    "BadNotWritable": "make it writable in the PLC",
    "BadNotReadable": "make it readable in the PLC",
    "BadCertificate": "add the twin's certificate to the PLC's trust list",
    "BadSecurityChecksFailed": "add the twin's certificate to the PLC's trust list",
    "BadSecurityPolicyRejected": "give certificate, private_key and trusted",
    "BadTooManySessions": "close another client, or allow more sessions in the PLC",
}
CLOSE_S = 0.5


class Identity:
    """A crane's keys and password, read once, so that a mistake in them shows at the start."""

    def __init__(self, settings: CraneSettings) -> None:
        self.password = settings.password()
        self.uri = "urn:armg-twin:client"
        if settings.secure and settings.certificate and settings.private_key:
            self.certificate = certificates.read_certificates(settings.certificate)[0]
            self.key = certificates.read_key(settings.private_key, self.certificate)
            self.uri = certificates.application_uri(self.certificate) or self.uri
            self.trusted = [
                certificate
                for path in settings.trusted_files()
                for certificate in certificates.read_certificates(path)
            ]
            if not self.trusted:
                raise InputError(f"{settings.trusted}: is empty; put the PLC's certificate there")


class Node(NamedTuple):
    """What the PLC says of a tag when the session opens."""

    id: Any
    kind: str
    """The name of its built-in data type; empty if it has none."""
    value: Any
    writable: bool
    problem: str | None
    """Why it cannot be read."""


class Session:
    """Build one for each attempt: asyncua's own reconnection can end up connected with no data."""

    def __init__(self, settings: CraneSettings, side: Side, identity: Identity) -> None:
        logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)  # it would log passwords
        self._settings, self._side, self._identity = settings, side, identity
        self._tags = settings.tags.used()
        self.nodes: dict[str, Node] = {}
        self.unanswered = False
        """Whether a write has failed, or is still on its way."""
        address = urlsplit(settings.link)
        if address.port is None:
            address = address._replace(netloc=f"{address.netloc.rstrip(':')}:4840")
        self._host = address.hostname or ""
        # Polling shows the link's health. A second caller would keep a dead session alive.
        self._client = Client(address.geturl(), settings.timeout_s, watchdog_intervall=1e9)

    @property
    def timeout_s(self) -> float:
        """How long the PLC keeps this session without a call."""
        return float(self._client.session_timeout) / 1000

    async def open(self) -> None:
        client, settings = self._client, self._settings
        client.name = client.description = "armg-twin"
        client.application_uri = self._identity.uri
        client.session_timeout = round(settings.session_s * 1000)
        if settings.username:
            client.set_user(settings.username)
            client.set_password(self._identity.password or "")
        with self._explained():
            await self._choose_endpoint()
            await client.connect()
            await self._find_nodes()

    async def _choose_endpoint(self) -> None:
        """Judge the server's certificate first: a wrong one would only show as a timeout."""
        client, identity, secure = self._client, self._identity, self._settings.secure
        policy = "Basic256Sha256" if secure else "None"
        mode = ua.MessageSecurityMode.SignAndEncrypt if secure else ua.MessageSecurityMode.None_
        offers = [
            endpoint
            for endpoint in await client.connect_and_get_server_endpoints()
            if endpoint.SecurityPolicyUri.endswith(f"#{policy}") and endpoint.SecurityMode == mode
        ]
        if not offers:
            raise LinkError(
                "the PLC does not offer Basic256Sha256 with SignAndEncrypt; enable it there"
                if secure
                else "the PLC refuses plain text; give certificate, private_key and trusted"
            )
        if secure:
            chain = offers[0].ServerCertificate
            theirs = x509_from_der(chain[: int.from_bytes(chain[2:4]) + 4])
            if reason := certificates.distrust(theirs, identity.trusted, self._host):
                raise LinkError(f"the PLC's certificate {reason}")
            client.security_policy = SecurityPolicyBasic256Sha256(
                theirs, identity.certificate, identity.key, mode
            )
            client.uaclient.set_security(client.security_policy)

    async def _find_nodes(self) -> None:
        """A namespace's index can change whenever the PLC restarts."""
        uri, uris = (
            self._settings.namespace_uri(self._side),
            await self._client.get_namespace_array(),
        )
        if uri not in uris:
            raise LinkError(f"the PLC has no namespace {uri}; it has {', '.join(uris[1:])}")
        ids = [ua.NodeId(tag.node, uris.index(uri)) for tag in self._tags.values()]
        values, kinds, levels = [
            await self._client.uaclient.read(_request(ids, ua.AttributeIds[attribute]))
            for attribute in ("Value", "DataType", "UserAccessLevel")
        ]
        for name, node, value, kind, level in zip(
            self._tags, ids, values, kinds, levels, strict=True
        ):
            if self._may_lack(name) and value.StatusCode.name == "BadNodeIdUnknown":
                continue
            writable = bool((_content(level) or 0) & 1 << ua.AccessLevel.CurrentWrite)
            self.nodes[name] = Node(
                node, _kind(value, kind), _content(value), writable, _problem(value.StatusCode)
            )

    def _may_lack(self, name: str) -> bool:
        """Without a tag map, an optional tag is used only if the PLC has it."""
        return self._settings.tags == EMULATOR_TAGS and not Tags.model_fields[name].is_required()

    def counts_to(self, *names: str) -> int:
        """The highest number that all these tags can hold."""
        return min(COUNTS_TO.get(self.nodes[name].kind, 2**31 - 1) for name in names)

    def request(self, names: Sequence[str]) -> Any:
        return _request([self.nodes[name].id for name in names], ua.AttributeIds.Value)

    async def read(self, names: Sequence[str], request: Any) -> dict[str, Any]:
        """Raw values, from one call."""
        with self._explained():
            values = dict(zip(names, await self._client.uaclient.read(request), strict=True))
            for name, value in values.items():
                self._check("read", name, value.StatusCode)
        return {name: _content(value) for name, value in values.items()}

    async def write(self, values: Mapping[str, Any]) -> None:
        """Write those of the tags that the site uses, in one call. It can partly succeed."""
        names = [name for name in values if name in self.nodes]
        with self._explained():
            writes = [
                # An S7-1500 refuses a value that comes with a timestamp or a status.
                ua.WriteValue(
                    NodeId=self.nodes[name].id,
                    AttributeId=ua.AttributeIds.Value,
                    Value=ua.DataValue(self.variant(name, values[name]), StatusCode=None),
                )
                for name in names
            ]
            self.unanswered = True
            answers = await self._client.uaclient.write(ua.WriteParameters(NodesToWrite=writes))
            for name, status in zip(names, answers, strict=True):
                self._check("write", name, status)
            self.unanswered = False

    def variant(self, name: str, value: Any) -> Any:
        """A value of the twin's, in the tag's own units and data type."""
        kind, raw = self.nodes[name].kind, to_plc(name, self._tags[name], value)
        if kind == "String":
            return ua.Variant(str(raw), ua.VariantType.String)
        if not isinstance(raw, str):
            if kind in ("Float", "Double"):
                return ua.Variant(float(raw), ua.VariantType[kind])
            if kind in WHOLE and WHOLE[kind][0] <= round(raw) <= WHOLE[kind][1]:
                return ua.Variant(round(raw), ua.VariantType[kind])
        raise LinkError(
            f"{name} is {kind or 'of no simple type'} in the PLC and cannot hold {raw!r}; "
            "change its data type, or its scale, offset or values"
        )

    async def close(self) -> bool:
        """Whether the PLC confirmed that the session is over."""
        link, confirmed = self._client.uaclient, False
        try:
            with suppress(Exception):
                async with asyncio.timeout(CLOSE_S):
                    if link.has_session and link.protocol and not link.protocol.is_closed:
                        await link.close_session(True)
                        confirmed = True
        finally:
            with suppress(Exception):
                async with asyncio.timeout(CLOSE_S):
                    await self._client.disconnect()
            self._client.disconnect_socket()
        return confirmed

    def _check(self, verb: str, name: str, status: Any) -> None:
        if problem := _problem(status):
            raise LinkError(f"cannot {verb} {name} ({self._tags[name].node}): {problem}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # asyncua raises whatever its decoder met
            raise LinkError(f"{self._settings.link}: {self._cause(error)}") from None

    def _cause(self, error: Exception) -> str:
        match error:
            case LinkError():
                return str(error)
            case TimeoutError():
                return f"no answer in {self._settings.timeout_s:g} s; check the network and the PLC"
            case ConnectionRefusedError():
                return "connection refused; check the address, and that the PLC's server runs"
            case OSError():
                return f"{error.strerror or 'the connection broke'}; check the network and the PLC"
        if isinstance(error, ua.UaStatusCodeError):
            return _problem(ua.StatusCode(error.code)) or ""
        return f"an answer made no sense ({type(error).__name__}); check the address"


def _request(ids: Sequence[Any], attribute: Any) -> Any:
    return ua.ReadParameters(
        TimestampsToReturn=ua.TimestampsToReturn.Neither,
        NodesToRead=[ua.ReadValueId(NodeId=node, AttributeId=attribute) for node in ids],
    )


def _content(value: Any) -> Any:
    return value.Value.Value if value.Value else None


def _kind(value: Any, data_type: Any) -> str:
    """Vendors derive data types of their own, but a value always comes in a built-in one."""
    if _content(value) is not None:
        return "" if isinstance(_content(value), list) else value.Value.VariantType.name
    node = _content(data_type)
    if node and node.NamespaceIndex == 0 and node.Identifier in range(1, 13):
        return str(ua.VariantType(node.Identifier).name)
    return ""


def _problem(status: Any) -> str | None:
    if status is None or status.is_good():
        return None
    cures = (cure for start, cure in CURES.items() if status.name.startswith(start))
    return f"{status.name}; {next(cures, 'see the diagnostics of the PLC')}"
