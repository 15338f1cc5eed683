"""Commands that write files to start from."""

import json
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from adapters.site.templates import Plc, site_template
from scheduler.model.errors import InputError

app = typer.Typer()


@app.command()
def init(
    file: Annotated[
        Path | None,
        typer.Argument(help="The file to write, or - to print it.", show_default="site.toml"),
    ] = None,
    site: Annotated[Path | None, typer.Option(help="The same as FILE.")] = None,
    plc: Annotated[
        Plc, typer.Option(case_sensitive=False, help="Whose spelling the tags have.")
    ] = Plc.EMULATOR,
    program: Annotated[
        Path | None,
        typer.Option(help="Write the crane's side of the handshake here, in Structured Text."),
    ] = None,
    lanes: Annotated[
        bool, typer.Option("--lanes", help="Turn on lanes at both ends, and strict messages.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Replace a file that exists.")] = False,
) -> None:
    """Write a commented site file, or with --program a PLC program to start from."""
    if file and site:
        raise typer.BadParameter("give FILE or --site, not both")
    if file or site or lanes or not program:
        path = file or site or Path("site.toml")
        probe = f"armg probe --site {shlex.quote(str(path))}"
        _write(path, site_template(plc, lanes), force, f"Edit it, then test it with `{probe}`.")
    if program:
        from adapters.site.templates.program import program_template

        advice = "Join it to your drives, then prove the PLC with `armg conform`."
        _write(program, program_template(plc), force, advice)


def _write(path: Path, text: str, force: bool, advice: str) -> None:
    if str(path) == "-":
        print(text, end="")
        return
    try:
        with path.open("w" if force else "x", encoding="utf-8") as out:
            out.write(text)
    except FileExistsError:
        raise InputError(f"{path}: exists; name another file, or replace it with --force") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    print(f"Wrote {path}. {advice}", file=sys.stderr)


@app.command()
def schemas(
    out: Annotated[
        Path | None, typer.Option(help="A folder, to write one file for each topic.")
    ] = None,
) -> None:
    """Print the JSON Schemas of the MQTT messages."""
    from adapters.runtime.service import schemas as generated

    if out is None or str(out) == "-":
        print(json.dumps(generated.schemas(), indent=2))
        return
    try:
        out.mkdir(parents=True, exist_ok=True)
        for name, schema in generated.schemas().items():
            (out / f"{name}.json").write_text(json.dumps(schema, indent=2) + "\n")
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be written: {error.strerror}") from None
