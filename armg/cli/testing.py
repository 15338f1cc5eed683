"""The command that runs scenarios: `test`."""

from pathlib import Path
from textwrap import indent
from typing import TYPE_CHECKING, Annotated

import typer

from armg.cli.options import SpeedOption
from armg.progress import compile_solvers
from scheduler.model.errors import InputError
from scheduler.solve import Solver

if TYPE_CHECKING:
    from adapters.reports.junit import Case

app = typer.Typer()


@app.command()
def test(
    paths: Annotated[
        list[Path], typer.Argument(metavar="FILE_OR_FOLDER...", help="Scenario files, in TOML.")
    ],
    junit: Annotated[
        Path | None, typer.Option(help="Write the verdicts here, as JUnit XML.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="Keep each one's operations and journal in this folder.")
    ] = None,
    live: Annotated[
        bool, typer.Option("--live", help="Run over real sockets on this machine, at --speed.")
    ] = False,
    speed: SpeedOption = 10.0,
) -> None:
    """Run scenarios against emulated cranes. The exit status is 1 if one fails."""
    from adapters.files.output import require_writable, write_file
    from adapters.journal.simulated import require_no_real_journal
    from adapters.reports.junit import junit_xml
    from adapters.system.windows import require_unix
    from armg.scenarios.reading import read_scenarios
    from armg.scenarios.running import run_scenario

    if live:
        require_unix("--live", "run the scenarios in virtual time, without --live")
    if "-" in (str(junit), str(out)):
        raise InputError("-: the verdicts go to standard output; name a file or a folder")
    scenarios = read_scenarios(paths)
    if out:
        for scenario in scenarios:
            require_no_real_journal(out / scenario.name)
        _make_folder(out)
    if junit:
        require_writable(junit, [path for scenario in scenarios for path in scenario.paths])
    compile_solvers([Solver.GA])
    cases = []
    for scenario in scenarios:
        cases.append(run_scenario(scenario, out, live, speed))
        print(_verdict(cases[-1]), flush=True)
    if junit:
        write_file(junit, junit_xml("armg test", cases).encode())
    failed = sum(bool(case.failure or case.error) for case in cases)
    print(f"{len(cases) - failed} passed, {failed} failed")
    raise typer.Exit(1 if failed else 0)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made into a folder: {error.strerror}") from None


def _verdict(case: "Case") -> str:
    from adapters.text.phrases import printable

    trouble = case.failure or case.error
    name = printable(case.name)
    return f"FAILED  {name}\n{indent(trouble, '    ')}" if trouble else f"passed  {name}"
