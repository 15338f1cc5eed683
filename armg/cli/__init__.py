"""The `armg` command. Commands import what they need when they run, so each starts quickly."""

import sys
from typing import Annotated

import typer

from adapters.system.windows import write_utf8
from armg.cli import (
    backup,
    clients,
    conform,
    cranes,
    history,
    live,
    planning,
    setup,
    study,
    testing,
)
from scheduler.model.errors import InputError, JobError

app = typer.Typer(
    help="A digital twin for two automated stacking cranes on one rail.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for group in (live, planning, testing, study, clients, cranes, conform, setup, history, backup):
    app.add_typer(group.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"armg-twin {version('armg-twin')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The options that come before a command."""


def main() -> None:
    write_utf8()
    try:
        app()
    except (InputError, JobError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
