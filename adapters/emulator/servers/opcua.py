"""The emulated PLCs' tags on an OPC UA server, where and how the site file says they are."""

from dataclasses import dataclass
from typing import Any

from asyncua import ua

from adapters.emulator.panel import Emulator
from adapters.links.messages import EMULATOR_NAMESPACE
from adapters.site.cranes import CraneSettings
from adapters.site.tags import CODES, Tag
from scheduler.model.block import Side

VALUE = ua.AttributeIds.Value
NO_CODE = -1


@dataclass
class Point:
    """One tag of one crane."""

    side: Side
    name: str
    tag: Tag

    @property
    def kind(self) -> Any:
        codes = (self.tag.values or {}).values()
        if self.name == "cmd_container" or any(isinstance(code, str) for code in codes):
            return ua.VariantType.String
        if self.name.endswith(("_m", "_mps")) or self._is_scaled():
            return ua.VariantType.Double
        return ua.VariantType.Boolean if self.name == "loaded" else ua.VariantType.Int32

    def shown(self, value: Any) -> Any:
        kind, tag = self.kind, self.tag
        if tag.values is not None:
            words = {member.value: member.name.lower() for member in CODES[self.name]}
            value = tag.values.get(words.get(value, ""), NO_CODE)
        if kind is ua.VariantType.Double:
            value = (value - tag.offset) / tag.scale
        return ua.Variant(str(value) if kind is ua.VariantType.String else value, kind)

    def meant(self, raw: Any) -> Any:
        tag = self.tag
        if tag.values is not None:
            words = [word for word, code in tag.values.items() if str(code) == str(raw)]
            return CODES[self.name][words[0].upper()] if words else NO_CODE
        if self._is_scaled():
            raw = raw * tag.scale + tag.offset
            return raw if self.name.endswith("_m") else round(raw)
        return "" if raw is None else raw

    def _is_scaled(self) -> bool:
        return (self.tag.scale, self.tag.offset) != (1, 0)


class TagService:
    """Stands in front of a server's Read and Write, so that a value is true when it is read."""

    def __init__(self, server: Any, emulator: Emulator) -> None:
        self._server, self._emulator = server, emulator
        self._space, self._inner = server.iserver.aspace, server.iserver.attribute_service
        self._points: dict[Any, Point] = {}
        self._shown: dict[Side, dict[str, tuple[Any, Any]]] = {side: {} for side in Side}
        self._fault_nodes: dict[Any, Side] = {}
        server.iserver.attribute_service = self

    async def add(self, side: Side, crane: CraneSettings) -> None:
        index = await self._server.register_namespace(crane.namespace_uri(side))
        folder = await self._server.nodes.objects.add_folder(ua.NodeId(str(side), 1), str(side))
        values = self._emulator.lines[side].read()
        for name, tag in crane.tags.used().items():
            node_id, point = ua.NodeId(tag.node, index), Point(side, name, tag)
            if self._points.setdefault(node_id, point) is point:  # else a shared heartbeat
                label = ua.QualifiedName(name, index)
                node = await folder.add_variable(node_id, label, point.shown(values[name]))
                await node.set_writable(name.startswith("cmd_"))

    async def add_fault_node(self, side: Side) -> None:
        """After all the tags, so that their namespaces have the same numbers as in a PLC."""
        index = await self._server.register_namespace(EMULATOR_NAMESPACE)
        node_id, label = ua.NodeId(str(side), index), ua.QualifiedName(f"{side} faults", index)
        node = await self._server.nodes.objects.add_variable(node_id, label, "")
        await node.set_writable()
        self._fault_nodes[node_id] = side

    def read(self, parameters: Any) -> list[Any]:
        self._emulator.catch_up()
        tags: dict[Side, dict[str, Any]] = {}
        answers = []
        for item in parameters.NodesToRead:
            point = self._points.get(item.NodeId) if item.AttributeId == VALUE else None
            if point is None:
                answers.append(self._space.read_attribute_value(item.NodeId, item.AttributeId))
                continue
            if point.side not in tags:
                tags[point.side] = self._emulator.lines[point.side].read()
            answers.append(self._show(point, tags[point.side][point.name]))
        return answers

    async def write(self, parameters: Any, user: Any) -> list[Any]:
        self._emulator.catch_up()
        answers = []
        for item in parameters.NodesToWrite:
            point = self._points.get(item.NodeId) if item.AttributeId == VALUE else None
            if point and self._emulator.lines[point.side].is_down:
                answers.append(ua.StatusCode(ua.StatusCodes.BadNoCommunication))
                continue
            answers += await self._inner.write(ua.WriteParameters(NodesToWrite=[item]), user)
            if point and answers[-1].is_good():
                value = point.meant(item.Value.Value.Value)
                self._emulator.lines[point.side].write({point.name: value})
            elif item.NodeId in self._fault_nodes and answers[-1].is_good():
                self._emulator.obey(self._fault_nodes[item.NodeId], str(item.Value.Value.Value))
        return answers

    async def publish(self) -> None:
        """Serve the clients that subscribe rather than poll."""
        for node_id, point in self._points.items():
            if self._space[node_id].attributes[VALUE].datachange_callbacks:
                value = self._emulator.lines[point.side].read()[point.name]
                await self._space.write_attribute_value(node_id, VALUE, self._show(point, value))

    def _show(self, point: Point, value: Any) -> Any:
        if self._emulator.lines[point.side].is_down:
            return ua.DataValue(StatusCode=ua.StatusCode(ua.StatusCodes.BadNoCommunication))
        shown = self._shown[point.side]
        if point.name not in shown or shown[point.name][0] != value:
            shown[point.name] = value, ua.DataValue(point.shown(value))
        return shown[point.name][1]
