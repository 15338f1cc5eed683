"""Commands for the cranes' side: the emulator, and commissioning real controllers."""

import json
from pathlib import Path
from typing import Annotated

import typer

from armg.cli.options import JsonOption, SiteOption, SpeedOption, YardOption, no_dash
from armg.progress import say
from scheduler.model.block import Side

app = typer.Typer()


@app.command()
def emulate(
    site: SiteOption = None,
    yard: YardOption = None,
    speed: SpeedOption = 1.0,
    crane: Annotated[
        Side | None,
        typer.Option(help="Emulate only this one, beside a PLC on a bench. Never on a real rail."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Run the two emulated PLCs at the site's endpoints, until Ctrl-C."""
    from adapters.emulator.servers.both import serve
    from adapters.emulator.world import World
    from adapters.files.yards import load_yard
    from adapters.site.settings import load_site
    from adapters.system import loops
    from adapters.system.waiting import stop_on_signals

    settings = load_site(site)
    world = World(settings.to_block(), load_yard(yard, settings), log_limit=0)
    if crane:
        world.forget_boxes()
        say(f"Only the {crane} crane is emulated, so each of its picks and drops succeeds.")
        say("Its position is made up: never do this beside a real crane on its rail.")

    async def until_stopped() -> int:
        """Returns how many faults were injected."""
        stopped = stop_on_signals()
        async with serve(settings, world, speed, only=crane) as emulator:
            for side in [crane] if crane else Side:
                plc = settings.cranes[side]
                place = settings.mqtt.address if plc.by_gateway else plc.link
                say(f"The {side} crane is at {place}")
            await stopped.wait()
        return len(emulator.injector.since(0.0))

    faults = loops.run(until_stopped())
    gap_m = None if crane else round(world.min_gap_m, 3)
    if as_json:
        record = {"min_gap_m": gap_m, "moves": world.moves, "time_s": round(world.time_s, 1)}
        print(json.dumps(record | {"faults": faults}))
    else:
        gap = "" if gap_m is None else f" Least gap: {gap_m:g} m."
        print(f"Boxes set down: {world.moves}.{gap}")


@app.command()
def probe(
    site: SiteOption = None,
    seconds: Annotated[float, typer.Option(min=1, max=600, help="How long to watch.")] = 2.0,
    as_json: JsonOption = False,
) -> None:
    """Test the site file against the PLCs, and say how to mend each fault. It only reads."""
    from dataclasses import asdict

    from adapters.conformance.probe import probing
    from adapters.conformance.probe.findings import lines
    from adapters.site.settings import load_site
    from adapters.system import loops

    cranes = loops.run(probing.probe(load_site(site), seconds))
    faults = sum(bool(finding.fault) for findings in cranes.values() for finding in findings)
    if as_json:
        found = {side: [asdict(finding) for finding in cranes[side]] for side in cranes}
        print(json.dumps({"faults": faults, "cranes": found}))
    else:
        for side, findings in cranes.items():
            print(f"{side} crane", *lines(findings), sep="\n", end="\n\n")
        print(f"Faults: {faults}." if faults else "No faults.")
    raise typer.Exit(1 if faults else 0)


@app.command()
def certificate(
    name: Annotated[
        Path, typer.Argument(callback=no_dash, help="Path of the files, without a suffix.")
    ] = Path("twin"),
    hosts: Annotated[
        list[str] | None,
        typer.Option("--host", help="A name or address to certify.", show_default="this machine"),
    ] = None,
    days: Annotated[int, typer.Option(min=1, max=36_500, help="How long it is valid.")] = 1825,
) -> None:
    """Make a client certificate and its key, for OPC UA or MQTT."""
    from adapters.links.certificates import fingerprint, make_certificate, read_certificates

    pem, der, key = make_certificate(name, hosts or (), days)
    print(f"# Give {der} to the PLC's trust list.")
    print(f"# SHA-256: {fingerprint(read_certificates(pem)[0])}")
    print("# For the site file, where paths count from its folder:")
    print(f"certificate = {json.dumps(pem.as_posix())}")
    print(f"private_key = {json.dumps(key.as_posix())}")
