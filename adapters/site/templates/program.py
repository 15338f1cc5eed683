"""The PLC program to start from: one function block, and its call with a vendor's tags."""

import tomllib
from collections.abc import Iterator
from importlib.resources import files

from adapters.site.tags import EMULATOR_TAGS, Tag, Tags
from adapters.site.templates import Plc, site_template
from twin.contract import CraneMode

INPUTS = (
    "cmd_action",
    "cmd_gantry_m",
    "cmd_trolley_m",
    "cmd_tier",
    "cmd_seq",
    "cmd_heartbeat",
    "gantry_m",
    "trolley_m",
    "mode",
    "fault",
)
READ_FIRST = {"cmd_seq": "TwinSeq", "cmd_heartbeat": "TwinBeat"}
"""In this order, each into a variable of its own: a compiler may copy arguments in any order."""
OUTPUTS = ("heartbeat", "target_m", "loaded", "phase", "result", "ack_seq", "done_seq")
"""In the order in which they must be published."""
MACHINE = {"standing": "DrivesStand", "locked": "TwistlocksHold", "handled": "HandlingOver"}
"""The block's inputs that are no tags, with stand-ins for the integrator's own signals."""


def program_template(plc: Plc) -> str:
    block = files(__package__).joinpath("handshake.st").read_text("utf-8")
    tags = _tags(plc)
    lines = [
        f"(* How to call it, with the tags of `armg init --plc {plc}`.",
        "",
        "   Declare these, and publish them on the OPC UA server. Your program sets those marked",
        "   with +, before the call. Only the twin writes those marked with <.",
        "",
        *(f"     {line}" for line in _declarations(tags)),
        "",
        "   Declare these too, and do not publish them:",
        "",
        "     Twin : TwinHandshake;",
        *(f"     {variable} : DINT;" for variable in READ_FIRST.values()),
        "",
        "   Run this in every cycle. Keep the first two statements first, and out of the call, so",
        "   that a new number never comes with an old command. Put in your own signals for the",
        "   last three inputs, and add each setting that differs from its default:",
        "",
        *(f"     {line}" for line in _call(tags)),
        "*)",
    ]
    return block + "\n" + "\n".join(lines) + "\n"


def _tags(plc: Plc) -> dict[str, Tag]:
    """From the site template itself, so that the two cannot differ."""
    table = tomllib.loads(site_template(plc))["cranes"]["sea"].get("tags")
    tags = Tags.model_validate(table) if table else EMULATOR_TAGS
    return {name: tag for name, tag in tags.used().items() if Tags.model_fields[name].is_required()}


def _variable(tag: Tag) -> str:
    """CODESYS puts the device and the application before a variable's own name."""
    return str(tag.node).rpartition(".Application.")[2]


def _data_type(name: str, tag: Tag) -> str:
    if name == "loaded":
        return "BOOL"
    if name in ("mode", "phase", "result", "cmd_action"):
        return "INT"
    return "LREAL" if name.endswith(("_m", "_mps")) and tag.scale == 1 else "DINT"


def _declarations(tags: dict[str, Tag]) -> Iterator[str]:
    for name, tag in tags.items():
        mark = "<" if name.startswith("cmd_") else " " if name in OUTPUTS else "+"
        yield f"{mark} {_variable(tag)} : {_data_type(name, tag)};"


def _call(tags: dict[str, Tag]) -> Iterator[str]:
    arguments = {name: _read(name, tags[name]) for name in INPUTS} | READ_FIRST | MACHINE
    for name, variable in READ_FIRST.items():
        yield f"{variable} := {_read(name, tags[name])};"
    yield "Twin("
    yield from ",\n".join(f"    {name} := {value}" for name, value in arguments.items()).split("\n")
    yield ");"
    for name in OUTPUTS:
        tag = tags[name]
        value = f"Twin.{name}" if tag.scale == 1 else f"LREAL_TO_DINT(Twin.{name} / {tag.scale})"
        yield f"{_variable(tag)} := {value};"


def _read(name: str, tag: Tag) -> str:
    if name == "mode" and tag.values:
        modes = [it for it in (CraneMode.AUTO, CraneMode.REMOTE) if it.name.lower() in tag.values]
        return " + ".join(
            f"{mode:d} * BOOL_TO_INT({_variable(tag)} = {tag.values[mode.name.lower()]})"
            for mode in modes
        )
    return _variable(tag) if tag.scale == 1 else f"DINT_TO_LREAL({_variable(tag)}) * {tag.scale}"
