"""What the demo works on. The screen's process checks this too, so it imports little."""

from datetime import UTC, datetime
from pathlib import Path

from adapters.files.work import load_work
from adapters.files.yards import load_yard
from adapters.simulation.arrivals import Arrivals, Source
from adapters.simulation.traffic.showcase import Showcase, opening_stock
from adapters.site.cranes import CraneSettings
from adapters.site.mqtt import MqttSettings
from adapters.site.settings import Site, load_site
from adapters.system.ports import free_ports
from scheduler.admission.gate import admit_all
from scheduler.model.block import Block, Side
from scheduler.model.yard import Yard

FULL = 0.35
EVERY_ROW = list(range(1, Block().rows + 1))
"""So that the demo takes a task for any row of the reference block."""
SHOWCASE = {
    "areas": [
        {"name": "reefer racks", "takes": ["reefer"], "bays": [14, 21], "rows": [1, 5], "tiers": 5}
    ],
    "yard": {"housekeeping": True},
    "lanes": {
        "sea": {"rows": EVERY_ROW, "enter_s": 10, "leave_s": 10},
        "land": {"rows": EVERY_ROW, "enter_s": 40, "leave_s": 30},
    },
}


def on_loopback(site: Site, broker_port: int | None) -> Site:
    """The site's block, with nothing that leads to its real cranes or its real broker."""
    spare, *ports = (port for port in free_ports(4) if port != broker_port)
    links = (f"opc.tcp://127.0.0.1:{port}" for port in ports)
    cranes = {side: CraneSettings(link=link) for side, link in zip(Side, links, strict=False)}
    mqtt = MqttSettings(url=f"mqtt://127.0.0.1:{broker_port or spare}")
    return site.model_copy(update={"cranes": cranes, "mqtt": mqtt, "metrics": Site().metrics})


def demo_site(site: Path | None, tasks: Path | None, yard: Path | None) -> Site:
    """Only with none of the user's own files does the reference block get more."""
    return load_site(site) if site or tasks or yard else Site.model_validate(SHOWCASE)


def work(site: Site, tasks: Path | None, yard: Path | None, seed: int) -> tuple[Yard, Source]:
    block = site.to_block()
    if tasks:
        wanted, stock = load_work(tasks, yard, site, now=datetime.now(UTC))
        return stock, Arrivals(admit_all(block, stock, wanted))
    stock = load_yard(yard, site) if yard else opening_stock(block, FULL, seed)
    return stock, Showcase(block, seed)
