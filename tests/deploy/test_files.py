"""What can be checked without a container engine, a cluster or systemd."""

import json
import re
import shlex
import tomllib

import pytest
import typer
import yaml

from adapters.site.settings import load_site
from armg.cli import app
from tests.deploy.broker import DEPLOY
from tests.support import ROOT

DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
UNIT = (DEPLOY / "systemd" / "armg-twin@.service").read_text()
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
COMMANDS = [
    json.loads(re.search(r"(?m)^CMD (.*)", DOCKERFILE)[1]),
    shlex.split(re.search(r"ExecStart=\S+ (.*)", UNIT)[1]),
    *(SERVICES[name]["command"] for name in ("cranes", "operator")),
]


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command[0])
def test_armg_takes_each_command_line(command):
    name, *arguments = command
    context = typer.main.get_command(app).commands[name].make_context(name, arguments)
    assert str(context.params["site"]).endswith("site.toml")


def test_each_site_file_is_sound_and_each_block_has_its_own_cranes():
    assert load_site(DEPLOY / "site.toml").mqtt.host in SERVICES
    sites = [load_site(path) for path in DEPLOY.glob("kubernetes/*/site.toml")]
    links = {crane.link for site in sites for crane in site.cranes.values() if crane.secure}
    assert len(links) == 2 * len({site.block.name for site in sites}) == 4


def test_the_image_has_every_package_and_this_version():
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    assert re.findall(r"(?m)^COPY (\w+) \1$", DOCKERFILE) == packages
    assert SERVICES["twin"]["image"] == f"armg-twin:{PROJECT['project']['version']}"


def test_each_block_has_one_twin_with_a_volume_of_its_own():
    twin, _ = yaml.safe_load_all((DEPLOY / "kubernetes" / "twin" / "twin.yaml").read_text())
    (claim,) = twin["spec"]["volumeClaimTemplates"]
    assert (twin["kind"], twin["spec"]["replicas"]) == ("StatefulSet", 1)
    assert claim["spec"]["accessModes"] == ["ReadWriteOncePod"]
    user = twin["spec"]["template"]["spec"]["securityContext"]["runAsUser"]
    assert f"\nUSER {user}:" in DOCKERFILE
