"""`armg conform`, as an integrator runs it, over real sockets."""

import asyncio
import json
import tomllib
from xml.etree import ElementTree

import pytest

from adapters.conformance import report
from adapters.conformance.rules import Rule
from adapters.emulator.servers.both import serve
from adapters.emulator.world import World
from adapters.site.settings import load_site
from adapters.site.templates import Plc
from adapters.site.templates.program import program_template
from scheduler.model.block import Side
from tests.adapters.conformance.bench import CraneBench
from tests.adapters.links.bench import url
from tests.armg.inline import run_inline  # noqa: F401
from tests.mosquitto import Mosquitto
from tests.node_plc import NodePlc
from tests.structured_text.crane import PROGRAM, programmed
from tests.support import armg

SPEED = 10
MOTION = "[motion]\ngantry_mps = 4\ngantry_mps2 = 1\nhandling_s = 30\n"
PATIENT = "timeout_s = 20\nstale_s = 20\npoll_s = 0.25\n"


def write_site(folder, sea, land, more=""):
    folder.mkdir()
    cranes = f'[cranes.sea]\nlink = "{sea}"\n{PATIENT}[cranes.land]\nlink = "{land}"\n{PATIENT}'
    (folder / "site.toml").write_text(MOTION + cranes + more)
    return folder / "site.toml"


async def conform(site, *options, speed=SPEED, answer=""):
    arguments = ["conform", "--site", site, "--speed", speed, *options]
    return await asyncio.to_thread(armg, *arguments, cwd=site.parent, input=answer)


@pytest.mark.system
async def test_sound_plcs_pass_over_opc_ua_and_through_a_gateway(tmp_path):
    """Side by side, because most of the time goes in waiting for watchdogs."""
    sea = ["--crane", "sea", "--span", "1-6", "--box", "3-2-1", "--bench", "--json"]
    land = ["--crane", "land", "--span", "45-50", "--box", "47-2-1", "--bench", "--json"]
    twice_as_far = [option.replace("45-50", "40-50") for option in land]  # for twice the speed
    with Mosquitto(tmp_path) as broker, NodePlc(tmp_path, 2 * SPEED) as node:
        emulator = write_site(tmp_path / "emulator", url(), url())
        gateway = write_site(tmp_path / "gateway", "mqtt", "mqtt", f'[mqtt]\nurl = "{broker.url}"')
        program = write_site(tmp_path / "program", url(), url())
        sites = [load_site(path) for path in (emulator, gateway, program)]
        worlds = [World(site.to_block()) for site in sites[:2]]
        with programmed():
            worlds.append(World(sites[2].to_block()))
        async with (
            serve(sites[0], worlds[0], SPEED),
            serve(sites[1], worlds[1], SPEED),
            serve(sites[2], worlds[2], SPEED),
        ):
            runs = await asyncio.gather(
                conform(emulator, *sea, "--junit", "junit.xml", answer="y\n"),
                conform(gateway, *land, "--yes"),
                conform(program, *sea, "--yes"),
                conform(node.write_site(poll_s=0.4), *twice_as_far, "--yes", speed=2 * SPEED),
            )

    for run, gantry in zip(runs, [(4, 1)] * 3 + [(3.25, 0.8)], strict=True):
        assert run.returncode == 0, run.stdout + run.stderr
        found = json.loads(run.stdout)
        verdicts = {name: rule["verdict"] for name, rule in found["rules"].items()}
        del verdicts["pick_outlasts_watchdog"]  # At this speed a pick may be over too soon.
        assert set(verdicts.values()) == {"passed"}, found["rules"]
        motion = tomllib.loads(found["motion"])["motion"]
        assert (motion["gantry_mps"], motion["gantry_mps2"]) == pytest.approx(gantry, rel=0.1)
    assert [world.moves for world in worlds] == [1, 1, 1]
    assert node.record["land"] == [["pick", 47, 2, 1], ["drop", 47, 2, 1]]
    assert "WILL MOVE" in runs[0].stderr
    suite = ElementTree.parse(emulator.parent / "junit.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == (
        str(len(set(Rule) - {Rule.REMOTE_LANDING})),
        "0",
    )
    assert "Sign-off" in (gateway.parent / "conform-land.html").read_text("utf-8")


@pytest.mark.system
async def test_without_a_yes_nothing_is_written_to_the_plc(tmp_path):
    path = write_site(tmp_path / "block", url(), url())
    site = load_site(path)
    world = World(site.to_block())
    before = dict(world.plcs[Side.SEA].tags)
    async with serve(site, world):
        run = await conform(path, "--crane", "sea", "--span", "2-10")
    assert (run.returncode, world.plcs[Side.SEA].tags) == (1, before)
    assert "Clear bays 0-10 of people" in run.stderr
    assert "Nothing was sent" in run.stderr


def test_a_failure_is_reported_with_what_was_seen_and_its_cure(tmp_path):
    findings = CraneBench(PROGRAM.replace("PT := watchdog", "PT := T#9s")).examine()
    report.write_page(tmp_path / "page.html", findings)
    cases = ElementTree.fromstring(report.as_junit(findings)).iter("testcase")
    outcomes = {case.get("name"): case[0] for case in cases}
    assert (outcomes["stop"].tag, outcomes["wrap"].tag) == ("system-out", "skipped")
    failure = outcomes["watchdog"]
    assert failure.tag == "failure"
    terminal = " ".join(" ".join(report.lines(findings)).split())
    for text in (failure.text, terminal, (tmp_path / "page.html").read_text("utf-8")):
        assert "It still drove 2." in text
        assert "To mend it: In every cycle, brake" in text


@pytest.mark.system
def test_a_report_that_could_not_be_written_is_refused_before_anything_moves(run, tmp_path):
    site = write_site(tmp_path / "block", url(), url())
    options = ["--site", site, "--crane", "sea", "--span", "2-10", "--yes"]
    status, _, errors = run("conform", *options, "--junit", "no/such.xml")
    assert (status, "there is no folder no" in errors) == (2, True)


def test_init_writes_the_program_and_replaces_no_file_unasked(run, tmp_path):
    assert run("init", "--program", "crane.st", "--plc", "beckhoff")[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["crane.st"]
    assert run("init", "--program", "crane.st")[0] == 2
    assert (tmp_path / "crane.st").read_text() == program_template(Plc.BECKHOFF)
