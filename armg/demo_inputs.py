"""What the demo works on. The screen's process checks this too, so it imports little."""

from pathlib import Path

from adapters.files.tasks import load_tasks
from adapters.files.yards import load_yard
from adapters.simulation.arrivals import Arrivals, Source
from adapters.simulation.traffic import Traffic, stocked
from adapters.site.cranes import CraneSettings
from adapters.site.mqtt import MqttSettings
from adapters.site.settings import Site
from adapters.system.ports import free_ports
from scheduler.model.block import Side
from scheduler.model.yard import Yard
from scheduler.stacking.admission import admit_all

FULL = 0.35


def on_loopback(site: Site, broker_port: int | None) -> Site:
    """The site's block, with nothing that leads to its real cranes or its real broker."""
    spare, *ports = (port for port in free_ports(4) if port != broker_port)
    links = (f"opc.tcp://127.0.0.1:{port}" for port in ports)
    cranes = {side: CraneSettings(link=link) for side, link in zip(Side, links, strict=False)}
    mqtt = MqttSettings(url=f"mqtt://127.0.0.1:{broker_port or spare}")
    return site.model_copy(update={"cranes": cranes, "mqtt": mqtt, "metrics": Site().metrics})


def work(site: Site, tasks: Path | None, yard: Path | None, seed: int) -> tuple[Yard, Source]:
    block, stock = site.to_block(), load_yard(yard, site)
    if tasks:
        return stock, Arrivals(admit_all(block, stock, load_tasks(tasks, site, yard=stock)))
    return stock if yard else stocked(block, FULL, seed), Traffic(block, seed)
