"""From a CSV, xlsx, JSON or JSON Lines file to rows of cells under our own column names."""

import csv
import json
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from adapters.files.export import unguard
from adapters.files.layout import Columns, Layout, key
from adapters.files.problems import nearest, quoted
from adapters.files.text import parse_text, read_bytes
from scheduler.errors import InputError

log = logging.getLogger(__name__)

Line = tuple[str, Sequence[object]]
"""A place in a file, and the cells there."""

SEPARATORS = ",;\t|\uff0c"
HEADER_WITHIN = 100
"""How many lines of titles and notes may stand above the header."""


@dataclass(frozen=True)
class Row:
    place: str
    cells: dict[str, object]
    problem: str | None = None


@dataclass(frozen=True)
class Table:
    rows: list[Row]
    columns: frozenset[str] | None = None
    """Those that the header names. JSON has no header."""
    separator: str = ","
    warnings: list[str] = field(default_factory=list, compare=False)


@dataclass(frozen=True)
class Schema:
    """Our columns for one kind of file, with the terminal's names for them."""

    names: tuple[str, ...]
    columns: Columns

    def score(self, cells: Sequence[object]) -> int:
        """How many of our columns a line names. One alone does not make it the header."""
        count = len(self.columns.find(cells, self.names))
        return count if count > 1 else 0

    def row(self, place: str, headings: Sequence[object], cells: Sequence[object]) -> Row:
        values: dict[str, object] = {}
        for name, indices in _find(self, tuple(headings)).items():
            given = [cells[i] for i in indices if i < len(cells) and not _blank(cells[i])]
            if any(value != given[0] for value in given):
                return Row(place, {}, f"{name} is given twice, with different values; keep one")
            if given:
                values[name] = given[0]
        if not all(map(_blank, cells[len(headings) :])):
            cure = "put quotes around a value that holds the separator"
            return Row(place, {}, f"{len(cells)} cells under {len(headings)} headings; {cure}")
        return Row(place, values)

    def misspelt(self, headings: Sequence[object]) -> list[str]:
        found = _find(self, tuple(headings))
        used = {index for indices in found.values() for index in indices}
        absent = [name for name in self.names if name not in found]
        return [
            f"the column {quoted(heading)} is ignored; did you mean {close}?"
            for index, heading in enumerate(headings)
            if index not in used and (close := nearest(str(heading)[:40], absent, cutoff=0.7))
        ]


@lru_cache(maxsize=32)
def _find(schema: Schema, headings: tuple[object, ...]) -> dict[str, list[int]]:
    return schema.columns.find(headings, schema.names)


def _blank(cell: object) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def read_table(path: Path, schema: Schema, layout: Layout) -> Table:
    """The content decides the format, since files are often saved under the wrong ending."""
    data = read_bytes(path)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a locked workbook; save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        table = _from_workbook(path, data, schema, layout.sheet)
    else:
        cure = ", or set files.encoding in the site file"
        table = parse_text(
            path, data, lambda text: _from_text(path, text, schema), layout.encoding, cure
        )
    for warning in table.warnings:
        log.warning("%s: %s", path, warning)
    return table


def _from_text(path: Path, text: str, schema: Schema) -> Table:
    if not text.strip():
        raise InputError(f"{path}: is empty")
    if re.match(r'\s*(\{\s*["}]|\[\s*[\[{\]])', text) or (
        path.suffix.lower() in (".json", ".jsonl", ".ndjson") and text.lstrip()[0] in "[{"
    ):
        return _from_json(path, text, schema)
    return _from_csv(path, text, schema)


def _tabulate(lines: Iterable[Line], schema: Schema, separator: str = ",") -> Table:
    """The first line is the header."""
    (_, headings), *body = lines
    while _blank(headings[-1]):
        headings = headings[:-1]
    rows = [
        schema.row(place, headings, cells)
        for place, cells in body
        if not _is_filler(cells, headings)
    ]
    columns = frozenset(_find(schema, tuple(headings)))
    return Table(rows, columns, separator, schema.misspelt(headings))


def _is_filler(cells: Sequence[object], headings: Sequence[object]) -> bool:
    """An empty line, a ruler, a comment, or the header again after a page break."""
    filled = [str(cell).strip() for cell in cells if not _blank(cell)]
    return (
        all(re.fullmatch(r"[-=+:]+", cell) for cell in filled)
        or (filled[0].startswith("#") and len(filled) == 1 and filled[0][1:2] in " #")
        or all(key(cell) == key(name) for cell, name in zip(cells, headings, strict=False))
    )


