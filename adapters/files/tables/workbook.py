"""The cells of an xlsx workbook, as a person sees them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import openpyxl

from adapters.text.decoding import MAX_BYTES
from adapters.text.problems import quoted
from scheduler.model.errors import InputError

Lines = list[tuple[str, Sequence[object]]]


def read_sheets(path: Path, data: bytes, only: str | None) -> dict[str, Lines]:
    """Each visible sheet's rows, or those of the one that is named."""
    values, formulas = _open(path, data, results=True), _open(path, data, results=False)
    if only and only not in values.sheetnames:
        titles = ", ".join(map(quoted, values.sheetnames))
        raise InputError(f"{path}: has no sheet {quoted(only)} (files.sheet), only {titles}")
    return {
        sheet.title: _lines(f"{path}, sheet {quoted(sheet.title)}", sheet, formulas[sheet.title])
        for sheet in values.worksheets
        if (sheet.title == only if only else sheet.sheet_state == "visible")
    }


def longest_sheet(path: Path, data: bytes) -> int:
    """How many rows of it have values. To count them takes far less time than to read them."""
    with _readable(path), zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
            raise ValueError(f"it unpacks to more than {MAX_BYTES // 10**6} MB")
        sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
        rows = (sum(b"</c>" in row for row in sheet.split(b"</row>")) for sheet in sheets)
        return max(rows, default=0)


def _open(path: Path, data: bytes, results: bool) -> openpyxl.Workbook:
    # The warnings are about styles and other things that we skip.
    with _readable(path), warnings.catch_warnings(action="ignore"):
        return openpyxl.load_workbook(io.BytesIO(data), data_only=results)


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # openpyxl lets every kind through for a damaged file
        raise InputError(
            f"{path}: cannot be read as a workbook ({error}); save it again as xlsx or CSV"
        ) from None


def _lines(place: str, sheet: Any, formulas: Any) -> Lines:
    # iter_rows would make every cell up to the furthest one that was ever formatted.
    values = {at: _value(cell, formulas.cell(*at)) for at, cell in sheet._cells.items()}
    cells = {at: value for at, value in values.items() if value is not None}
    for merged in sheet.merged_cells.ranges:
        top = (merged.min_row, merged.min_col)
        if top in cells:
            cells.update(dict.fromkeys(merged.left, cells[top]))
    rows: dict[int, list[object]] = {}
    for (number, column), value in sorted(cells.items()):
        row = rows.setdefault(number, [])
        row += [None] * (column - 1 - len(row)) + [value]
    return [(f"{place}, row {number}", row) for number, row in rows.items()]


def _value(cell: Any, source: Any) -> object:
    """A cell that has no usable value comes as an error, which counts only if it is needed."""
    if cell.data_type == "e":
        return ValueError(f"the cell shows the error {cell.value}")
    if cell.value is None and source.data_type == "f" and cell.data_type != "str":
        return ValueError("a formula has no stored result; open the workbook and save it again")
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return cell.value
