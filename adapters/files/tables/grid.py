"""From the lines of a CSV file or a sheet to a table, without what is there only for the eye."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from adapters.files.tables.table import Row, Schema, Table, is_blank
from adapters.site.layout import key
from adapters.text.problems import quoted

Line = tuple[str, Sequence[object]]
"""A place in a file, and the cells there."""

HEADER_WITHIN = 100
"""How many lines of titles and notes may stand above the header."""
_RULER = re.compile(r"[-=+:`]+")
_UNIT = re.compile(
    r"[(\[]?(s|secs?|seconds|ft|feet|kg|t|m|no\.?|#|-+|[=+:]+|)[)\]]?", re.IGNORECASE
)
_FOOTER = re.compile(
    r"((grand )?totals?|sum|[合总總][计計])( ?[:\uff1a].*|(?P<count> \d.*))?"
    r"|\(?\d+ (rows?|records?)\b.*",
    re.IGNORECASE,
)


def tabulate(lines: Iterable[Line], schema: Schema, separator: str | None = None) -> Table:
    """The first line is the header. A workbook has no separator."""
    lines = iter(lines)
    _, headings = next(lines)
    header = [key(heading) for heading in _filled(headings)]
    wanted = (line for line in lines if not _is_filler(_filled(line[1]), header))
    body = list(islice(wanted, schema.limit.rows + 3))  # With units and a total, one too many.
    warnings = schema.misspelt(headings)
    if body and all(_UNIT.fullmatch(cell) for cell in _filled(body[0][1])):
        del body[0]
    if body and _is_total(_filled(body[-1][1])):
        _, total = body.pop()
        warnings.append(f"the last line, {quoted(_filled(total)[0])}, is left out as a total")
    schema.limit.check(len(body))
    rows = [_row(schema, headings, line, separator) for line in body]
    return Table(rows, frozenset(schema.find(headings)), separator or ",", warnings)


def _row(schema: Schema, headings: Sequence[object], line: Line, separator: str | None) -> Row:
    place, cells = line
    if separator and len(cells) > len(headings) and _overflows(headings, cells):
        cure = "put quotes around a value that holds the separator"
        return Row(place, {}, f"{len(cells)} cells under {len(headings)} headings; {cure}")
    filled = _filled(cells)
    if len(filled) == 1:
        cure = "complete it, check its separator, or start it with '# ' if it is a note"
        return Row(place, {}, f"holds only {quoted(filled[0])}; {cure}")
    return schema.row(place, headings, cells)


def _overflows(headings: Sequence[object], cells: Sequence[object]) -> bool:
    """Whether there is a value to the right of the last heading."""
    width = max(number for number, heading in enumerate(headings, 1) if not is_blank(heading))
    return bool(_filled(cells[width:]))


def _filled(cells: Sequence[object]) -> list[str]:
    return [str(cell).strip() for cell in cells if not is_blank(cell)]


def _is_total(filled: list[str]) -> bool:
    """`SUM 2` with a row of values is an id."""
    footer = _FOOTER.fullmatch(filled[0])
    return footer is not None and not (footer["count"] and len(filled) > 2)


def _is_filler(filled: list[str], header: list[str]) -> bool:
    """An empty line, a ruler, a comment, or the header again after a page break."""
    if all(_RULER.fullmatch(cell) for cell in filled):
        return True
    if len(filled) == 1 and filled[0][:2] in ("#", "# ", "##"):
        return True
    return len(filled) == len(header) and all(
        key(cell) == heading for cell, heading in zip(filled, header, strict=True)
    )
