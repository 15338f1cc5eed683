"""`armg study`."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import typer

from armg.cli.options import JsonOption, SeedOption, SiteOption, YardOption, no_dash
from armg.progress import say
from scheduler.model.block import Mode
from scheduler.model.errors import InputError
from scheduler.solve import Solver

app = typer.Typer()

Item = TypeVar("Item")


def _list_option(help: str, default: str, *names: str) -> object:
    return typer.Option(*names, help=help, show_default=default, metavar="LIST")


@app.command()
def study(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[TASKS]", help="Your own tasks.", show_default="random lists"),
    ] = None,
    tasks: Annotated[Path | None, typer.Option(help="The same as TASKS.")] = None,
    out: Annotated[Path, typer.Option(callback=no_dash, help="The folder for the results.")] = Path(
        "study"
    ),
    sizes: Annotated[
        list[str] | None, _list_option("Numbers of tasks.", "20,50,100,200, or all of TASKS")
    ] = None,
    modes: Annotated[
        list[str] | None, _list_option("Modes.", "all three", "--modes", "--mode")
    ] = None,
    solvers: Annotated[
        list[str] | None,
        _list_option(
            "Solvers.", "ga, paper-ga, aco and exact; with TASKS, ga", "--solvers", "--solver"
        ),
    ] = None,
    seeds: Annotated[int, typer.Option(min=1, max=1000, help="How many seeds, from --seed.")] = 3,
    seed: SeedOption = 0,
    seconds: Annotated[
        float | None, typer.Option(help="Each run's time limit.", show_default="as in `armg plan`")
    ] = None,
    exact_seconds: Annotated[
        float | None,
        typer.Option(help="The time limit of `exact`.", show_default="--seconds, or 8"),
    ] = None,
    ga_start: Annotated[bool, typer.Option(help="Start `exact` from a plan by `ga`.")] = True,
    sweeps: Annotated[bool, typer.Option(help="Also vary the buffer and the reach.")] = True,
    buffer_sizes: Annotated[
        list[str] | None, _list_option("Bays in the buffer.", "1,2,4,8")
    ] = None,
    buffer_places: Annotated[
        list[str] | None, _list_option("First bays of the buffer.", "each tenth of the block")
    ] = None,
    reaches: Annotated[
        list[str] | None, _list_option("Hybrid reaches, in bays past the buffer.", "five, from 0")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, help="Local processes.", show_default="one for each core")
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler instead.")
    ] = None,
    site: SiteOption = None,
    yard: YardOption = None,
    as_json: JsonOption = False,
) -> None:
    """Compare modes, solvers, task counts and buffers. Run it again to resume."""
    from adapters.files.output import require_writable
    from adapters.site.settings import load_site
    from armg.arguments import read_inputs
    from armg.planning import named
    from armg.study.conduct import FILES, REPORT, conduct
    from armg.study.design import PAPER_SIZES, PAPER_SOLVERS, Design
    from armg.study.layouts import Sweep

    if file and tasks:
        raise InputError("give TASKS or --tasks, not both")
    tasks = file or tasks
    if tasks:
        own_tasks, settings, inventory = read_inputs(tasks, site, yard)
        if not own_tasks:
            raise InputError(f"{tasks}: has no tasks to study")
    elif yard:
        raise InputError("--yard: random lists do not fit an inventory; give TASKS too")
    else:
        own_tasks, settings, inventory = None, load_site(site), None
    if out.is_dir():
        for name in FILES:
            require_writable(out / name, (tasks, site, yard))
    sweep_values = {
        Sweep.BUFFER_SIZE: _items(buffer_sizes, "--buffer-sizes", _number),
        Sweep.BUFFER_PLACE: _items(buffer_places, "--buffer-places", _number),
        Sweep.HYBRID_REACH: _items(reaches, "--reaches", partial(_number, least=0)),
    }
    usual_sizes = [len(own_tasks)] if own_tasks else PAPER_SIZES
    usual_solvers = [Solver.GA] if own_tasks else PAPER_SOLVERS
    design = Design(
        site=settings,
        yard=inventory,
        tasks=own_tasks,
        sizes=sorted(_items(sizes, "--sizes", _number)) or usual_sizes,
        modes=_items(modes, "--modes", partial(named, Mode)) or list(Mode),
        solvers=_items(solvers, "--solvers", partial(named, Solver)) or usual_solvers,
        seeds=range(seed, seed + seeds),
        sweeps={sweep: given for sweep, given in sweep_values.items() if sweeps or given},
        seconds=seconds,
        exact_seconds=exact_seconds,
        ga_start=ga_start,
    )
    source = tasks.name if tasks else "random lists, one for each size and seed"
    conclusion = conduct(design, source, out, jobs, cluster)
    if as_json:
        print(json.dumps(conclusion._asdict() | {"report": str(out / REPORT)}))
    else:
        print(*conclusion.findings, sep="\n")
    if conclusion.without_plan:
        say(f"{conclusion.without_plan} of the runs gave no plan; the report says why.")
    say(f"Wrote {out / REPORT}, with the CSV files beside it.")


def _items(given: list[str] | None, option: str, read: Callable[[str, str], Item]) -> list[Item]:
    """A list is written with commas, or by repeating its option."""
    words = " ".join(given or ()).replace(",", " ").lower().split()
    return list(dict.fromkeys(read(word, option) for word in words))


def _number(word: str, option: str, least: int = 1) -> int:
    if not (word.isdecimal() and len(word) < 10 and int(word) >= least):
        raise InputError(f"{option}: {word!r} is not a whole number of {least} or more")
    return int(word)
