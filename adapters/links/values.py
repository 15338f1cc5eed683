"""Between a PLC's own values and the twin's units and codes."""

from collections.abc import Mapping
from enum import IntEnum
from typing import Any

from adapters.links.base import LinkError
from adapters.site.tags import CODES, COUNTERS, Tag
from twin.contract import Command, CraneMode, Phase, PlaceCode, Result, Verb

UNKNOWN: dict[str, IntEnum] = {
    "mode": CraneMode.MANUAL,
    "phase": Phase.TRAVELLING,
    "result": Result.REFUSED,
}
"""What a code stands for when the site file does not list it: the reading that is safest."""


def codes(name: str, tag: Tag) -> Mapping[Any, IntEnum]:
    """The meaning of each of the PLC's codes."""
    if tag.values is None:
        return {member.value: member for member in CODES[name]}
    return {code: CODES[name][word.upper()] for word, code in tag.values.items()}


def from_plc(name: str, tag: Tag, raw: Any) -> Any:
    try:
        if name in CODES:
            return codes(name, tag).get(raw, UNKNOWN[name])
        if name == "loaded":
            return bool(int(raw))
        if name == "fault" or name in COUNTERS:
            return int(raw)
        return float(raw) * tag.scale + tag.offset
    except (TypeError, ValueError, OverflowError):
        raise LinkError(f"{name} reads {raw!r:.40}; map it to a single number") from None


def to_plc(name: str, tag: Tag, value: Any) -> Any:
    if name in CODES:
        return next(code for code, meaning in codes(name, tag).items() if meaning == value)
    return value if (tag.scale, tag.offset) == (1, 0) else (value - tag.offset) / tag.scale


def command_tags(command: Command) -> dict[str, Any]:
    """What is written before `cmd_seq`."""
    if command.verb is Verb.STOP:
        return {"cmd_action": command.verb}
    return {
        "cmd_action": command.verb,
        "cmd_gantry_m": command.gantry_m,
        "cmd_trolley_m": command.trolley_m,
        "cmd_tier": command.tier,
        "cmd_container": command.container,
        "cmd_length_ft": command.length_ft,
        "cmd_on_vehicle": PlaceCode[command.on_vehicle.name],
    }


def command_writes(command: Command) -> list[dict[str, Any]]:
    """The calls that write a command. Each goes only once the one before has succeeded.

    A call can land in part, and late: even between the two calls of the next session's stop. So
    the action waits for the whole target, or it could be carried out at the previous one. The
    target goes with it again, in case the PLC has restarted since and forgotten it. The
    action leads that call, so that this holds also where a server has it split.
    """
    tags, number = command_tags(command), {"cmd_seq": command.seq}
    target = {name: value for name, value in tags.items() if name != "cmd_action"}
    return [target, tags, number] if target else [tags, number]
