"""Writing files that people open in a spreadsheet."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from scheduler.model.errors import InputError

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
    try:
        with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as file:
            csv.writer(file).writerows(table)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
