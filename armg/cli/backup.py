"""`armg backup`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from armg.cli.options import DEFAULT_DATA, DataOption
from scheduler.model.errors import InputError

app = typer.Typer()


@app.command()
def backup(
    out: Annotated[Path, typer.Option(help="The file to write.")],
    data: DataOption = DEFAULT_DATA,
) -> None:
    """Write a whole copy of the journal, also while the twin runs."""
    from adapters.files.output import require_writable
    from adapters.journal.copies import write_copy
    from adapters.journal.folder import FILE
    from adapters.journal.store import open_readonly

    if str(out) == "-":
        raise InputError("--out: a journal cannot go to standard output; name a file")
    require_writable(out)
    with closing(open_readonly(data)) as journal:
        write_copy(journal, out)
    print(f"wrote {out}; to restore it, put it in an empty data folder as {FILE}")
