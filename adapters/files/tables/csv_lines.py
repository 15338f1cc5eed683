"""The lines of a CSV file, from its header on."""

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from adapters.files.export import unguard
from adapters.files.tables.grid import HEADER_WITHIN, Line
from adapters.files.tables.table import Schema
from scheduler.model.errors import InputError

SEPARATORS = ",;\t|\uff0c"
HEADER_LINES = 20
"""How many lines a header may take, with line breaks in its cells."""


class Header(NamedTuple):
    titles: int
    """How many lines stand above it."""
    separator: str


def find_header(lines: list[str], schema: Schema) -> Header | None:
    """The line and the separator that give the most of our columns."""
    declared = re.match(r'\s*"?sep=(.)', "\n".join(lines[:HEADER_WITHIN]), re.IGNORECASE)
    separators = declared[1] + SEPARATORS if declared else SEPARATORS
    best, best_score = None, 0
    for index in range(min(len(lines), HEADER_WITHIN)):
        for separator in separators:
            try:
                cells = next(_reader(lines[index : index + HEADER_LINES], separator))
            except (csv.Error, ValueError):
                continue
            score = schema.score(cells)
            if score > best_score:
                best, best_score = Header(index, separator), score
    return best


def csv_lines(path: Path, lines: list[str], header: Header) -> Iterator[Line]:
    reader, number = _reader(lines[header.titles :], header.separator), header.titles + 1
    try:
        for cells in reader:
            yield f"{path}, line {number}", [unguard(cell) for cell in cells]
            number = header.titles + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}, line {number}: a quote is not closed where its cell ends; write " as ""'
        ) from None


def _reader(lines: Iterable[str], separator: str) -> "csv._reader":  # type: ignore[name-defined]
    """The `lines` come without their line breaks."""
    padding = re.compile(f'" +(?=[{re.escape(separator)}\n])')
    trimmed = (padding.sub('"', line + "\n") for line in lines)
    return csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)
