"""From a CSV, xlsx, JSON or JSON Lines file to a table."""

import logging
from functools import partial
from pathlib import Path

from adapters.files.tables.csv_lines import csv_lines, find_header
from adapters.files.tables.grid import HEADER_WITHIN, tabulate
from adapters.files.tables.json_items import Pairs, is_json, json_items
from adapters.files.tables.table import Row, Schema, Table, TooManyRows
from adapters.site.layout import Layout
from adapters.text.decoding import parse_text, read_bytes
from adapters.text.problems import quoted
from scheduler.model.errors import InputError

log = logging.getLogger(__name__)

_OLD_WORKBOOK, _ZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04"
"""How such files begin."""
OBJECTS_PER_ROW = 5
"""JSON is parsed whole, so a file is first judged by its braces. A row may hold other objects."""


def read_table(path: Path, schema: Schema, layout: Layout) -> Table:
    """The content decides the format, since files are often saved under the wrong ending."""
    data = read_bytes(path)
    if data.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path}: is an old or a locked workbook; save it as plain xlsx or CSV")
    try:
        if data.startswith(_ZIP):
            table = _from_workbook(path, data, schema, layout.sheet)
        else:
            cure = ", or set files.encoding in the site file"
            table = parse_text(path, data, partial(_from_text, path, schema), layout.encoding, cure)
    except TooManyRows as error:
        raise InputError(f"{path}: {error}") from None
    for warning in table.warnings:
        log.warning("%s: %s", path, warning)
    return table


def _from_text(path: Path, schema: Schema, text: str) -> Table:
    if not text.strip():
        raise InputError(f"{path}: is empty")
    if is_json(path, text):
        return _from_json(path, text, schema)
    lines = text.split("\n")
    header = find_header(lines, schema)
    if header is None:
        raise _no_header(path, schema)
    return tabulate(csv_lines(path, lines, header), schema, header.separator)


def _from_workbook(path: Path, data: bytes, schema: Schema, sheet: str | None) -> Table:
    from adapters.files.tables.workbook import longest_sheet, read_sheets

    schema.limit.check(longest_sheet(path, data) // 2 - HEADER_WITHIN)  # Notes and totals aside.
    tables = {}
    for title, lines in read_sheets(path, data, sheet).items():
        scores = [schema.score(cells) for _, cells in lines[:HEADER_WITHIN]]
        if any(scores):
            tables[title] = tabulate(lines[scores.index(max(scores)) :], schema)
    if not tables:
        raise _no_header(path, schema)
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(quoted, tables))} all have a header; "
            "keep one, or name it as files.sheet in the site file"
        )
    return next(iter(tables.values()))


def _from_json(path: Path, text: str, schema: Schema) -> Table:
    schema.limit.check(text.count("{") // OBJECTS_PER_ROW)
    rows, warnings = [], set()
    for place, item in json_items(path, text, schema.score):
        if isinstance(item, Pairs):
            headings, cells = [name for name, _ in item], [value for _, value in item]
            rows.append(schema.row(place, headings, cells))
            warnings.update(schema.misspelt(headings))
        else:
            problem = item if isinstance(item, Exception) else "should be a JSON object"
            rows.append(Row(place, {}, str(problem)))
        schema.limit.check(len(rows))
    return Table(rows, warnings=sorted(warnings))


def _no_header(path: Path, schema: Schema) -> InputError:
    return InputError(
        f"{path}: no header was found; a line should name the columns "
        f"({', '.join(schema.names[:8])}), each in a cell of its own, "
        "or files.columns in the site file should map yours"
    )
