"""Commented site files to start from."""

from enum import StrEnum
from importlib.resources import files
from string import Template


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


def site_template(plc: Plc) -> str:
    from adapters.site.cranes import DEFAULT_LINKS

    crane = Template(_read(plc) if plc is Plc.EMULATOR else _read("plc") + _read(plc))
    cranes = [
        crane.substitute(side=side, link=link, namespace=_NAMESPACES.get(plc))
        for side, link in DEFAULT_LINKS.items()
    ]
    return "\n".join([_read("block"), *cranes])


def _read(name: str) -> str:
    return files(__name__).joinpath(f"{name}.toml").read_text("utf-8")
