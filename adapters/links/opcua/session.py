"""One OPC UA session with one crane's PLC, in the contract's names."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from asyncua import ua

from adapters.links.base import LinkError
from adapters.links.messages import EMULATOR_NAMESPACE
from adapters.links.opcua import causes
from adapters.links.opcua.channel import Channel
from adapters.links.opcua.identity import Identity
from adapters.links.values import to_plc
from adapters.site.cranes import CraneSettings
from adapters.site.tags import Tags
from scheduler.model.block import Side

WHOLE = {
    "Boolean": (0, 1),
    "SByte": (-(2**7), 2**7 - 1),
    "Byte": (0, 2**8 - 1),
    **{f"Int{bits}": (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for bits in (16, 32, 64)},
    **{f"UInt{bits}": (0, 2**bits - 1) for bits in (16, 32, 64)},
}
COUNTS_TO = {kind: high for kind, (_, high) in WHOLE.items()} | {"Float": 2**24, "Double": 2**53}
HANDSHAKE = ("heartbeat", "ack_seq", "done_seq", "result", "loaded")
MOTION = ("phase", "target_m", "gantry_mps", "gantry_m", "mode")
"""If a server takes few nodes in a Read, the handshake goes in the first, and the motion next.

So nothing is older than the `heartbeat` and the `ack_seq` that vouch for it.
"""
MAY_BE_ABSENT = ("hoist_m", "cmd_seq", "cmd_heartbeat")
"""The twin does without these in a read where their status is not good."""
TOO_LARGE = (
    "BadOutOfRange",
    "BadEncodingLimitsExceeded",
    "BadRequestTooLarge",
    "BadTypeMismatch",
    "BadInvalidArgument",
)
"""How servers say that a tag of the right type cannot hold one value."""
LIMITS = ("BadTooManyOperations", *TOO_LARGE)
"""After these, a value has certainly not been written, and will not be."""


class ValueRefused(LinkError):
    """A tag cannot hold this value, though the link is sound."""


class Node(NamedTuple):
    """What the PLC says of a tag when the session opens."""

    id: Any
    kind: str
    """The name of its built-in data type; empty if it has none."""
    value: Any
    writable: bool
    problem: str | None
    """Why it cannot be read."""


class Poll(NamedTuple):
    """The calls that read some tags, built once."""

    names: list[str]
    requests: list[Any]


class Session:
    def __init__(self, settings: CraneSettings, side: Side, identity: Identity) -> None:
        self._settings, self._side = settings, side
        self._tags = settings.tags.used()
        self.channel = Channel(settings, identity)
        self._client = self.channel.client
        self.nodes: dict[str, Node] = {}
        self.nodes_per_read = self.nodes_per_write = len(self._tags)
        self.unanswered = False
        """Whether a write has failed, or is still on its way."""
        self._uris: list[str] = []

    @property
    def is_emulated(self) -> bool:
        return EMULATOR_NAMESPACE in self._uris

    async def order_fault(self, order: str) -> None:
        with self.channel.explained():
            if not self.is_emulated:
                raise LinkError("this PLC is not the emulator")
            node = ua.NodeId(str(self._side), self._uris.index(EMULATOR_NAMESPACE))
            await self._client.get_node(node).write_value(order, ua.VariantType.String)

    async def open(self) -> None:
        await self.channel.open()
        with self.channel.explained():
            await self._find_nodes()
            self.channel.hurry()

    async def _find_nodes(self) -> None:
        """A namespace's index can change whenever the PLC restarts."""
        uri = self._settings.namespace_uri(self._side)
        uris = self._uris = await self._client.get_namespace_array()
        if uri not in uris:
            raise LinkError(f"the PLC has no namespace {uri}; it has {', '.join(uris[1:])}")
        ids = [ua.NodeId(tag.node, uris.index(uri)) for tag in self._tags.values()]
        values, kinds, levels = [
            await self._read_attribute(ids, ua.AttributeIds[attribute])
            for attribute in ("Value", "DataType", "UserAccessLevel")
        ]
        for name, node, value, kind, level in zip(
            self._tags, ids, values, kinds, levels, strict=True
        ):
            if self._may_lack(name) and value.StatusCode.name == "BadNodeIdUnknown":
                continue
            writable = bool((_content(level) or 0) & 1 << ua.AccessLevel.CurrentWrite)
            problem = causes.of_status(value.StatusCode)
            self.nodes[name] = Node(node, _kind(value, kind), _content(value), writable, problem)

    async def _read_attribute(self, ids: Sequence[Any], attribute: Any) -> list[Any]:
        """A server need not say how many nodes it takes in a Read, so try ever fewer."""
        while True:
            try:
                return await self._read(self._requests(ids, attribute))
            except ua.UaStatusCodeError as error:
                is_too_many = error.code == ua.StatusCodes.BadTooManyOperations
                if not is_too_many or self.nodes_per_read <= len(HANDSHAKE):
                    raise
                self.nodes_per_read -= 1

    def _requests(self, ids: Sequence[Any], attribute: Any) -> list[Any]:
        size = self.nodes_per_read
        return [_request(ids[at : at + size], attribute) for at in range(0, len(ids), size)]

    async def _read(self, requests: Sequence[Any]) -> list[Any]:
        values = []
        for request in requests:
            values += await self._client.uaclient.read(request)
        return values

    def _may_lack(self, name: str) -> bool:
        """Without a tag map, an optional tag is used only if the PLC has it."""
        return self._settings.tags.is_default and not Tags.model_fields[name].is_required()

    def counts_to(self, *names: str) -> int:
        """The highest number that all these tags can hold."""
        return min(COUNTS_TO.get(self.nodes[name].kind, 2**31 - 1) for name in names)

    def poll(self, names: Sequence[str]) -> Poll:
        first = [name for name in (*HANDSHAKE, *MOTION) if name in names]
        in_order = first + [name for name in names if name not in first]
        ids = [self.nodes[name].id for name in in_order]
        return Poll(in_order, self._requests(ids, ua.AttributeIds.Value))

    async def read(self, poll: Poll) -> dict[str, Any]:
        """Raw values."""
        raw = {}
        with self.channel.explained():
            for name, value in zip(poll.names, await self._read(poll.requests), strict=True):
                if name not in MAY_BE_ABSENT:
                    self._check("read", name, value.StatusCode)
                elif causes.of_status(value.StatusCode) or _content(value) is None:
                    continue
                raw[name] = _content(value)
        return raw

    async def write(self, values: Mapping[str, Any]) -> None:
        """Write those of the tags that the site uses, in their order. It can partly succeed.

        They go in one call, or in as few as the server takes.
        """
        left = [(name, self.variant(name, it)) for name, it in values.items() if name in self.nodes]
        while left:
            part = left[: self.nodes_per_write]
            with self.channel.explained():
                answers = dict(zip(dict(part), await self._write(part), strict=True))
            if len(part) > 1 and any(it.name == "BadTooManyOperations" for it in answers.values()):
                self.nodes_per_write = len(part) - 1
                continue
            for name, status in answers.items():
                self._check("write", name, status)
            left = left[len(part) :]

    async def _write(self, variants: Sequence[tuple[str, Any]]) -> list[Any]:
        """The status of each. If the call is too much for the server, that is the status of all."""
        writes = [
            # An S7-1500 refuses a value that comes with a timestamp or a status.
            ua.WriteValue(
                NodeId=self.nodes[name].id,
                AttributeId=ua.AttributeIds.Value,
                Value=ua.DataValue(variant, StatusCode=None),
            )
            for name, variant in variants
        ]
        self.unanswered = True
        try:
            answers = await self._client.uaclient.write(ua.WriteParameters(NodesToWrite=writes))
        except ua.UaStatusCodeError as error:
            answers = [ua.StatusCode(error.code)] * len(writes)
            if answers[0].name not in LIMITS:
                raise
        self.unanswered = any(not it.is_good() and it.name not in LIMITS for it in answers)
        return list(answers)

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
        raise ValueRefused(
            f"{name} is {kind or 'of no simple type'} in the PLC and cannot hold {raw!r}; "
            "change its data type, or its scale, offset or values"
        )

    def _check(self, verb: str, name: str, status: Any) -> None:
        problem = causes.of_status(status)
        if problem:
            reason = f"cannot {verb} {name} ({self._tags[name].node}): {problem}"
            is_too_large = verb == "write" and status.name in TOO_LARGE
            raise ValueRefused(reason) if is_too_large else LinkError(reason)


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
