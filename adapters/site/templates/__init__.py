"""Commented site files to start from."""

from enum import StrEnum
from importlib.resources import files
from string import Template
from textwrap import indent


class Plc(StrEnum):
    EMULATOR = "emulator"
    SIEMENS = "siemens"
    BECKHOFF = "beckhoff"
    CODESYS = "codesys"


_NAMESPACES = {
    Plc.SIEMENS: "http://www.siemens.com/simatic-s7-opcua",
    Plc.BECKHOFF: "urn:BeckhoffAutomation:Ua:PLC1",
    Plc.CODESYS: "CODESYSSPV3/3S/IecVarAccess",
}
_LANES = (
    {"end": "sea", "enter_s": 10, "leave_s": 10},
    {"end": "land", "enter_s": 40, "leave_s": 30},
)


def site_template(plc: Plc, lanes: bool = False) -> str:
    """Without `lanes`, their tables and `strict` are comments."""
    from adapters.site.cranes import DEFAULT_LINKS

    crane = Template(_read(plc) if plc is Plc.EMULATOR else _read("plc") + _read(plc))
    cranes = [
        crane.substitute(side=side, link=link, namespace=_NAMESPACES.get(plc))
        for side, link in DEFAULT_LINKS.items()
    ]
    off = "" if lanes else "# "
    tables = "\n".join(map(Template(_read("lanes")).substitute, _LANES))
    block = Template(_read("block")).substitute(lanes=indent(tables, off), off=off)
    return "\n".join([block, *cranes])


def _read(name: str) -> str:
    return files(__name__).joinpath(f"{name}.toml").read_text("utf-8")