def _no_header(path: Path, schema: Schema) -> InputError:
    return InputError(
        f"{path}: no header was found; a line should name the columns "
        f"({', '.join(schema.names[:8])}), or files.columns in the site file should map yours"
    )


def _from_csv(path: Path, text: str, schema: Schema) -> Table:
    lines = [line + "\n" for line in text.split("\n")]
    declared = re.match(r'\s*"?sep=(.)', text, re.IGNORECASE)
    score, start, separator = 0, 0, ","
    for index in range(min(len(lines), HEADER_WITHIN)):
        for mark in declared[1] + SEPARATORS if declared else SEPARATORS:
            try:
                found = schema.score(next(_reader(lines[index : index + 20], mark)))
            except (csv.Error, ValueError):
                continue
            if found > score:
                score, start, separator = found, index, mark
    if not score:
        raise _no_header(path, schema)
    return _tabulate(_csv_lines(path, lines, start, separator), schema, separator)


def _reader(lines: Iterable[str], separator: str) -> "csv._reader":  # type: ignore[name-defined]
    padding = re.compile(f'" +(?=[{re.escape(separator)}\n])')
    trimmed = (padding.sub('"', line) for line in lines)
    return csv.reader(trimmed, delimiter=separator, skipinitialspace=True, strict=True)


def _csv_lines(path: Path, lines: list[str], start: int, separator: str) -> Iterator[Line]:
    reader, number = _reader(lines[start:], separator), start + 1
    try:
        for cells in reader:
            yield f"{path}, line {number}", [unguard(cell) for cell in cells]
            number = start + reader.line_num + 1
    except csv.Error:
        raise InputError(
            f'{path}, line {number}: a quote is not closed where its cell ends; write " as ""'
        ) from None


def _from_workbook(path: Path, data: bytes, schema: Schema, sheet: str | None) -> Table:
    from adapters.files.workbook import read_sheets

    tables = {}
    for title, lines in read_sheets(path, data, sheet).items():
        scores = [schema.score(cells) for _, cells in lines[:HEADER_WITHIN]]
        if any(scores):
            tables[title] = _tabulate(lines[scores.index(max(scores)) :], schema)
    if not tables:
        raise _no_header(path, schema)
    if len(tables) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(quoted, tables))} all have a header; "
            "keep one, or name it as files.sheet in the site file"
        )
    return next(iter(tables.values()))


class _Pairs(tuple[tuple[str, object], ...]):
    """A JSON object that remembers a key given twice."""


def _from_json(path: Path, text: str, schema: Schema) -> Table:
    rows, warnings = [], set()
    for place, item in _json_items(path, text, schema):
        if isinstance(item, _Pairs):
            headings, cells = [name for name, _ in item], [value for _, value in item]
            rows.append(schema.row(place, headings, cells))
            warnings.update(schema.misspelt(headings))
        else:
            problem = item if isinstance(item, Exception) else "should be a JSON object"
            rows.append(Row(place, {}, str(problem)))
    return Table(rows, warnings=sorted(warnings))


def _json_items(path: Path, text: str, schema: Schema) -> Iterator[tuple[str, object]]:
    """One document, or one on each line. A line that cannot be read comes as its error."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if len(lines) > 1 and not isinstance(_loads(lines[0][1]), Exception):
        yield from ((f"{path}, line {number}", _loads(line)) for number, line in lines)
        return
    document = _loads(text)
    if isinstance(document, Exception):
        raise InputError(f"{path}, line {getattr(document, 'line', 1)}: {document}")
    if isinstance(document, _Pairs) and not schema.score([name for name, _ in document]):
        lists = [value for _, value in document if isinstance(value, list)]
        document = lists[0] if len(lists) == 1 else document
    items = document if isinstance(document, list) else [document]
    yield from ((f"{path}, item {number}", item) for number, item in enumerate(items, 1))


class _BadJson(Exception):
    def __init__(self, cause: str, line: int = 1) -> None:
        super().__init__(f"is not valid JSON: {cause}")
        self.line = line


def _loads(text: str) -> object:
    try:
        return json.loads(text, object_pairs_hook=_Pairs)
    except json.JSONDecodeError as error:
        return _BadJson(
            f"{error.msg.lower().removesuffix(' at')} at column {error.colno}", error.lineno
        )
    except (ValueError, RecursionError):
        return _BadJson("it is nested too deeply, or a number is too long")
