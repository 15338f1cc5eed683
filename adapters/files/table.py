"""From a CSV, xlsx, JSON or JSON Lines file to rows of cells under our own column names."""

import csv
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from adapters.files.export import unguard
from adapters.files.json_items import Pairs, is_json, json_items
from adapters.site.layout import Columns, Layout, key
from adapters.text.decoding import parse_text, read_bytes
from adapters.text.problems import nearest, quoted
from scheduler.model.errors import InputError

log = logging.getLogger(__name__)

Line = tuple[str, Sequence[object]]
"""A place in a file, and the cells there."""

SEPARATORS = ",;\t|\uff0c"
HEADER_WITHIN = 100
"""How many lines of titles and notes may stand above the header."""
_SYNONYMS = {
    **dict.fromkeys(("size", "length"), "length_ft"),
    **dict.fromkeys(("imo", "dg", "haz", "hazard", "hazardous", "dangerous"), "imdg"),
}
_UNIT = re.compile(
    r"[(\[]?(s|secs?|seconds|ft|feet|kg|t|m|no\.?|#|-+|[=+:]+|)[)\]]?", re.IGNORECASE
)
_FOOTER = re.compile(
    r"((grand )?totals?|sum|[合总總][计計])( ?[:\uff1a].*|(?P<count> \d.*))?"
    r"|\(?\d+ (rows?|records?)\b.*",
    re.IGNORECASE,
)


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
            if any(value != given[0] for value in given[1:]):
                values[name] = ValueError("is given twice, with different values; keep one")
            elif given:
                values[name] = given[0]
        return Row(place, values)

    def misspelt(self, headings: Sequence[object]) -> list[str]:
        found = _find(self, tuple(headings))
        used = {index for indices in found.values() for index in indices}
        absent = [name for name in self.names if name not in found]
        return [
            f"the column {quoted(heading)} is ignored; did you mean {close}?"
            for index, heading in enumerate(headings)
            if index not in used and (close := _meant(str(heading)[:40], absent))
        ]


def _meant(heading: str, names: list[str]) -> str | None:
    """The column that `relase_s`, `Due Date` or `Size` stands for."""
    word = re.split(r"[\W_]", heading.strip().casefold())[0]
    word = _SYNONYMS.get(word, word)
    return nearest(heading, names, cutoff=0.7) or (word if word in names else None)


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
    if is_json(path, text):
        return _from_json(path, text, schema)
    return _from_csv(path, text, schema)


def _tabulate(lines: Iterable[Line], schema: Schema, separator: str | None = None) -> Table:
    """The first line is the header. A workbook has no separator."""
    (_, headings), *rest = lines
    body = [(place, cells) for place, cells in rest if not _is_filler(cells, headings)]
    warnings = schema.misspelt(headings)
    if body and all(_UNIT.fullmatch(cell) for cell in _filled(body[0][1])):
        del body[0]
    if body and _is_total(last := _filled(body[-1][1])):
        warnings.append(f"the last line, {quoted(last[0])}, is left out as a total")
        del body[-1]
    named = max(number for number, heading in enumerate(headings, 1) if not _blank(heading))
    rows = []
    for place, cells in body:
        if separator and len(cells) > len(headings) and _filled(cells[named:]):
            cure = "put quotes around a value that holds the separator"
            rows.append(
                Row(place, {}, f"{len(cells)} cells under {len(headings)} headings; {cure}")
            )
        elif len(filled := _filled(cells)) == 1:
            cure = "complete it, check its separator, or start it with '# ' if it is a note"
            rows.append(Row(place, {}, f"holds only {quoted(filled[0])}; {cure}"))
        else:
            rows.append(schema.row(place, headings, cells))
    return Table(rows, frozenset(_find(schema, tuple(headings))), separator or ",", warnings)


def _filled(cells: Sequence[object]) -> list[str]:
    return [str(cell).strip() for cell in cells if not _blank(cell)]


def _is_total(filled: list[str]) -> bool:
    """`SUM 2` with a row of values is an id."""
    footer = _FOOTER.fullmatch(filled[0])
    return footer is not None and not (footer["count"] and len(filled) > 2)


def _is_filler(cells: Sequence[object], headings: Sequence[object]) -> bool:
    """An empty line, a ruler, a comment, or the header again after a page break."""
    filled = _filled(cells)
    return (
        all(re.fullmatch(r"[-=+:`]+", cell) for cell in filled)
        or (len(filled) == 1 and filled[0][:2] in ("#", "# ", "##"))
        or [key(cell) for cell in filled] == [key(name) for name in _filled(headings)]
    )


def _no_header(path: Path, schema: Schema) -> InputError:
    return InputError(
        f"{path}: no header was found; a line should name the columns "
        f"({', '.join(schema.names[:8])}), each in a cell of its own, "
        "or files.columns in the site file should map yours"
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


def _from_json(path: Path, text: str, schema: Schema) -> Table:
    rows, warnings = [], set()
    for place, item in json_items(path, text, schema.score):
        if isinstance(item, Pairs):
            headings, cells = [name for name, _ in item], [value for _, value in item]
            rows.append(schema.row(place, headings, cells))
            warnings.update(schema.misspelt(headings))
        else:
            problem = item if isinstance(item, Exception) else "should be a JSON object"
            rows.append(Row(place, {}, str(problem)))
    return Table(rows, warnings=sorted(warnings))
