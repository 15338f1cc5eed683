"""Commands that run the twin: `demo`, `run` and `simulate`."""

import json
import os
import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from adapters.system.windows import require_unix
from armg.cli.options import (
    DEFAULT_DATA,
    DataOption,
    JsonOption,
    ModeOption,
    SeedOption,
    SiteOption,
    SpeedOption,
    TasksArgument,
    YardOption,
    no_dash,
)
from armg.progress import compile_solvers, say, status
from scheduler.model.errors import InputError
from scheduler.solve import Solver

if TYPE_CHECKING:
    from adapters.reports.summary import Summary
    from adapters.site.settings import Site

app = typer.Typer()

TasksOption = Annotated[Path | None, typer.Option("--tasks", help="Task file.")]


@app.command()
def demo(
    tasks: TasksOption = None,
    speed: SpeedOption = 10.0,
    headless: Annotated[bool, typer.Option("--headless", help="Run without the screen.")] = False,
    data: Annotated[
        Path | None,
        typer.Option(
            callback=no_dash, help="Keep the journal in this new folder, for `armg replay`."
        ),
    ] = None,
    site: SiteOption = None,
    mode: ModeOption = None,
    yard: YardOption = None,
    seed: SeedOption = 0,
    as_json: JsonOption = False,
    screen_port: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Emulated cranes, a broker, the twin and its screen. Without --tasks, tasks keep arriving."""
    from adapters.journal.store import FILE
    from adapters.system import logs, loops
    from armg.demo_inputs import demo_site, on_loopback, work

    require_unix("demo", "try `armg simulate`, or watch a twin elsewhere with `armg tui`")
    settings = on_loopback(demo_site(site, tasks, yard), screen_port)
    stock, source = work(settings, tasks, yard, seed)
    if data and (data / FILE).exists():
        raise InputError(f"{data}: holds a journal already; the demo needs a new folder")
    if not (headless or screen_port):
        _with_screen(settings)

    from adapters.site.setup import setup_of
    from armg.demo import demo

    logs.configure()
    say(f"To watch: armg tui --broker {settings.mqtt.address} --block {settings.block.name}")
    setup = setup_of(settings, mode, speed)
    _report(loops.run(demo(settings, setup, data, stock, source, bool(screen_port))), as_json)


def _with_screen(site: "Site") -> NoReturn:
    """This process becomes the screen, and the same command runs the rest in another."""
    from tempfile import TemporaryFile

    from adapters.system.processes import start_child
    from tui.demo import DemoRoom

    if not (os.isatty(0) and os.isatty(1)):
        raise InputError("the demo's screen needs a terminal; without one, add --headless")
    with TemporaryFile() as log:
        rest = start_child("armg", *sys.argv[1:], f"--screen-port={site.mqtt.port}", stderr=log)

        def farewell() -> None:
            if rest.poll():
                log.seek(0)
                say(log.read().decode(errors="replace"))
            rest.terminate()
            rest.wait()

        DemoRoom(site, rest.poll).launch(farewell)


@app.command()
def run(
    tasks: TasksOption = None,
    data: DataOption = DEFAULT_DATA,
    speed: SpeedOption = 1.0,
    until_done: Annotated[
        bool, typer.Option("--until-done", help="Exit once every task is closed.")
    ] = False,
    shadow: Annotated[
        bool, typer.Option("--shadow", help="Mirror the cranes, and write nothing to them.")
    ] = False,
    site: SiteOption = None,
    mode: ModeOption = None,
    yard: YardOption = None,
    metrics: Annotated[
        str | None,
        typer.Option(metavar="[HOST:]PORT", help="Serve /metrics, /healthz and /readyz here."),
    ] = None,
    log_json: Annotated[bool, typer.Option("--log-json", help="Log JSON lines.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Run the twin as a service, until Ctrl-C or SIGTERM. It waits for its broker and PLCs."""
    from adapters.files.yards import read_inventory
    from adapters.site.settings import load_site
    from adapters.site.setup import setup_of
    from adapters.system import logs, loops
    from armg import running

    require_unix("run", "work with such a twin through `armg tui`, `ctl` and `submit`")
    logs.configure(log_json)
    if shadow and until_done:
        raise InputError("--until-done: a --shadow twin does no tasks; leave one of the two out")
    settings = _with_metrics(load_site(site), metrics) if metrics else load_site(site)
    stock = read_inventory(yard, settings)
    offers = running.offers_in(tasks, settings) if tasks else None
    setup = setup_of(settings, mode, speed, shadow)
    _report(loops.run(running.run(settings, setup, data, stock, offers, until_done)), as_json)


def _with_metrics(site: "Site", address: str) -> "Site":
    host, _, port = address.rpartition(":")
    if not (port.isdecimal() and 0 < int(port) < 65_536):
        raise InputError("--metrics: give a port, or a host and a port, such as 127.0.0.1:9100")
    changes = {"host": host.strip("[]") or site.metrics.host, "port": int(port)}
    return site.model_copy(update={"metrics": site.metrics.model_copy(update=changes)})


@app.command()
def simulate(
    tasks: TasksArgument,
    solver: Annotated[Solver, typer.Option(case_sensitive=False, help="How to plan.")] = Solver.GA,
    seed: SeedOption = 0,
    faults: Annotated[
        bool, typer.Option("--faults", help="Inject faults, drawn from the seed.")
    ] = False,
    operations: Annotated[
        Path | None, typer.Option(help="Write the emulator's picks and drops here, as CSV.")
    ] = None,
    chart: Annotated[
        Path | None, typer.Option(help="Draw bay against time here, as .png or .svg.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="Keep a journal in this folder, for `replay` and `report`.")
    ] = None,
    site: SiteOption = None,
    mode: ModeOption = None,
    yard: YardOption = None,
    as_json: JsonOption = False,
) -> None:
    """Run the live twin against emulated cranes in virtual time. A seed repeats exactly."""
    from adapters.files.operations import write_operations
    from adapters.files.output import is_standard_output, require_writable
    from adapters.simulation.track import Track
    from armg.arguments import read_inputs
    from armg.bench.bench import Bench

    if as_json and is_standard_output(operations):
        raise InputError("--operations: - and --json would share standard output; leave one out")
    if operations:
        require_writable(operations, (tasks, site, yard))
    if chart:
        from adapters.reports import charts
        from adapters.reports.time_bay import time_bay

        charts.require_chart_path(chart, (tasks, site, yard, operations))
    wanted, settings, stock = read_inputs(tasks, site, yard)
    compile_solvers([solver])
    bench = Bench(
        wanted, settings, mode=mode, yard=stock, solver=solver, seed=seed, faults=faults, data=data
    )
    track = Track(bench.rig) if chart else None
    with bench, status() as show:
        summary = bench.rig.run(
            lambda closed: show(f"Simulating: {closed} of {len(wanted)} tasks done.")
        )
    if operations:
        write_operations(operations, bench.operations())
    if chart and track:
        title = f"{tasks.name}: simulated, {summary.mode} mode, makespan {summary.makespan_s:.0f} s"
        charts.save(time_bay(settings.to_block(), track.paths(), bench.operations(), title), chart)
    if summary.problems and faults:
        say(f"The same command with --seed {seed} replays this run.")
    _report(summary, as_json, aside=is_standard_output(operations))


def _report(summary: "Summary", as_json: bool, aside: bool = False) -> None:
    """`aside` leaves standard output to something else."""
    from adapters.text.phrases import printable

    text = json.dumps(asdict(summary)) if as_json else "\n".join(summary.lines())
    print(text, file=sys.stderr if aside else sys.stdout)
    for problem in summary.problems:
        say(printable(problem))
    raise typer.Exit(bool(summary.problems))
