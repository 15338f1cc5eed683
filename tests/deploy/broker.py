"""Mosquitto with the files in deploy/, on a free loopback port."""

import re

from tests.mosquitto import Mosquitto, write_passwords
from tests.support import ROOT

DEPLOY = ROOT / "deploy"
ROLES = ("twin", "tos", "operator", "viewer", "gateway")


def password(role):
    return f"tide-table-of-{role}"


def shipped_broker(folder):
    write_passwords(folder / "passwords", {role: password(role) for role in ROLES})
    config = (DEPLOY / "mosquitto" / "mosquitto.conf").read_text()
    config = re.sub(r"(?m)^(listener|persistence_location) .*", "", config)
    config = config.replace("/mosquitto/config", str(DEPLOY / "mosquitto"))
    return Mosquitto(folder, config.replace("/mosquitto/data", str(folder)))
