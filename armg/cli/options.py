"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from scheduler.model.block import Mode

DEFAULT_DATA = Path("armg-data")


def _check_speed(value: float) -> float:
    if not 0 < value <= 10_000:
        raise typer.BadParameter("it must be above 0 and at most 10000")
    return value


def no_dash(path: Path | None) -> Path | None:
    """For a folder, or for several files."""
    if str(path) == "-":
        raise typer.BadParameter(
            "- stands for standard output, which cannot take this; give a name"
        )
    return path


TasksArgument = Annotated[
    Path, typer.Argument(metavar="TASKS", help="Task file: CSV, xlsx, JSON or JSON Lines.")
]
SiteOption = Annotated[
    Path | None, typer.Option("--site", help="Site file.", show_default="the reference block")
]
ModeOption = Annotated[
    Mode | None, typer.Option("--mode", help="Working mode.", show_default="the site's")
]
YardOption = Annotated[Path | None, typer.Option("--yard", help="Inventory file.")]
DataOption = Annotated[
    Path, typer.Option("--data", callback=no_dash, help="The folder of the twin's journal.")
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="Seed for random choices.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print the result as one JSON object.")]
SpeedOption = Annotated[
    float,
    typer.Option("--speed", callback=_check_speed, help="Run block time this many times faster."),
]
