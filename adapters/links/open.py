"""The link that a site file asks for."""

from adapters.links.base import BaseLink
from adapters.links.gateway import GatewayLink
from adapters.links.opcua.link import OpcUaLink
from adapters.site.settings import Site
from scheduler.model.block import Side


def open_link(site: Site, side: Side, speed: float = 1.0, shadow: bool = False) -> BaseLink:
    """Nothing is connected until the link runs. A shadow link writes nothing."""
    settings = site.cranes[side]
    if settings.by_gateway:
        return GatewayLink(site, side, shadow)
    return OpcUaLink(settings, side, speed, shadow)
