"""The `armg` command. Commands import what they need when they run, so each starts quickly."""

import sys

import typer

from armg.cli import clients, cranes, history, live, planning, setup, study
from scheduler.model.errors import InputError, JobError

app = typer.Typer(
    help="A digital twin for two automated stacking cranes on one rail.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for group in (live, planning, study, clients, cranes, setup, history):
    app.add_typer(group.app)


def main() -> None:
    try:
        app()
    except (InputError, JobError) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
