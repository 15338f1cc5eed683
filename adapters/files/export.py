"""Writing files that people open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from adapters.files.output import write_file

_FORMULA = re.compile(r"'*[\s=+\-@]")


def guard(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def unguard(cell: str) -> str:
    """Undo `guard`, so that an export reads back as it was."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    table = [[guard(cell) for cell in row] for row in (header, *rows)]
    # Excel reads UTF-8 only after a byte-order mark, which trips other tools: add it if needed.
    plain = all(str(cell).isascii() for row in table for cell in row)
    text = io.StringIO(newline="")
    csv.writer(text).writerows(table)
    write_file(path, text.getvalue().encode("utf-8" if plain else "utf-8-sig"))
