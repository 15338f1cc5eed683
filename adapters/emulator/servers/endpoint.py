"""An asyncua server at a site's address, with that site's security and none of the defaults."""

import gc
import hmac
import logging
from copy import copy
from functools import cache
from typing import Any

from asyncua import Server, ua
from asyncua.crypto.permission_rules import User, UserRole
from asyncua.server.address_space import AddressSpace, NodeManagementService
from asyncua.server.standard_address_space import standard_address_space

from adapters.links import certificates
from adapters.site.cranes import CraneSettings
from scheduler.model.errors import InputError


async def make_server(cranes: list[CraneSettings]) -> Any:
    """A server for the cranes that share one address. It does not listen yet."""
    logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)
    server = Server(user_manager=Doorkeeper(cranes))

    async def load_standard_nodes(_shelf: None) -> None:
        _copy_standard_nodes(server.iserver.aspace)

    server.iserver.load_standard_address_space = load_standard_nodes
    await server.init()
    server.set_server_name("armg-twin emulator")
    server.set_endpoint(cranes[0].link)
    server.socket_address = cranes[0].server[:2]
    server.disable_clock()
    server.iserver.min_session_timeout_ms = 500
    tokens = ua.AnonymousIdentityToken, ua.UserNameIdentityToken
    server.set_security_policy([*{_policy(crane) for crane in cranes}])
    server.set_identity_tokens([*{tokens[bool(crane.username)] for crane in cranes}])
    uri = None
    if secure := [crane for crane in cranes if crane.secure]:
        server.iserver.certificate, server.iserver.private_key = _own_keys(secure[0])
        uri = certificates.application_uri(server.iserver.certificate)
    await server.set_application_uri(uri or "urn:armg-twin:emulator")
    return server


def _policy(crane: CraneSettings) -> Any:
    if not crane.secure:
        return ua.SecurityPolicyType.NoSecurity
    name = (crane.security or "Basic256Sha256").replace("_", "")
    return ua.SecurityPolicyType[f"{name}_SignAndEncrypt"]


class Doorkeeper:
    """Lets in the twin that the site file describes, and never as an administrator."""

    def __init__(self, cranes: list[CraneSettings]) -> None:
        self._guests = [
            (
                crane.username,
                (crane.password() or "") if crane.username else "",
                certificates.read_certificates(crane.certificate)[0].public_bytes(certificates.DER)
                if crane.secure and crane.certificate
                else None,
            )
            for crane in cranes
        ]

    def get_user(
        self, _server: Any, username: str | None, password: str | None, certificate: bytes | None
    ) -> Any:
        for name, secret, expected in self._guests:
            knows = hmac.compare_digest((password or "").encode(), secret.encode())
            if knows and username == name and expected in (None, certificate):
                return User(UserRole.User)
        return None


def _own_keys(crane: CraneSettings) -> tuple[Any, Any]:
    """The emulator poses as the trusted certificate whose key lies beside it."""
    for path in crane.trusted_files():
        if (key := path.with_suffix(".key")).exists():
            certificate = certificates.read_certificates(path)[0]
            return certificate, certificates.read_key(key, certificate)
    raise InputError(
        f"{crane.trusted}: the emulator needs the key of a trusted certificate, beside it as "
        'NAME.key; run `armg certificate plc` and set trusted = "plc.pem"'
    )


def _copy_standard_nodes(space: Any) -> None:
    standard, value = _standard_nodes(), ua.AttributeIds.Value
    for node_id in standard.keys():  # noqa: SIM118
        node = space[node_id] = copy(standard[node_id])
        node.references, node.attributes = list(node.references), dict(node.attributes)
        if value in node.attributes:
            node.attributes[value] = type(node.attributes[value])(node.attributes[value].value)


@cache
def _standard_nodes() -> Any:
    """Building these takes a second, and three with the collector on, so it is done once."""
    space, collecting = AddressSpace(), gc.isenabled()
    gc.disable()
    try:
        standard_address_space.fill_address_space(NodeManagementService(space))
        gc.freeze()
    finally:
        if collecting:
            gc.enable()
    return space
